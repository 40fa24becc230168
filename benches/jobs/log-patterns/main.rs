use foldhash::HashMap;
use regex::bytes::Regex;

fn main() {
    let request = Regex::new(r"\[(\w+)\] (GET|POST|DELETE) (\S+) answered (\d+) in (\d+)ms").unwrap();
    let login = Regex::new(r"login failed for (\w+) from (\d+\.\d+\.\d+\.\d+)").unwrap();
    let (mut waited, mut failures) = (HashMap::default(), HashMap::default());
    let mut errors = 0;
    twins::for_each_line(&twins::argument(), |line| {
        if let Some(groups) = request.captures(line) {
            twins::add(&mut waited, &groups[1], twins::parse(&groups[5]));
            if twins::parse::<i64>(&groups[4]) >= 400 {
                errors += 1;
            }
        } else if let Some(groups) = login.captures(line) {
            twins::add(&mut failures, &groups[2], 1);
        }
    });
    println!("{errors} errors, failed logins from {} addresses", failures.len());
    for (service, total) in twins::by_key(waited) {
        println!("{} {total} ms", service.escape_ascii());
    }
}
