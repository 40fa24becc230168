//! The editor's open buffers, which stand in for the files on disk.
//!
//! Invariant: a buffer is known by its real path, so an import finds it by any spelling or link.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Uri};

use crate::driver::{File, Language};

pub struct Document {
    pub path: PathBuf,
    /// As the editor has it, with its own line ends.
    pub text: String,
    pub version: i32,
    /// The real paths that its latest analysis asked for, whether or not they exist.
    pub imported: RefCell<Vec<PathBuf>>,
}

impl Document {
    pub fn language(&self) -> Language {
        Language::of(&self.path).unwrap_or_default()
    }

    pub fn has_mark(&self) -> bool {
        self.text.starts_with('\u{feff}')
    }
}

/// Each change gives the documents whose diagnostics it may alter.
#[derive(Default)]
pub struct Documents(BTreeMap<Uri, Document>);

impl Documents {
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) -> Vec<Uri> {
        let path = real_path(Path::new(OsStr::from_bytes(&uri.path().as_estr().decode().into_bytes())));
        self.0.insert(
            uri.clone(),
            Document { path: path.clone(), text, version, imported: RefCell::default() },
        );
        self.with_importers(uri, &path)
    }

    /// The server asks for whole texts, so only the last change counts.
    pub fn change(&mut self, mut params: DidChangeTextDocumentParams) -> Option<Vec<Uri>> {
        let document = self.0.get_mut(&params.text_document.uri)?;
        (document.text, document.version) =
            (params.content_changes.pop()?.text, params.text_document.version);
        let path = document.path.clone();
        Some(self.with_importers(params.text_document.uri, &path))
    }

    pub fn close(&mut self, uri: &Uri) -> Option<Vec<Uri>> {
        let document = self.0.remove(uri)?;
        Some(self.with_importers(uri.clone(), &document.path))
    }

    pub fn all(&self) -> Vec<Uri> {
        self.0.keys().cloned().collect()
    }

    fn with_importers(&self, uri: Uri, path: &PathBuf) -> Vec<Uri> {
        let importers = self.0.iter().filter(|(_, document)| document.imported.borrow().contains(path));
        importers.map(|(uri, _)| uri.clone()).chain([uri]).collect()
    }

    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.0.get(uri)
    }

    pub fn find(&self, real_path: &Path) -> Option<(&Uri, &Document)> {
        self.0.iter().find(|(_, document)| document.path == real_path)
    }

    /// Reads one of `importer`'s imports. A device or a FIFO, such as our own stdin, could hang us.
    pub fn read(&self, importer: &Document, path: &Path) -> io::Result<File> {
        let real_path = real_path(path);
        importer.imported.borrow_mut().push(real_path.clone());
        match self.find(&real_path) {
            Some((_, document)) => Ok(File { real_path, bytes: document.text.clone().into() }),
            None if path.exists() && !path.is_file() && !path.is_dir() => {
                Err(io::Error::other("it is not a regular file"))
            }
            None => File::read(path),
        }
    }

    /// The editor's own name for the file, if it has it open.
    pub fn uri(&self, real_path: &Path) -> Uri {
        let encode = |&byte: &u8| match byte {
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        self.find(real_path).map(|(uri, _)| uri.clone()).unwrap_or_else(|| {
            let encoded: String = real_path.as_os_str().as_bytes().iter().map(encode).collect();
            format!("file://{encoded}").parse().expect("everything special is escaped")
        })
    }
}

/// A buffer that has never been saved has no file, but its folder may exist.
fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}
