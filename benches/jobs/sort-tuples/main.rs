fn main() {
    let text = std::fs::read_to_string(twins::argument()).unwrap();
    let mut players: Vec<(&str, &str, i64)> = Vec::new();
    for line in text.lines() {
        let (name, rest) = line.split_once(',').unwrap();
        let (country, score) = rest.split_once(',').unwrap();
        players.push((name, country, score.parse().unwrap()));
    }
    players.sort_by(|a, b| b.2.cmp(&a.2).then_with(|| a.0.cmp(b.0)));
    for (rank, (name, country, score)) in players.iter().enumerate().step_by(1000) {
        println!("{} {name} {country} {score}", rank + 1);
    }
}
