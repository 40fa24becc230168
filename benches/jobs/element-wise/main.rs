const LENGTH: usize = 10_000;

fn blend(target: &mut [f64], source: &[f64], weight: f64) {
    for (old, new) in target.iter_mut().zip(source) {
        *old = *old * (1.0 - weight) + new * weight;
    }
}

fn add(target: &mut [i64], source: &[i64]) {
    for (total, amount) in target.iter_mut().zip(source) {
        *total += amount;
    }
}

fn main() {
    let rounds: u32 = twins::argument().parse().unwrap();
    let signal: Vec<f64> = (0..LENGTH).map(|i| (i % 101) as f64 / 4.0).collect();
    let deliveries: Vec<i64> = (0..LENGTH).map(|i| (i * 7 % 13) as i64).collect();
    let (mut smooth, mut stock) = (vec![0.0; LENGTH], vec![0; LENGTH]);
    let mut checksum = 0;
    for round in 0..rounds {
        blend(&mut smooth, &signal, 1.0 / f64::from(round + 2));
        add(&mut stock, &deliveries);
        checksum += stock.iter().sum::<i64>() % 1000;
    }
    println!("{checksum} {:.3}", smooth.iter().sum::<f64>());
}
