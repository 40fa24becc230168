use std::borrow::Cow;

use foldhash::HashMap;
use serde::Deserialize;

#[derive(Deserialize)]
struct Request<'a> {
    #[serde(borrow)]
    method: Cow<'a, str>,
}

#[derive(Deserialize)]
struct Event<'a> {
    #[serde(borrow)]
    service: Cow<'a, str>,
    request: Request<'a>,
    status: i64,
    millis: f64,
    bytes: i64,
    cached: bool,
}

fn main() {
    let mut bytes = HashMap::default();
    let (mut count, mut waited) = (0, 0.0);
    twins::for_each_line(&twins::argument(), |line| {
        let event: Event = serde_json::from_slice(line).unwrap();
        if !event.cached && event.status == 200 && event.request.method == "GET" {
            count += 1;
            waited += event.millis;
            twins::add(&mut bytes, event.service.as_bytes(), event.bytes);
        }
    });
    println!("{count} requests, {:.3} ms each", waited / f64::from(count));
    for (service, total) in twins::by_key(bytes) {
        println!("{} {total}", service.escape_ascii());
    }
}
