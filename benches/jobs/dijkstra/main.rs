use std::cmp::Reverse;
use std::collections::BinaryHeap;

use twins::Dice;

const UNREACHED: i64 = 1 << 60;

fn distances_from(roads: &[Vec<(usize, i64)>], start: usize) -> Vec<i64> {
    let mut distances = vec![UNREACHED; roads.len()];
    distances[start] = 0;
    let mut heap = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((distance, node))) = heap.pop() {
        if distance > distances[node] {
            continue;
        }
        for &(next, length) in &roads[node] {
            if distance + length < distances[next] {
                distances[next] = distance + length;
                heap.push(Reverse((distance + length, next)));
            }
        }
    }
    distances
}

fn main() {
    let size: i64 = twins::argument().parse().unwrap();
    let mut dice = Dice(42);
    let mut road = || (dice.roll(size) as usize, 1 + dice.roll(1000));
    let roads: Vec<Vec<_>> = (0..size).map(|_| (0..6).map(|_| road()).collect()).collect();
    for start in 0..10 {
        let mut reached = distances_from(&roads, start);
        reached.retain(|&distance| distance < UNREACHED);
        println!("{start} reaches {}, in all {}", reached.len(), reached.iter().sum::<i64>());
    }
}
