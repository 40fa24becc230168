fn shift(landed: &mut [i64; 3], discs: i64, source: usize, target: usize, spare: usize) {
    if discs == 0 {
        return;
    }
    shift(landed, discs - 1, source, spare, target);
    landed[target] += 1;
    shift(landed, discs - 1, spare, target, source);
}

fn main() {
    let size: i64 = twins::argument().parse().unwrap();
    let mut landed = [0; 3];
    shift(&mut landed, size, 0, 2, 1);
    println!("{} {} {}", landed[0], landed[1], landed[2]);
}
