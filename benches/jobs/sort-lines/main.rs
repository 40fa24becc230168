use std::io::{self, BufWriter, Write};

fn main() -> io::Result<()> {
    let text = std::fs::read_to_string(twins::argument())?;
    let mut lines: Vec<&str> = text.lines().collect();
    lines.sort_unstable();
    let mut output = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    for line in lines {
        output.write_all(line.as_bytes())?;
        output.write_all(b"\n")?;
    }
    output.flush()
}
