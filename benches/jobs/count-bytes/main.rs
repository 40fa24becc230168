fn count_between(text: &[u8], low: u8, high: u8) -> usize {
    text.iter().filter(|byte| (low..=high).contains(byte)).count()
}

fn main() {
    let text = std::fs::read(twins::argument()).unwrap();
    let newlines = memchr::memchr_iter(b'\n', &text).count();
    let checksum: u64 = text.iter().map(|&byte| u64::from(byte)).sum();
    println!("{newlines} lines, checksum {checksum}");
    println!("{} digits", count_between(&text, b'0', b'9'));
    println!("{} capitals", count_between(&text, b'A', b'Z'));
    println!("{} small letters", count_between(&text, b'a', b'z'));
}
