//! What each request and notification leads to.
//!
//! Invariant: a panic in the compiler costs one answer, not the editor's server.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};

use lsp_server::{ErrorCode, Notification};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Notification as NotificationKind, PublishDiagnostics,
};
use lsp_types::request::{
    Completion, DocumentSymbolRequest, Formatting, GotoDefinition, HoverRequest, Request,
};
use lsp_types::{
    CompletionOptions, InitializeResult, OneOf, PublishDiagnosticsParams, Range, ServerCapabilities,
    ServerInfo, TextDocumentPositionParams, TextDocumentSyncKind, TextDocumentSyncOptions, TextEdit, Uri,
};
use serde_json::Value;

use super::analysis::Analysis;
use super::documents::{Document, Documents};
use super::positions::Lines;
use super::{completion, diagnostics, hover, navigation};
use crate::driver::Language;
use crate::source::FileId;
use crate::{format, syntax};

type Answer = Result<Value, (ErrorCode, String)>;

#[derive(Default)]
pub struct Server {
    documents: Documents,
    /// Whose diagnostics are out of date.
    stale: BTreeSet<Uri>,
}

pub fn introduction() -> InitializeResult {
    let synchronisation = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(lsp_types::TextDocumentSyncSaveOptions::Supported(true)),
        ..Default::default()
    };
    let completion =
        CompletionOptions { trigger_characters: Some(vec![".".into(), "$".into()]), ..Default::default() };
    InitializeResult {
        capabilities: ServerCapabilities {
            text_document_sync: Some(synchronisation.into()),
            hover_provider: Some(true.into()),
            definition_provider: Some(OneOf::Left(true)),
            completion_provider: Some(completion),
            document_symbol_provider: Some(OneOf::Left(true)),
            document_formatting_provider: Some(OneOf::Left(true)),
            ..Default::default()
        },
        server_info: Some(ServerInfo {
            name: "commander".into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        }),
    }
}

impl Server {
    pub fn answer(&self, method: &str, params: Value) -> Answer {
        match method {
            HoverRequest::METHOD => handle::<HoverRequest>(params, |params| {
                self.at(&params.text_document_position_params, hover::describe)
            }),
            GotoDefinition::METHOD => handle::<GotoDefinition>(params, |params| {
                self.at(&params.text_document_position_params, navigation::definition).map(Into::into)
            }),
            Completion::METHOD => handle::<Completion>(params, |params| {
                let place = params.text_document_position;
                let document = self.documents.get(&place.text_document.uri)?;
                Some(completion::complete(&self.documents, document, place.position).into())
            }),
            DocumentSymbolRequest::METHOD => handle::<DocumentSymbolRequest>(params, |params| {
                let document = self.documents.get(&params.text_document.uri)?;
                Some(Analysis::with(&self.documents, document, &document.text, navigation::outline).into())
            }),
            Formatting::METHOD => handle::<Formatting>(params, |params| {
                formatting(self.documents.get(&params.text_document.uri)?)
            }),
            _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
        }
    }

    fn at<T>(&self, place: &TextDocumentPositionParams, query: fn(&Analysis, u32) -> Option<T>) -> Option<T> {
        let document = self.documents.get(&place.text_document.uri)?;
        Analysis::with(&self.documents, document, &document.text, |analysis| {
            query(analysis, analysis.lines().offset(place.position))
        })
    }

    /// A notification cannot be answered, so one that is unknown or malformed is dropped.
    pub fn note(&mut self, notification: Notification) {
        fn params<N: NotificationKind>(notification: Notification) -> Option<N::Params> {
            serde_json::from_value(notification.params).ok()
        }
        let changed = match &*notification.method {
            DidOpenTextDocument::METHOD => params::<DidOpenTextDocument>(notification)
                .map(|params| self.documents.open(params.text_document)),
            DidChangeTextDocument::METHOD => {
                params::<DidChangeTextDocument>(notification).and_then(|params| self.documents.change(params))
            }
            DidCloseTextDocument::METHOD => params::<DidCloseTextDocument>(notification)
                .and_then(|params| self.documents.close(&params.text_document.uri)),
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => Some(self.documents.all()),
            _ => None,
        };
        self.stale.extend(changed.into_iter().flatten());
    }

    pub fn fresh_diagnostics(&mut self) -> Vec<Notification> {
        let publish = |uri: Uri| {
            let document = self.documents.get(&uri);
            let check = |document: &Document| {
                survive(|| Analysis::with(&self.documents, document, &document.text, diagnostics::collect))
            };
            let (diagnostics, version) =
                (document.and_then(check).unwrap_or_default(), document.map(|open| open.version));
            Notification::new(
                PublishDiagnostics::METHOD.into(),
                PublishDiagnosticsParams { uri, diagnostics, version },
            )
        };
        std::mem::take(&mut self.stale).into_iter().map(publish).collect()
    }
}

fn handle<R: Request>(params: Value, handler: impl FnOnce(R::Params) -> R::Result) -> Answer {
    let params =
        serde_json::from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
    let result = survive(|| handler(params)).and_then(|result| serde_json::to_value(result).ok());
    result.ok_or((ErrorCode::InternalError, "a fault in Commander: see the server's log".into()))
}

/// The panic's message goes to stderr, which editors keep as the server's log.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).ok()
}

/// One edit of the whole buffer, which keeps its line ends. There is none for text with errors.
fn formatting(document: &Document) -> Option<Vec<TextEdit>> {
    let decoded = syntax::decode(document.text.as_bytes());
    if decoded.problem.is_some() || document.language() != Language::Commander {
        return None;
    }
    let mut new_text = format::format(FileId::default(), &decoded.text, Default::default()).ok()?;
    if new_text == decoded.text {
        return Some(Vec::new());
    }
    if document.text.contains("\r\n") {
        new_text = new_text.replace('\n', "\r\n");
    }
    let lines = Lines::new(&decoded.text, document.has_mark());
    Some(vec![TextEdit {
        range: Range::new(lines.position(0), lines.position(decoded.text.len() as u32)),
        new_text,
    }])
}
