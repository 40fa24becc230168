use foldhash::HashMap;

fn main() {
    let (mut requests, mut sent) = (HashMap::default(), HashMap::default());
    let mut errors = 0;
    twins::for_each_line(&twins::argument(), |line| {
        let mut fields: [&[u8]; 10] = Default::default();
        let mut start = 0;
        for (field, end) in fields.iter_mut().zip(memchr::memchr_iter(b' ', line)) {
            *field = &line[start..end];
            start = end + 1;
        }
        twins::add(&mut requests, fields[0], 1);
        twins::add(&mut sent, fields[6], twins::parse(fields[9]));
        if twins::parse::<i64>(fields[8]) >= 400 {
            errors += 1;
        }
    });
    println!("{} clients, {} paths, {errors} errors", requests.len(), sent.len());
    twins::print_top(requests);
    twins::print_top(sent);
}
