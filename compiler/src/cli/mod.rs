//! The `commander` command. The comments on its arguments are its help and its man page.
//!
//! Invariant: the status is 0, 1 for a fault in a script or in the system, or 2 for a wrong call.

mod build;
mod check;
mod convert;
mod fmt;
mod licences;
mod lsp;
mod needs;
mod output;
mod repl;
mod run;
mod targets;

use std::path::Path;
use std::process::ExitCode;

use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::driver::{self, Language, Script, inherited, on_large_stack};
use crate::platform::Processor;
use output::{Failure, Outcome};

/// Compiles Commander scripts to fast, standalone executables.
#[derive(Parser)]
#[command(
    name = "commander",
    version,
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true
)]
#[command(override_usage = "commander [OPTIONS] <FILE> [ARGS]...\n       commander <COMMAND>")]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// Run FILE, which is also what happens without this option
    #[arg(short = 'f')]
    _file_follows: bool,
    #[command(flatten)]
    run: run::Run,
}

#[derive(Subcommand)]
enum Command {
    /// Compile a script to an executable
    Build(build::Build),
    /// Compile a script, unless that has been done already, and run it
    #[command(override_usage = "commander run [OPTIONS] <FILE> [ARGS]...")]
    Run(run::Run),
    /// Report the errors in scripts without building them
    Check(check::Check),
    /// Format scripts in place
    Fmt(fmt::Fmt),
    /// Print a script, in any of the languages, as one self-contained Commander script
    Convert(convert::Convert),
    /// Run entries as they are typed, which is also what `commander` alone does
    Repl,
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Lsp),
    /// List the targets that `build --target` takes
    Targets,
    /// List the outside programs that a script may run
    Needs(needs::Needs),
    /// Print the notices that go with an executable when it is handed on
    #[command(alias = "licenses")]
    Licences(licences::Licences),
    /// Print a shell's completion script
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages { folder: std::path::PathBuf },
}

#[derive(Args)]
struct LanguageOption {
    /// Read scripts as this language, whatever their extension
    #[arg(long, value_name = "LANGUAGE")]
    lang: Option<Language>,
}

impl LanguageOption {
    fn read(&self, path: &Path) -> Outcome<Script> {
        Script::read(path, self.lang).map_err(|error| Failure::unreadable(path, &error))
    }
}

#[derive(Args)]
struct CodeOptions {
    /// Optimise not at all (-O0) or fully (any other level)
    #[arg(short = 'O', value_name = "LEVEL", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=3))]
    level: u8,
    /// Keep symbols, line numbers and unwind tables, for debuggers and profilers
    #[arg(short = 'g')]
    debug_info: bool,
    /// The kind of machine to build for, such as aarch64-linux. `commander targets` lists them
    #[arg(long, value_name = "TARGET")]
    target: Option<String>,
    /// The processors that the executable must run on [default: the target's oldest]
    #[arg(long, value_name = "CPU", value_parser = [Processor::X86_64.baseline(), Processor::Aarch64.baseline(), "native"])]
    target_cpu: Option<String>,
    /// Link against the system's shared C library, with its `cc`
    #[arg(long)]
    dynamic: bool,
}

impl CodeOptions {
    fn resolve(&self) -> Outcome<driver::Options> {
        let platform = targets::choose(self.target.as_deref(), self.dynamic)?;
        Ok(driver::Options {
            platform,
            optimize: self.level > 0,
            debug_info: self.debug_info,
            native_cpu: targets::is_native(self.target_cpu.as_deref(), platform)?,
            dynamic: self.dynamic,
        })
    }
}

pub fn main() -> ExitCode {
    let is_alone = std::env::args_os().len() <= 1;
    let arguments = if is_alone { Arguments::parse_from(["commander", "repl"]) } else { Arguments::parse() };
    // The REPL's entries are a script, and its commands inherit from this process.
    if !matches!(arguments.command, Some(Command::Repl)) {
        inherited::use_our_signal_actions();
    }
    let outcome = match arguments.command {
        None => arguments.run.run().inspect_err(|_| suggest_command(arguments.run.path())),
        Some(Command::Run(run)) => run.run(),
        Some(Command::Build(build)) => on_large_stack(|| build.run()),
        Some(Command::Check(check)) => on_large_stack(|| check.run()),
        Some(Command::Convert(convert)) => on_large_stack(|| convert.run()),
        Some(Command::Fmt(fmt)) => on_large_stack(|| fmt.run()),
        Some(Command::Repl) => repl::run(),
        Some(Command::Lsp(lsp)) => on_large_stack(|| lsp.run()),
        Some(Command::Targets) => targets::list(),
        Some(Command::Needs(needs)) => on_large_stack(|| needs.run()),
        Some(Command::Licences(licences)) => licences.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "commander", &mut script);
            output::print(&script)
        }
        Some(Command::ManPages { folder }) => clap_mangen::generate_to(Arguments::command(), &folder)
            .map_err(|error| Failure::unwritable(&folder, &error)),
    };
    outcome.map_or_else(|failure| failure as u8, |()| 0).into()
}

/// For the allocator, so it allocates nothing. Output is written only once it is whole, so none is lost.
pub fn leave_for_want_of_memory() {
    const MESSAGE: &[u8] =
        b"error: out of memory\n  = help: split a huge script, or `read` its data as it runs\n";
    // SAFETY: the pointer and the length are those of a slice, and `_exit` has no preconditions.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(Failure::Error as i32);
    }
}

/// A first word that is no command is taken for a file. If it is no file either, it may be a slip.
fn suggest_command(file: &Path) {
    let Some(word) = file.to_str().filter(|_| !file.exists()) else { return };
    let command = Arguments::command();
    let names =
        command.get_subcommands().filter(|command| !command.is_hide_set()).map(clap::Command::get_name);
    if let Some((0..=2, name)) = names.map(|name| (strsim::osa_distance(word, name), name)).min() {
        output::help(format!("did you mean `commander {name}`? Its options go after it"));
    }
}
