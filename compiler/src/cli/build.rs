//! `commander build`.
//!
//! Invariant: a build never overwrites a script, and a failed one leaves the old output alone.

use std::fs;
use std::io::{ErrorKind, Read};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, ValueHint};

use super::output::{self, Failure, Outcome};
use super::{CodeOptions, LanguageOption, needs};
use crate::driver::{self, Language, Loaded, Options};
use crate::pipeline::Emit;

#[derive(Args)]
pub struct Build {
    /// The main script
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// Where to write the result, or `-` for stdout [default: FILE without its folder and extension]
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// Stop early, and give this in place of an executable
    #[arg(long, value_name = "STAGE")]
    emit: Option<Stage>,
    /// Refuse a script that may run any other program
    #[arg(long, conflicts_with = "dynamic")]
    self_contained: bool,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten)]
    language: LanguageOption,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    /// Commander's own intermediate form
    Mir,
    /// Cranelift's intermediate form
    Clif,
    /// Assembly
    Asm,
    /// An object file
    Obj,
}

impl Build {
    pub fn run(&self) -> Outcome {
        let options = self.code.resolve()?;
        let script = self.language.read(&self.file)?;
        // The process is about to end, which frees the trees sooner than dropping them would.
        let mut loaded = ManuallyDrop::new(script.load_from_disk(false));
        let destination = match &self.output {
            Some(path) if path.as_os_str() == "-" => Some("/dev/stdout".into()),
            Some(path) => Some(path.clone()),
            None => self.default_output(),
        };
        // Porting `backup` to `backup.cmdr` must not cost the original, unless `-o` asks for that.
        let is_precious =
            |path: &&Path| is_script(path, &loaded) || (self.output.is_none() && has_shebang(path));
        if let Some(path) = destination.as_deref().filter(is_precious) {
            let failure =
                Failure::WrongCall.because(format!("the output `{}` is a source file", path.display()));
            output::help("name another with `-o`");
            return Err(failure);
        }
        if let Some(path) = destination.as_deref().filter(|path| loaded.embedded.would_include(path)) {
            let problem =
                format!("the output `{}` would be among the files that the script embeds", path.display());
            let failure = Failure::WrongCall.because(problem);
            output::help("name another with `-o`");
            return Err(failure);
        }
        if self.self_contained {
            needs::require_none(&mut loaded)?;
        }
        let bytes = match self.emit {
            None => executable(&mut loaded, options),
            Some(Stage::Mir) => compile(&mut loaded, options, Emit::Mir),
            Some(Stage::Clif) => compile(&mut loaded, options, Emit::Clif),
            Some(Stage::Asm) => compile(&mut loaded, options, Emit::Asm),
            Some(Stage::Obj) => compile(&mut loaded, options, Emit::Object),
        }?;
        let Some(path) = destination else { return output::print(&bytes) };
        match driver::write_output(&path, &bytes, self.emit.is_none()) {
            // Text may go to a reader such as `head`, but part of an executable is of no use.
            Err(error) if error.kind() == ErrorKind::BrokenPipe && self.is_text() => Ok(()),
            result => result.map_err(|error| Failure::unwritable(&path, &error)),
        }
    }

    fn is_text(&self) -> bool {
        matches!(self.emit, Some(Stage::Mir | Stage::Clif | Stage::Asm))
    }

    /// Text has none: it goes to stdout.
    fn default_output(&self) -> Option<PathBuf> {
        let mut name = self.file.file_stem()?.to_owned();
        match self.emit {
            None if self.file.extension().is_some() => {}
            None => name.push(".out"),
            Some(Stage::Obj) => name.push(".o"),
            Some(Stage::Mir | Stage::Clif | Stage::Asm) => return None,
        }
        Some(name.into())
    }
}

/// Whether `path` is a file of this program's under any name, or some other script.
fn is_script(path: &Path, loaded: &Loaded) -> bool {
    let is_ours = loaded.paths.values().any(|source| driver::is_same_file(source, path));
    let is_named_as_one = || path.canonicalize().is_ok_and(|real_path| Language::of(&real_path).is_some());
    path.is_file() && (is_ours || is_named_as_one())
}

fn has_shebang(path: &Path) -> bool {
    let mut start = [0; 2];
    path.is_file()
        && fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && &start == b"#!"
}

/// Compiles and links, and reports what there is to report.
pub fn executable(loaded: &mut Loaded, options: Options) -> Outcome<Vec<u8>> {
    let object = compile(loaded, options, Emit::Object)?;
    driver::link(object, options).map_err(|reason| Failure::Error.because(format!("cannot link: {reason}")))
}

fn compile(loaded: &mut Loaded, options: Options, emit: Emit) -> Outcome<Vec<u8>> {
    let bytes = loaded.compile(options, emit);
    output::report(&loaded.diagnostics, &loaded.sources);
    bytes.ok_or(Failure::Error)
}
