//! Loops, and the jumps out of them.

use super::BodyChecker;
use crate::check::hir::{Block, Expr, ExprKind, ForEach, Jump, Jumps, Loop, Stmt};
use crate::check::types::{Ty, TyKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, Pattern};

impl<'a> BodyChecker<'_, 'a> {
    /// `while`, and a `for` after its first clause.
    pub(super) fn while_loop(
        &mut self,
        condition: Option<&'a ast::Expr>,
        body: &'a ast::Stmt,
        step: Option<&'a ast::Expr>,
        span: Span,
    ) -> Stmt {
        let condition =
            condition.map_or(Expr::bool(true, span), |condition| self.expr_as(condition, Ty::BOOL));
        let (body, jumps) = self.loop_body(body);
        let step = step.map(|step| self.expr(step));
        Stmt::Loop(Box::new(Loop { condition, tests_first: true, body, step, jumps, span }))
    }

    pub(super) fn do_while(&mut self, body: &'a ast::Stmt, condition: &'a ast::Expr, span: Span) -> Stmt {
        let (body, jumps) = self.loop_body(body);
        let condition = self.expr_as(condition, Ty::BOOL);
        Stmt::Loop(Box::new(Loop { condition, tests_first: false, body, step: None, jumps, span }))
    }

    fn loop_body(&mut self, body: &'a ast::Stmt) -> (Block, Jumps) {
        self.loops.push(Jumps::default());
        let body = self.block(body);
        (body, self.loops.pop().expect("it was pushed above"))
    }

    /// `break` or `continue`. One outside a loop has been reported by the resolver.
    pub(super) fn leave_iteration(&mut self, jump: Jump, span: Span) -> Expr {
        if let Some(jumps) = self.loops.last_mut() {
            jumps.has_break |= matches!(jump, Jump::Break);
            jumps.has_continue |= matches!(jump, Jump::Continue);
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
        let binding = match pattern {
            Pattern::Name(name) => self.bind(name, item),
            Pattern::Tuple(names) if names.len() == 2 && self.is_array_of_scalars(source.ty) => {
                let missing = self.position_is_not_given(&names[0], &names[1], &item);
                self.unpack(names, missing)
            }
            Pattern::Tuple(names) => self.unpack(names, item),
        };
        let body = [Stmt::Expr(binding)].into_iter().chain(self.loop_body(body).0).collect();
        Stmt::ForEach(Box::new(ForEach { source, item: item_type, body, span }))
    }

    fn item_type(&mut self, source: &Expr) -> Ty {
        match self.table.kind(source.ty) {
            TyKind::Array(element) => element,
            TyKind::Map(key, value) => self.table.types.intern(TyKind::Tuple(vec![key, value])),
            TyKind::Any => Ty::ANY,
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
