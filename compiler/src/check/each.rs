//! `for ... in`, as a plain loop over a counter, a cursor or a stream of lines.

use commander_runtime::Export;

use super::Checker;
use super::typed::{Block, Expr, ExprKind, Loop, Stmt};
use super::types::{Ty, TyKind};
use crate::builtins::Intrinsic;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{self, BinaryOp, Pattern};

/// How to get at each item in turn.
struct Iteration {
    start: Vec<Expr>,
    has_item: Expr,
    item: Expr,
    step: Option<Expr>,
    is_stream: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn for_each(
        &mut self,
        pattern: &'a Pattern,
        source: &'a ast::Expr,
        body: &'a ast::Stmt,
        span: Span,
    ) -> Stmt {
        let source = self.expr(source);
        let is_array = matches!(self.kind(source.ty), TyKind::Array(_));
        let Iteration { start, has_item, item, step, is_stream } = self.iteration(source);
        let binding = match pattern {
            Pattern::Name(name) => self.bind(name, item),
            Pattern::Tuple(names) if is_array && names.len() == 2 && self.is_scalar(item.ty) => {
                let missing = self.position_is_not_given(&names[0], &names[1], &item);
                self.unpack(names, missing)
            }
            Pattern::Tuple(names) => self.unpack(names, item),
        };
        let mut pass = vec![Stmt::Expr(binding)];
        pass.extend(self.block(body));
        let repeat =
            Stmt::Loop(Box::new(Loop { condition: has_item, tests_first: true, body: pass, step, span }));
        let mut block: Block = start.into_iter().map(Stmt::Expr).collect();
        block.push(if is_stream { Stmt::ReadingLines(vec![repeat]) } else { repeat });
        Stmt::Block(block)
    }

    fn is_scalar(&self, ty: Ty) -> bool {
        matches!(self.kind(ty), TyKind::Int | TyKind::Float | TyKind::Bool | TyKind::String)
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

    fn iteration(&mut self, source: Expr) -> Iteration {
        let span = source.span;
        if let ExprKind::Call(instance, operands) = &source.kind {
            // These builtins make an array only when they are not the source of a loop.
            let function = self.program.instances[*instance].key.function;
            let calls = |name: &str| self.program.symbols.prelude_function(name) == Some(function);
            let arguments = operands[1..].to_vec();
            if calls("range") {
                return self.over_range(arguments, span);
            }
            let streams = [
                ("inputLines", Export::OpenInputLines),
                ("fileLines", Export::OpenFileLines),
                ("outputLines", Export::OpenCommandLines),
            ];
            if let Some(&(_, open)) = streams.iter().find(|(name, _)| calls(name)) {
                return over_lines(Expr::runtime(open, arguments, Ty::VOID, span));
            }
        }
        match self.kind(source.ty) {
            TyKind::Array(_) => self.over_positions(source, Intrinsic::Length),
            TyKind::Map(key, value) => self.over_map(source, key, value),
            TyKind::Any => {
                let items = Expr::runtime(Export::AnyItems, vec![source], Ty::ANY, span);
                self.over_positions(items, Intrinsic::Length)
            }
            TyKind::Tuple(fields) if !fields.is_empty() => {
                self.over_positions(source, Intrinsic::TupleLength)
            }
            TyKind::Unknown | TyKind::Hole(_) => over_nothing(span),
            kind => {
                let error = Diagnostic::error(span, format!("cannot loop over {}", self.describe(source.ty)));
                self.report(error.help(match kind {
                    TyKind::String => "use `chars()`, `words()` or `split(\"\\n\")`",
                    TyKind::Int => "use `range(0, n)`",
                    _ => "`for ... in` takes an array, a tuple, a map or a stream of lines",
                }));
                over_nothing(span)
            }
        }
    }

    fn over_range(&mut self, bounds: Vec<Expr>, span: Span) -> Iteration {
        let mut start = Vec::new();
        let bounds: Vec<_> = bounds.into_iter().map(|bound| self.keep(bound, &mut start)).collect();
        let (counter, end) = (bounds[0].clone(), bounds[1].clone());
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::Less, counter.clone(), end, Ty::BOOL, span),
            step: Some(increment(&counter)),
            item: counter,
            is_stream: false,
        }
    }

    /// The length is read anew for each pass, since the body may change it.
    fn over_positions(&mut self, source: Expr, length: Intrinsic) -> Iteration {
        let span = source.span;
        let mut start = Vec::new();
        let items = self.keep(source, &mut start);
        let position = self.keep(Expr::int(0, span), &mut start);
        let length = Expr::intrinsic(length, vec![items.clone()], Ty::INT, span);
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::Less, position.clone(), length, Ty::BOOL, span),
            step: Some(increment(&position)),
            item: self.index(items, position, span),
            is_stream: false,
        }
    }

    fn over_map(&mut self, source: Expr, key: Ty, value: Ty) -> Iteration {
        let span = source.span;
        let mut start = Vec::new();
        let map = self.keep(source, &mut start);
        let cursor = self.keep(Expr::int(0, span), &mut start);
        let operands = vec![map, cursor.clone()];
        let seek =
            Expr::assign(cursor.clone(), Expr::runtime(Export::SeekEntry, operands.clone(), Ty::INT, span));
        let fields = vec![
            Expr::intrinsic(Intrinsic::EntryKey, operands.clone(), key, span),
            Expr::intrinsic(Intrinsic::EntryValue, operands, value, span),
        ];
        let ty = self.program.types.intern(TyKind::Tuple(vec![key, value]));
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::GreaterEqual, seek, Expr::int(0, span), Ty::BOOL, span),
            item: Expr::new(ExprKind::Tuple(fields), ty, span),
            step: Some(increment(&cursor)),
            is_stream: false,
        }
    }
}

fn over_lines(open: Expr) -> Iteration {
    let span = open.span;
    Iteration {
        start: vec![open],
        has_item: Expr::runtime(Export::NextLine, Vec::new(), Ty::BOOL, span),
        item: Expr::runtime(Export::TakeLine, Vec::new(), Ty::STRING, span),
        step: None,
        is_stream: true,
    }
}

fn over_nothing(span: Span) -> Iteration {
    let (has_item, item) = (Expr::unknown(span), Expr::unknown(span));
    Iteration { start: Vec::new(), has_item, item, step: None, is_stream: false }
}

fn increment(counter: &Expr) -> Expr {
    let next =
        Expr::binary(BinaryOp::Add, counter.clone(), Expr::int(1, counter.span), Ty::INT, counter.span);
    Expr::assign(counter.clone(), next)
}
