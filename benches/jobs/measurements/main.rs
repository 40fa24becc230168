use foldhash::HashMap;

struct Station {
    low: f64,
    high: f64,
    sum: f64,
    count: u32,
}

fn main() {
    let mut stations = HashMap::<Vec<u8>, Station>::default();
    twins::for_each_line(&twins::argument(), |line| {
        let separator = memchr::memchr(b';', line).unwrap();
        let (name, value) = (&line[..separator], twins::parse(&line[separator + 1..]));
        if let Some(station) = stations.get_mut(name) {
            station.low = station.low.min(value);
            station.high = station.high.max(value);
            station.sum += value;
            station.count += 1;
        } else {
            stations.insert(name.to_vec(), Station { low: value, high: value, sum: value, count: 1 });
        }
    });
    for (name, Station { low, high, sum, count }) in twins::by_key(stations) {
        println!("{} {low:.1} {:.3} {high:.1}", name.escape_ascii(), sum / f64::from(count));
    }
}
