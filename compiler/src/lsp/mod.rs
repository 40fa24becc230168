//! The language server, on stdin and stdout.
//!
//! Invariant: every request gets an answer, computed afresh from the editor's buffers by the
//! compiler's own loader and checker. Nothing is cached, so nothing can be stale.

mod analysis;
mod completion;
mod cursor;
mod diagnostics;
mod documents;
mod hover;
mod members;
mod navigation;
mod positions;
mod server;

use std::io;

use lsp_server::{Connection, ErrorCode, Message, Response};
use lsp_types::notification::{Exit, Notification};
use lsp_types::request::{Initialize, Request, Shutdown};

use self::server::Server;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// Serves until the client leaves. True if it asked for a shutdown first, as it should.
pub fn run() -> io::Result<bool> {
    let (connection, threads) = Connection::stdio();
    let (mut server, mut phase) = (Server::default(), Phase::Starting);
    // If the client has gone, its input ends too.
    let send = |message: Message| _ = connection.sender.send(message);
    loop {
        // Changes that are already waiting are checked together.
        let waiting = connection.receiver.try_recv().ok();
        if !matches!(waiting, Some(Message::Notification(_))) {
            server.fresh_diagnostics().into_iter().map(Message::from).for_each(send);
        }
        match waiting.or_else(|| connection.receiver.recv().ok()) {
            None => break,
            Some(Message::Notification(notification)) if notification.method == Exit::METHOD => break,
            Some(Message::Notification(notification)) if phase == Phase::Serving => server.note(notification),
            Some(Message::Request(request)) => send(respond(&server, &mut phase, request).into()),
            Some(_) => {}
        }
    }
    drop(connection);
    threads.join()?;
    Ok(phase == Phase::ShutDown)
}

fn respond(server: &Server, phase: &mut Phase, request: lsp_server::Request) -> Response {
    let refuse = |code: ErrorCode, why: &str| Response::new_err(request.id.clone(), code as i32, why.into());
    match (*phase, &*request.method) {
        (Phase::Starting, Initialize::METHOD) => {
            *phase = Phase::Serving;
            Response::new_ok(request.id, server::introduction())
        }
        (Phase::Starting, _) => refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first"),
        (Phase::Serving, Initialize::METHOD) => {
            refuse(ErrorCode::InvalidRequest, "the server has started already")
        }
        (Phase::Serving, Shutdown::METHOD) => {
            *phase = Phase::ShutDown;
            Response::new_ok(request.id, ())
        }
        (Phase::Serving, method) => match server.answer(method, request.params) {
            Ok(result) => Response::new_ok(request.id, result),
            Err((code, why)) => refuse(code, &why),
        },
        (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
    }
}
