//! The time of day, and a clock for measuring and waiting.
//!
//! Invariant: every deadline is a reading of [`now`], which never jumps.

use std::time::Duration;
use std::{mem, ptr};

unsafe extern "C" {
    safe fn tzset();
}

pub struct Date {
    /// From Sunday, which is 0.
    pub weekday: i64,
    /// From January, which is 0.
    pub month: i64,
    pub day: i64,
    pub year: i64,
}

fn read(clock: libc::clockid_t) -> libc::timespec {
    let mut time = timespec(Duration::ZERO);
    // SAFETY: the call fills `time`.
    unsafe { libc::clock_gettime(clock, &mut time) };
    time
}

pub(super) fn timespec(time: Duration) -> libc::timespec {
    libc::timespec { tv_sec: time.as_secs() as _, tv_nsec: time.subsec_nanos().into() }
}

pub fn now() -> Duration {
    let time = read(libc::CLOCK_MONOTONIC);
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// A negative wait is no wait.
pub fn after(millis: i64) -> Duration {
    now() + Duration::from_millis(millis.max(0) as u64)
}

/// False if a signal came first.
pub fn sleep_until(deadline: Duration) -> bool {
    let deadline = timespec(deadline);
    // SAFETY: the deadline is valid, and the time left is not asked for.
    unsafe {
        libc::clock_nanosleep(libc::CLOCK_MONOTONIC, libc::TIMER_ABSTIME, &deadline, ptr::null_mut())
            != libc::EINTR
    }
}

pub fn unix_seconds() -> i64 {
    read(libc::CLOCK_REALTIME).tv_sec
}

pub fn local_date(unix_seconds: i64) -> Date {
    // The script may have changed TZ, which `localtime_r` reads only once.
    tzset();
    // SAFETY: all zeros are a valid date, which the call overwrites.
    let date = unsafe {
        let mut date: libc::tm = mem::zeroed();
        libc::localtime_r(&unix_seconds, &mut date);
        date
    };
    Date {
        weekday: date.tm_wday.into(),
        month: date.tm_mon.into(),
        day: date.tm_mday.into(),
        year: i64::from(date.tm_year) + 1900,
    }
}
