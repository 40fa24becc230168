//! Static linking by Wild, over a file system of two inputs and one output that lives in memory.
//!
//! This is a crate of its own because Wild is generic over its file system: all of Wild is compiled
//! again with this file, which takes minutes and should not follow every change to the compiler.

use std::borrow::Cow;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, mpsc};

use libwild::error::Result;
use libwild::{Args, FileSystem, FileType, InputFileData, Linker, OutputFileData, OutputOptions, error};
use object::LittleEndian;
use object::elf::{EM_AARCH64, EM_X86_64, FileHeader64};
use object::read::elf::FileHeader;

const RUNTIME: &str = "runtime.o";
const SCRIPT: &str = "script.o";

/// Gives a static executable with only what its entry point reaches. `runtime` must be aligned to 8.
pub fn link(runtime: &'static [u8], object: Vec<u8>, debug_info: bool) -> Result<Vec<u8>> {
    let symbols = if debug_info { "--eh-frame-hdr" } else { "--strip-all" };
    let machine = emulation(runtime)?;
    let flags =
        ["wild", "-m", machine, "-static", "--gc-sections", "-z", "noexecstack", symbols, RUNTIME, SCRIPT];
    let mut arguments = Args::new(|| flags.iter())?;
    arguments.parse(|| flags.iter())?;

    let (finished, executable) = mpsc::channel();
    let memory = Memory { runtime, script: Mutex::new(object), finished };
    // Two inputs leave too little to share for more threads to repay their start, and under a limit on
    // processes none may start. So Wild gets a pool of this thread alone, which it stays in for good.
    if rayon::current_thread_index().is_none() {
        std::mem::forget(rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build()?);
    }
    Linker::with_file_system(memory).run(&arguments)?;
    Ok(executable.try_recv()?)
}

/// The linker's name for the processor that an ELF file is for. Wild would assume its own.
fn emulation(object: &[u8]) -> Result<&'static str> {
    match FileHeader64::<LittleEndian>::parse(object).map(|header| header.e_machine(LittleEndian)) {
        Ok(EM_X86_64) => Ok("elf_x86_64"),
        Ok(EM_AARCH64) => Ok("aarch64linux"),
        _ => Err(error!("the runtime is for neither x86-64 nor aarch64")),
    }
}

struct Memory {
    runtime: &'static [u8],
    /// Handed to the linker when it opens the file, which it does once.
    script: Mutex<Vec<u8>>,
    finished: mpsc::Sender<Vec<u8>>,
}

impl FileSystem for Memory {
    type Input = Input;
    type Output = Output;

    fn open_input(&self, path: &Path, _prepopulate: bool) -> Result<(Input, Option<Arc<File>>)> {
        let bytes = match path.file_name().and_then(|name| name.to_str()) {
            Some(RUNTIME) => Cow::Borrowed(self.runtime),
            Some(SCRIPT) => {
                Cow::Owned(std::mem::take(&mut *self.script.lock().expect("nothing panics here")))
            }
            _ => return Err(error!("there is no input `{}`", path.display())),
        };
        Ok((Input(bytes), None))
    }

    fn file_type(&self, _path: &Path) -> Result<FileType> {
        Ok(FileType::File)
    }

    fn canonicalize(&self, path: &Path) -> Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn remove_file(&self, _path: &Path) -> Result {
        Ok(())
    }

    fn rename_file(&self, _from: &Path, _to: &Path) -> Result {
        Ok(())
    }

    fn create_output(&self, _path: Arc<Path>, options: OutputOptions) -> Result<Output> {
        Ok(Output { bytes: vec![0; options.size as usize], finished: self.finished.clone() })
    }

    fn write_auxiliary(&self, _path: &Path, _bytes: &[u8]) -> Result {
        Ok(())
    }
}

#[derive(Debug)]
struct Input(Cow<'static, [u8]>);

impl InputFileData for Input {
    fn bytes(&self) -> &[u8] {
        &self.0
    }
}

struct Output {
    bytes: Vec<u8>,
    finished: mpsc::Sender<Vec<u8>>,
}

impl OutputFileData for Output {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn finish(self) -> Result {
        Ok(self.finished.send(self.bytes)?)
    }
}
