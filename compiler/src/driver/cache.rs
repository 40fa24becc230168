//! The executables of scripts that have been run.
//!
//! An executable is named by a digest of all that went into it. A script's imports and embedded files
//! are known only after parsing, so their paths are listed in a file of their own, named by a digest of the rest.
//!
//! Invariant: a name only ever stands for one executable, which appears whole or not at all. A stale
//! or missing list can cause a rebuild but never a wrong program, so runs need no lock.

use std::ffi::{CString, OsStr};
use std::fs::{self, DirBuilder, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::{io, ptr};

use blake3::Hasher;

use super::files::user_folder;
use super::writing::write_beside;
use super::{File, Options, Script, embedding};
use crate::embedded::{Contents, Kind};

const MAX_BYTES: u64 = 256 << 20;
const MAX_FILES: usize = 512;

/// One script's place in the cache.
pub struct Entry {
    folder: PathBuf,
    /// The start of the executable's name, which is what `ps` and `top` show.
    label: String,
    /// Of everything but the imports.
    digest: Hasher,
}

/// In a list, one of these comes before each path, and says how it was read.
const SOURCE: u8 = b's';
const EMBEDDED_FILE: u8 = b'f';
const EMBEDDED_FOLDER: u8 = b'd';

/// The imports and the embedded files that a build read, in order.
#[derive(Default)]
pub struct Imports {
    /// Each ends in a NUL.
    paths: Vec<u8>,
    digest: Hasher,
}

impl Imports {
    pub fn read(&mut self, path: &Path) -> io::Result<File> {
        let file = File::read(path)?;
        self.list(SOURCE, path);
        absorb(
            &mut self.digest,
            [path.as_os_str().as_bytes(), file.real_path.as_os_str().as_bytes(), &file.bytes],
        );
        Ok(file)
    }

    pub fn embed(&mut self, path: &Path, kind: Kind) -> Result<Contents, embedding::Obstacle> {
        let contents = embedding::read(path, kind)?;
        self.list(if kind == Kind::File { EMBEDDED_FILE } else { EMBEDDED_FOLDER }, path);
        let path = path.as_os_str().as_bytes();
        match &contents {
            Contents::File(bytes) => absorb(&mut self.digest, [path, bytes]),
            Contents::Folder(files) => {
                absorb(&mut self.digest, [path, &files.len().to_le_bytes()]);
                files.iter().for_each(|(name, bytes)| absorb(&mut self.digest, [name, bytes]));
            }
        }
        Ok(contents)
    }

    fn list(&mut self, tag: u8, path: &Path) {
        self.digest.update(&[tag]);
        self.paths.extend([&[tag], path.as_os_str().as_bytes(), &[0]].concat());
    }

    /// Reads one entry of a list again.
    fn repeat(&mut self, entry: &[u8]) -> Option<()> {
        let (&tag, path) = entry.split_first()?;
        let path = Path::new(OsStr::from_bytes(path));
        match tag {
            SOURCE => self.read(path).ok().map(drop),
            EMBEDDED_FILE => self.embed(path, Kind::File).ok().map(drop),
            EMBEDDED_FOLDER => self.embed(path, Kind::Folder).ok().map(drop),
            _ => None,
        }
    }
}

impl Entry {
    /// Gives `None` if there is no cache that we can trust.
    pub fn new(script: &Script, options: Options) -> Option<Self> {
        // Every new build or copy of the compiler differs in these, and they cost no reading.
        let compiler = fs::metadata("/proc/self/exe").ok()?;
        let build = (compiler.ino(), compiler.size(), compiler.ctime(), compiler.ctime_nsec());
        let settings = format!("{:?}", (env!("CARGO_PKG_VERSION"), build, options, script.language));
        let (name, real_path) = (script.portable_name().as_os_str(), script.file.real_path.as_os_str());
        let mut digest = Hasher::new();
        absorb(&mut digest, [settings.as_bytes(), name.as_bytes(), real_path.as_bytes(), &script.file.bytes]);
        let label = name.to_string_lossy().chars().take(15).collect();
        Some(Self { folder: private_folder()?, label, digest })
    }

    /// The executable, if one was built from the imports as they now are.
    pub fn find(&self) -> Option<PathBuf> {
        let list = self.list();
        let mut imports = Imports::default();
        if let Ok(paths) = fs::read(&list) {
            for entry in paths.strip_suffix(&[0])?.split(|&byte| byte == 0) {
                imports.repeat(entry)?;
            }
            mark_used(&list);
        }
        let executable = self.executable(&imports);
        mark_used(&executable);
        executable.exists().then_some(executable)
    }

    pub fn store(&self, imports: &Imports, executable: &[u8]) -> io::Result<PathBuf> {
        self.make_room(executable.len() as u64)?;
        let path = self.executable(imports);
        publish(&path, executable, 0o700)?;
        if !imports.paths.is_empty() {
            publish(&self.list(), &imports.paths, 0o600)?;
        }
        Ok(path)
    }

    fn list(&self) -> PathBuf {
        self.folder.join(format!("{}.imports", self.digest.finalize()))
    }

    fn executable(&self, imports: &Imports) -> PathBuf {
        let digest = self.digest.clone().update(imports.digest.finalize().as_bytes()).finalize();
        self.folder.join(format!("{}-{digest}", self.label))
    }

    /// Removes the files that were used longest ago, among them what killed runs left behind.
    fn make_room(&self, needed: u64) -> io::Result<()> {
        let entries = fs::read_dir(&self.folder)?.flatten();
        let mut files: Vec<_> =
            entries.filter_map(|entry| Some((entry.metadata().ok()?, entry.path()))).collect();
        files.sort_by_key(|(metadata, _)| metadata.modified().ok());
        let mut total = needed;
        // An entry is an executable and perhaps a list.
        for (count, (metadata, path)) in (3..).zip(files.iter().rev()) {
            total += metadata.len();
            if total > MAX_BYTES || count > MAX_FILES {
                // Another run may have been quicker.
                _ = fs::remove_file(path);
            }
        }
        Ok(())
    }
}

/// Lengths keep one field from running into the next.
fn absorb<const N: usize>(digest: &mut Hasher, fields: [&[u8]; N]) {
    for field in fields {
        digest.update(&field.len().to_le_bytes()).update(field);
    }
}

/// We run what we find in the folder, so nobody else may have been able to write to it.
fn private_folder() -> Option<PathBuf> {
    let base = user_folder("XDG_CACHE_HOME", ".cache")?;
    // SAFETY: `geteuid` has no preconditions.
    let user = unsafe { libc::geteuid() };
    let folder = base.join("commander");
    if !folder.exists() {
        // Under `sudo -E` we would leave the user a cache that they can neither use nor remove.
        let owner = base.ancestors().find_map(|ancestor| fs::metadata(ancestor).ok())?.uid();
        (owner == user || owner == 0).then_some(())?;
        DirBuilder::new().recursive(true).mode(0o700).create(&folder).ok()?;
    }
    let metadata = fs::symlink_metadata(&folder).ok()?;
    if !metadata.is_dir() || metadata.uid() != user || metadata.mode() & 0o022 != 0 {
        return None;
    }
    if metadata.mode() & 0o077 != 0 {
        fs::set_permissions(&folder, Permissions::from_mode(0o700)).ok()?;
    }
    Some(folder)
}

fn publish(path: &Path, bytes: &[u8], mode: u32) -> io::Result<()> {
    let file = write_beside(path, bytes, mode)?;
    // Or a power cut could leave half an executable under a valid name.
    file.as_file().sync_data()?;
    Ok(file.into_temp_path().persist(path)?)
}

fn mark_used(path: &Path) {
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        // SAFETY: the path is a C string, and null times mean now.
        unsafe { libc::utimensat(libc::AT_FDCWD, path.as_ptr(), ptr::null(), 0) };
    }
}
