//! The time of day, and a clock for measuring and waiting.
//!
//! Invariant: every deadline is a reading of [`now`], which never jumps.

use std::time::Duration;
use std::{mem, ptr};

use crate::Result;
use crate::system::output;
use crate::unwind::handlers::poll;

unsafe extern "C" {
    safe fn tzset();
}

fn read(clock: libc::clockid_t) -> libc::timespec {
    let mut time = timespec(Duration::ZERO);
    // SAFETY: the call fills `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time
}

pub(crate) fn timespec(time: Duration) -> libc::timespec {
    libc::timespec { tv_sec: time.as_secs() as libc::time_t, tv_nsec: time.subsec_nanos().into() }
}

pub(crate) fn now() -> Duration {
    let time = read(libc::CLOCK_MONOTONIC);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// A negative wait is no wait.
pub(crate) fn after(millis: i64) -> Duration {
    now() + Duration::from_millis(millis.max(0) as u64)
}

/// False if a signal came first.
pub(crate) fn sleep_until(deadline: Duration) -> bool {
    let deadline = timespec(deadline);
    // SAFETY: the deadline is valid, and the time left is not asked for.
    unsafe {
        libc::clock_nanosleep(libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME, &deadline, ptr::null_mut())
            != libc::EINTR
    }
}

pub fn time() -> i64 {
    read(libc::CLOCK_REALTIME).tv_sec
}

pub fn millis() -> i64 {
    now().as_millis() as i64
}

pub fn sleep(millis: i64) -> Result<()> {
    let deadline = after(millis);
    output::flush()?;
    loop {
        poll()?;
        if sleep_until(deadline) {
            return Ok(());
        }
    }
}

pub fn date_part(time: i64, part: i64) -> i64 {
    // The script may have changed TZ, which `localtime_r` reads only once.
    tzset();
    // SAFETY: all zeros are a valid date, which the call overwrites.
    let date = unsafe {
        let mut date: libc::tm = mem::zeroed();
        libc::localtime_r(&time, &mut date);
        date
    };
    match part {
        0 => date.tm_wday.into(),
        1 => date.tm_mon.into(),
        2 => date.tm_mday.into(),
        _ => i64::from(date.tm_year) + 1900,
    }
}
