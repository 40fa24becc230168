//! `commander targets`, and the choice of a target for a build.

use std::fmt::Display;

use super::output::{self, Failure, Outcome};
use crate::link;
use crate::platform::{Libc, Platform, Processor};

pub fn list() -> Outcome {
    let mut text = String::new();
    for platform in Platform::ALL {
        let linking = match platform.libc {
            Libc::Musl => "static, with musl",
            Libc::Glibc => "static with glibc, or --dynamic",
        };
        let note = match link::is_embedded(platform) {
            false => " (not in this compiler)",
            true if platform == link::default_platform() => " (the default)",
            true => "",
        };
        text += &format!("{platform:<19}{linking}{note}\n");
    }
    output::print(text.as_bytes())
}

/// The target that `--target` and `--dynamic` ask for, if this compiler can build for it.
pub fn choose(name: Option<&str>, dynamic: bool) -> Outcome<Platform> {
    let platform = match name {
        Some(name) => Platform::named(name).ok_or_else(|| unknown(name))?,
        None if dynamic => Platform::HOST_GLIBC,
        None => link::default_platform(),
    };
    if dynamic && platform.libc == Libc::Musl {
        let advice = format!("leave out `--dynamic`, or build for `{}`", Platform::HOST_GLIBC);
        return Err(refuse(format!("`{platform}` is always static"), advice));
    }
    if !link::is_embedded(platform) {
        let advice = match platform.libc {
            Libc::Musl => {
                "take the compiler from a release archive, or run `scripts/targets` and build it again"
            }
            Libc::Glibc => "build the compiler from source, on a machine that has glibc",
        };
        let need = if name.is_none() && dynamic { ", which `--dynamic` needs" } else { "" };
        return Err(refuse(format!("this compiler was built without the target `{platform}`{need}"), advice));
    }
    Ok(platform)
}

/// Whether `--target-cpu` asks for all that this machine's processor offers.
pub fn is_native(cpu: Option<&str>, platform: Platform) -> Outcome<bool> {
    let baseline = platform.processor.baseline();
    match cpu {
        Some("native") if platform.processor == Processor::HOST => Ok(true),
        Some(cpu) if cpu != baseline => Err(refuse(
            format!("the processor `{cpu}` cannot run an executable for `{platform}`"),
            format!("leave out `--target-cpu`, which gives `{baseline}`"),
        )),
        _ => Ok(false),
    }
}

pub fn check_runs_here(platform: Platform) -> Outcome {
    if platform.processor == Processor::HOST {
        return Ok(());
    }
    Err(refuse(
        format!("this machine cannot run an executable for `{platform}`"),
        format!("`commander build --target {platform}` makes one to copy to another"),
    ))
}

fn unknown(name: &str) -> Failure {
    let [first, second, third] = Platform::ALL;
    refuse(
        format!("there is no target `{name}`"),
        format!("the targets are `{first}`, `{second}` and `{third}`"),
    )
}

fn refuse(problem: impl Display, advice: impl Display) -> Failure {
    let failure = Failure::WrongCall.because(problem);
    output::help(advice);
    failure
}
