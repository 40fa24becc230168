//! What `embed` and `embedDir` put into a script.
//!
//! The checker finds the calls, the driver reads the files, and the checker then treats each as a literal.
//! This module is what they hand each other, so that only the driver touches the disk.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    File,
    Folder,
}

/// A call whose path is a literal.
pub struct Request {
    pub kind: Kind,
    /// As it is written, so relative to the file that holds the call.
    pub path: Vec<u8>,
    pub path_span: Span,
    pub call: Span,
}

#[derive(Debug)]
pub enum Contents {
    File(Vec<u8>),
    /// The path of each file from the folder, and its bytes, in the order of the paths.
    Folder(Vec<(Vec<u8>, Vec<u8>)>),
}

impl Contents {
    pub fn empty(kind: Kind) -> Self {
        match kind {
            Kind::File => Self::File(Vec::new()),
            Kind::Folder => Self::Folder(Vec::new()),
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Self::File(bytes) => bytes.len(),
            Self::Folder(files) => files.iter().map(|(path, bytes)| path.len() + bytes.len()).sum(),
        }
    }
}

/// By the span of the call.
pub type Embedded = FxHashMap<Span, Arc<Contents>>;
