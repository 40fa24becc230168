//! Reads the files and folders that a script embeds.
//!
//! Invariant: the result holds only names and bytes, in a fixed order. Whatever cannot be embedded is an
//! error and is never left out, and nothing but a regular file is opened, so no read can wait for ever.

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, mem};

use super::{Loaded, is_same_file, reason};
use crate::check;
use crate::diagnostic::Diagnostic;
use crate::embedded::{Contents, Embedded, Kind, Request};
use crate::limits::{MAX_EMBEDDED_BYTES, MAX_EMBEDDED_ENTRIES};

/// [`read`], or something that stands in for it.
pub type Reader<'a> = dyn FnMut(&Path, Kind) -> Result<Contents, Obstacle> + 'a;

/// Why something cannot be embedded.
pub struct Obstacle {
    /// From the folder that is embedded. It is empty if the fault is with what the call names.
    within: PathBuf,
    fault: Fault,
}

enum Fault {
    Unreadable(io::Error),
    /// The call asks for the other kind.
    Is(Kind),
    Special,
    BrokenLink,
    Loop,
    TooLarge,
    TooMany,
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error)
    }
}

pub fn read(path: &Path, kind: Kind) -> Result<Contents, Obstacle> {
    Walk { wants_bytes: true, ..Walk::default() }.finish(path, kind)
}

/// Meets the same obstacles as [`read`], but leaves every file empty. An editor asks at each keystroke.
pub fn probe(path: &Path, kind: Kind) -> Result<Contents, Obstacle> {
    Walk::default().finish(path, kind)
}

#[derive(Default)]
struct Walk {
    wants_bytes: bool,
    /// From the top folder to the entry in hand. A fault leaves it there.
    within: PathBuf,
    /// The device and inode of each folder on that way.
    open_folders: Vec<(u64, u64)>,
    files: Vec<(Vec<u8>, Vec<u8>)>,
    entry_count: usize,
    size: u64,
}

impl Walk {
    fn finish(mut self, path: &Path, kind: Kind) -> Result<Contents, Obstacle> {
        self.top(path, kind).map_err(|fault| Obstacle { within: self.within, fault })
    }

    fn top(&mut self, path: &Path, kind: Kind) -> Result<Contents, Fault> {
        let (found, metadata) = examine(path)?;
        match kind {
            _ if found != kind => Err(Fault::Is(found)),
            Kind::File => self.file(path, &metadata).map(Contents::File),
            Kind::Folder => {
                self.folder(path, &metadata)?;
                self.files.sort();
                Ok(Contents::Folder(mem::take(&mut self.files)))
            }
        }
    }

    fn folder(&mut self, path: &Path, metadata: &fs::Metadata) -> Result<(), Fault> {
        let identity = (metadata.dev(), metadata.ino());
        if self.open_folders.contains(&identity) {
            return Err(Fault::Loop);
        }
        let names = fs::read_dir(path)?.map(|entry| Ok(entry?.file_name()));
        let mut names = names.collect::<io::Result<Vec<_>>>()?;
        names.sort();
        self.entry_count += names.len();
        if self.entry_count > MAX_EMBEDDED_ENTRIES {
            return Err(Fault::TooMany);
        }
        self.open_folders.push(identity);
        for name in names {
            self.within.push(&name);
            let path = path.join(name);
            match examine(&path)? {
                (Kind::Folder, metadata) => self.folder(&path, &metadata)?,
                (Kind::File, metadata) => {
                    let bytes = self.file(&path, &metadata)?;
                    self.files.push((self.within.clone().into_os_string().into_vec(), bytes));
                }
            }
            self.within.pop();
        }
        self.open_folders.pop();
        Ok(())
    }

    fn file(&mut self, path: &Path, metadata: &fs::Metadata) -> Result<Vec<u8>, Fault> {
        let (file, mut bytes) = (fs::File::open(path)?, Vec::new());
        let room = MAX_EMBEDDED_BYTES as u64 - self.size;
        if self.wants_bytes && metadata.len() <= room {
            bytes.reserve_exact(metadata.len() as usize);
            // The size is only a hint: the file may be growing.
            file.take(room + 1).read_to_end(&mut bytes)?;
        }
        let size = metadata.len().max(bytes.len() as u64);
        if size > room {
            return Err(Fault::TooLarge);
        }
        self.size += size;
        Ok(bytes)
    }
}

