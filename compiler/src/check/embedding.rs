//! Finds the calls of `embed` and `embedDir`, so that their files can be read before types are checked.
//!
//! Invariant: names alone decide. Any visible `embed` of the script's own hides the builtin, so no file is
//! opened for a script that had the name first.

use super::Checker;
use crate::builtins;
use crate::embedded::Request;
use crate::source::Sources;
use crate::syntax::ast::{self, Expr};
use crate::syntax::nodes::Node;

/// Those of a whole program. Errors in its names are left for [`check`](super::check) to report.
pub fn embed_requests(sources: &Sources, program: &ast::Program) -> Vec<Request> {
    let may_embed = |module: &&ast::Module| {
        let file = &sources[module.file];
        !file.is_library && !file.is_translated && file.text.contains("embed")
    };
    if !program.modules.iter().any(|module| may_embed(&module)) {
        return Vec::new();
    }
    let mut checker = Checker::default();
    for module in &program.modules {
        checker.add_module(sources, module, None, false);
    }
    program.modules.iter().filter(may_embed).flat_map(|module| checker.embed_requests(module)).collect()
}

impl Checker<'_> {
    /// Those of a module that has been added, in order.
    pub fn embed_requests(&self, module: &ast::Module) -> Vec<Request> {
        let (mut requests, mut unseen) = (Vec::new(), Node::roots(&module.script));
        while let Some(node) = unseen.pop() {
            if let Node::Expr(call) = node {
                requests.extend(self.embed_request(call));
            }
            unseen.extend(node.children());
        }
        requests.sort_by_key(|request| request.call);
        requests
    }

    fn embed_request(&self, call: &Expr) -> Option<Request> {
        let (name, mut arguments) = call.as_named_call()?;
        let kind = builtins::embeds(&name.text).filter(|_| self.program.symbols.meaning(name).is_none())?;
        let path = arguments.next().filter(|_| arguments.next().is_none())?.ungrouped();
        Some(Request { kind, path: path.plain_text()?, path_span: path.span, call: call.span })
    }
}
