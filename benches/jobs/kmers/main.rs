use foldhash::HashMap;

const K: usize = 8;

fn main() {
    let mut genome = Vec::new();
    twins::for_each_line(&twins::argument(), |line| {
        if !line.starts_with(b">") {
            genome.extend_from_slice(line);
        }
    });
    let mut counts = HashMap::default();
    for kmer in genome.windows(K) {
        *counts.entry(kmer).or_default() += 1;
    }
    println!("{} different", counts.len());
    twins::print_top(counts);
}
