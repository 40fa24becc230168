//! The builtins of time.

use crate::control::poll;
use crate::error::Result;
use crate::io::output;
use crate::os::clock;

pub fn time() -> i64 {
    clock::unix_seconds()
}

pub fn millis() -> i64 {
    clock::now().as_millis() as i64
}

pub fn sleep(millis: i64) -> Result<()> {
    let deadline = clock::after(millis);
    output::flush()?;
    loop {
        poll()?;
        if clock::sleep_until(deadline) {
            return Ok(());
        }
    }
}

pub fn date_part(time: i64, part: i64) -> i64 {
    let date = clock::local_date(time);
    match part {
        0 => date.weekday,
        1 => date.month,
        2 => date.day,
        _ => date.year,
    }
}
