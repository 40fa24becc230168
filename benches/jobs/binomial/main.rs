fn choose(n: i64, k: i64) -> i64 {
    if k == 0 || k == n {
        return 1;
    }
    choose(n - 1, k - 1) + choose(n - 1, k)
}

fn main() {
    let size: i64 = twins::argument().parse().unwrap();
    for k in 0..=size {
        println!("{}", choose(size, k));
    }
}