/// What `path` leads to, by way of any links.
fn examine(path: &Path) -> Result<(Kind, fs::Metadata), Fault> {
    match fs::metadata(path) {
        Ok(metadata) if metadata.is_file() => Ok((Kind::File, metadata)),
        Ok(metadata) if metadata.is_dir() => Ok((Kind::Folder, metadata)),
        Ok(_) => Err(Fault::Special),
        Err(error) if error.raw_os_error() == Some(libc::ELOOP) => Err(Fault::Loop),
        Err(error) if error.kind() == ErrorKind::NotFound && path.is_symlink() => Err(Fault::BrokenLink),
        Err(error) => Err(error.into()),
    }
}

impl Obstacle {
    fn diagnostic(self, request: &Request) -> Diagnostic {
        let megabytes = MAX_EMBEDDED_BYTES >> 20;
        let (why, help) = match self.fault {
            Fault::Unreadable(error) if error.kind() == ErrorKind::PermissionDenied => {
                (reason(&error), "let the user who builds the script read it")
            }
            Fault::Unreadable(error) => {
                (reason(&error), "the path is relative to this source file, and is read when it is compiled")
            }
            Fault::Is(Kind::Folder) => ("it is a folder".into(), "`embedDir` embeds a folder"),
            Fault::Is(Kind::File) => ("it is a file".into(), "`embed` embeds one file"),
            Fault::Special => (
                "it is a device, a FIFO or a socket".into(),
                "only files and folders can be embedded: move it away, or `read` it as the script runs",
            ),
            Fault::BrokenLink => ("it is a link that leads nowhere".into(), "mend the link, or remove it"),
            Fault::Loop => ("its links lead round in a circle".into(), "mend the link, or remove it"),
            Fault::TooLarge => (
                format!("a script can embed at most {megabytes} MiB"),
                "ship it beside the executable, and `read` it as the script runs",
            ),
            Fault::TooMany => (
                format!("a folder can hold at most {MAX_EMBEDDED_ENTRIES} files and folders"),
                "embed a smaller folder, or an archive of this one",
            ),
        };
        let mut path = PathBuf::from(OsStr::from_bytes(&request.path));
        path.extend(&self.within);
        let shown = path.to_string_lossy().replace(char::is_control, "\u{fffd}");
        Diagnostic::error(request.path_span, format!("cannot embed `{shown}`: {why}")).help(help)
    }
}

/// The files of one program, each read once.
#[derive(Debug, Default)]
pub struct Files {
    known: HashMap<(PathBuf, Kind), Arc<Contents>>,
    size: usize,
}

impl Files {
    /// Puts what `request` asks for into `embedded`. `source` is the real path of the file that holds the call.
    pub fn serve(
        &mut self,
        request: &Request,
        source: &Path,
        read: &mut Reader,
        embedded: &mut Embedded,
    ) -> Option<Diagnostic> {
        let path = source.with_file_name(OsStr::from_bytes(&request.path));
        let (contents, error) = match self.get(path, request.kind, read) {
            Ok(contents) => (contents, None),
            // An empty stand-in keeps the checker from blaming the call a second time.
            Err(obstacle) => (Arc::new(Contents::empty(request.kind)), Some(obstacle.diagnostic(request))),
        };
        embedded.insert(request.call, contents);
        error
    }

    fn get(&mut self, path: PathBuf, kind: Kind, read: &mut Reader) -> Result<Arc<Contents>, Obstacle> {
        let key = (path, kind);
        if !self.known.contains_key(&key) {
            let contents = read(&key.0, kind)?;
            if self.size + contents.size() > MAX_EMBEDDED_BYTES {
                return Err(Obstacle { within: PathBuf::new(), fault: Fault::TooLarge });
            }
            self.size += contents.size();
            self.known.insert(key.clone(), Arc::new(contents));
        }
        Ok(Arc::clone(&self.known[&key]))
    }

    /// Whether a file that is written to `output` would replace one of these, or be embedded by the next build.
    pub fn would_include(&self, output: &Path) -> bool {
        let in_real_folder = || std::path::absolute(output).ok()?.parent()?.canonicalize().ok();
        let place = output.canonicalize().ok().or_else(in_real_folder).unwrap_or_default();
        self.known.keys().any(|(path, _)| place.ancestors().any(|around| is_same_file(path, around)))
    }
}

impl Loaded {
    /// Reads what the program embeds, unless it has errors: a failed import may have declared `embed`.
    pub fn embed(&mut self, read: &mut Reader) {
        if self.has_errors() {
            return;
        }
        for request in check::embed_requests(&self.sources, &self.program) {
            let source = &self.paths[&request.call.file];
            self.diagnostics.extend(self.embedded.serve(&request, source, read, &mut self.sources.embedded));
        }
    }
}
