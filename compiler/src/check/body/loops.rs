//! Loops, and the jumps out of them.

use super::BodyChecker;
use crate::check::hir::{Block, Expr, ExprKind, ForEach, Jump, Jumps, Loop, Stmt};
use crate::check::narrowing::Narrowing;
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, Pattern};

/// The jumps in the body of a loop that is being checked, and what is narrowed where they arrive.
pub(super) struct LoopExits {
    jumps: Jumps,
    at_break: Narrowing,
    at_continue: Narrowing,
    /// The cleanups from this position on lie within the loop.
    first_cleanup: usize,
}

impl<'a> BodyChecker<'_, 'a> {
    /// `while`, and a `for` after its first clause. `repeated` covers the condition, the step and the body.
    pub(super) fn while_loop(
        &mut self,
        condition: Option<&'a ast::Expr>,
        body: &'a ast::Stmt,
        step: Option<&'a ast::Expr>,
        repeated: Span,
        span: Span,
    ) -> Stmt {
        let head = self.enter_loop(repeated);
        let (condition, mut after) = self.loop_condition(condition, span);
        let (body, jumps, at_break) = self.loop_body(body);
        let step = step.map(|step| self.expr(step));
        self.repeat_loop(repeated, &head);
        after.join(at_break);
        self.narrowing = after;
        Stmt::Loop(Box::new(Loop { condition, tests_first: true, body, step, jumps, span }))
    }

    pub(super) fn do_while(&mut self, body: &'a ast::Stmt, condition: &'a ast::Expr, span: Span) -> Stmt {
        let head = self.enter_loop(span);
        let (body, jumps, at_break) = self.loop_body(body);
        let (condition, mut after) = self.loop_condition(Some(condition), span);
        self.repeat_loop(span, &head);
        after.join(at_break);
        self.narrowing = after;
        Stmt::Loop(Box::new(Loop { condition, tests_first: false, body, step: None, jumps, span }))
    }

    /// Like [`Self::condition`], but knows that an endless loop is left only by a jump.
    fn loop_condition(&mut self, condition: Option<&'a ast::Expr>, span: Span) -> (Expr, Narrowing) {
        let (condition, mut if_false) = match condition {
            Some(condition) => self.condition(condition),
            None => (Expr::bool(true, span), self.narrowing.clone()),
        };
        if let ExprKind::Bool(true) = condition.kind {
            if_false.mark_unreachable();
        }
        (condition, if_false)
    }

    /// Goes on where `continue` does. Also gives what is narrowed at a `break`.
    fn loop_body(&mut self, body: &'a ast::Stmt) -> (Block, Jumps, Narrowing) {
        self.loops.push(LoopExits {
            jumps: Jumps::default(),
            at_break: Narrowing::unreachable(),
            at_continue: Narrowing::unreachable(),
            first_cleanup: self.cleanups.len(),
        });
        let body = self.block(body);
        let LoopExits { jumps, at_break, at_continue, .. } = self.loops.pop().expect("it was pushed above");
        self.narrowing.join(at_continue);
        (body, jumps, at_break)
    }

    /// `break` or `continue`. One outside a loop has been reported by the resolver.
    pub(super) fn leave_iteration(&mut self, jump: Jump, span: Span) -> Expr {
        let arriving = self.loops.last().map(|exits| self.after_cleanups(exits.first_cleanup));
        if let Some((exits, arriving)) = self.loops.last_mut().zip(arriving) {
            let (is_used, known) = match jump {
                Jump::Break => (&mut exits.jumps.has_break, &mut exits.at_break),
                _ => (&mut exits.jumps.has_continue, &mut exits.at_continue),
            };
            *is_used = true;
            known.join(arriving);
        }
        Expr::jump(jump, span)
    }

    pub(super) fn for_each(
        &mut self,
        pattern: &'a Pattern,
        source: &'a ast::Expr,
        body: &'a ast::Stmt,
        span: Span,
    ) -> Stmt {
        let source = self.expr(source);
        let item_type = self.item_type(&source);
        let item = Expr::new(ExprKind::Item, item_type, source.span);
        let head = self.enter_loop(body.span);
        let binding = match pattern {
            Pattern::Name(name) => self.bind(name, item),
            Pattern::Tuple(names) if names.len() == 2 && self.is_array_of_scalars(source.ty) => {
                let missing = self.position_is_not_given(&names[0], &names[1], &item);
                self.unpack(names, missing)
            }
            Pattern::Tuple(names) => self.unpack(names, item),
        };
        let (statements, _, at_break) = self.loop_body(body);
        self.repeat_loop(body.span, &head);
        self.narrowing = head;
        self.narrowing.join(at_break);
        if source.is_never() {
            return Stmt::Expr(source);
        }
        let body = [Stmt::Expr(binding)].into_iter().chain(statements).collect();
        Stmt::ForEach(Box::new(ForEach { source, item: item_type, body, span }))
    }

    fn item_type(&mut self, source: &Expr) -> Ty {
        match self.table.kind(source.ty) {
            TyKind::Array(element) => element,
            TyKind::Map(key, value) => self.table.types.intern(TyKind::Tuple(vec![key, value])),
            TyKind::Any => Ty::ANY,
            TyKind::Never => Ty::NEVER,
            _ if let Some(failed) = self.refuse_optional([source], || "a loop needs a collection".into()) => {
                failed.ty
            }
            TyKind::Tuple(fields) if let Some(&first) = fields.first() => {
                if fields.iter().all(|&field| field == first) { first } else { Ty::ANY }
            }
            TyKind::Unknown(_) | TyKind::Var(_) => self.undecided([source.ty], source.span).ty,
            kind => {
                let error =
                    Diagnostic::error(source.span, format!("cannot loop over {}", self.describe(source.ty)));
                let help = match kind {
                    TyKind::String => "use `chars()`, `words()` or `split(\"\\n\")`",
                    TyKind::Int => "use `range(0, n)`",
                    _ => "`for ... in` takes an array, a tuple, a map or a stream of lines",
                };
                self.fail(error.help(help)).ty
            }
        }
    }

    fn is_array_of_scalars(&self, ty: Ty) -> bool {
        matches!(self.table.kind(ty), TyKind::Array(element)
            if matches!(self.table.shallow_resolve(element), Ty::INT | Ty::FLOAT | Ty::BOOL | Ty::STRING))
    }

    /// The error for `for ((i, x) in xs)`, which other languages read as a position and an element.
    fn position_is_not_given(&mut self, position: &ast::Name, element: &ast::Name, item: &Expr) -> Expr {
        let (position, element, found) = (&position.text, &element.text, self.describe(item.ty));
        let error = Diagnostic::error(item.span, "a loop over an array gives its elements, and no positions")
            .label(format!("each element is one {found}"));
        self.fail(error.help(format!(
            "write `for ({position} in range(0, items.length())) {{ let {element} = items[{position}]; ... }}`"
        )))
    }
}
