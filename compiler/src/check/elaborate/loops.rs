//! `for ... in`, as a plain loop over a counter, a cursor or a stream of lines.

use commander_runtime::Export;

use super::Elaborator;
use crate::builtins::Intrinsic;
use crate::check::hir;
use crate::check::typed::{Block, Expr, ExprKind, Loop, Stmt, Variable};
use crate::check::types::{Ty, TyKind};
use crate::source::Span;
use crate::syntax::ast::BinaryOp;

/// The functions of the prelude that give lines, each with the call that streams them instead.
const STREAMS: [(&str, Export); 3] = [
    ("inputLines", Export::OpenInputLines),
    ("fileLines", Export::OpenFileLines),
    ("outputLines", Export::OpenCommandLines),
];

/// How to get at each item in turn.
struct Iteration {
    start: Vec<Expr>,
    has_item: Expr,
    item: Expr,
    step: Option<Expr>,
    is_stream: bool,
}

impl Elaborator<'_> {
    pub(super) fn for_each(&mut self, hir::ForEach { source, item, body, span }: hir::ForEach) -> Stmt {
        let source = self.expr(source);
        let Iteration { start, has_item, item, step, is_stream } = self.iteration(source, item);
        self.item = Some(item);
        let body = self.block(body);
        let repeat = Stmt::Loop(Box::new(Loop { condition: has_item, tests_first: true, body, step, span }));
        let mut block: Block = start.into_iter().map(Stmt::Expr).collect();
        block.push(if is_stream { Stmt::ReadingLines(vec![repeat]) } else { repeat });
        Stmt::Block(block)
    }

    fn iteration(&mut self, mut source: Expr, item: Ty) -> Iteration {
        let span = source.span;
        if let ExprKind::Call(instance, operands) = &mut source.kind {
            // These builtins make an array only when they are not the source of a loop.
            let function = self.instances[*instance].key.function;
            let calls = |name: &str| self.symbols.prelude_function(name) == Some(function);
            if calls("range") {
                return self.over_range(operands.split_off(1), span);
            }
            if let Some(&(_, open)) = STREAMS.iter().find(|(name, _)| calls(name)) {
                return over_lines(Expr::runtime(open, operands.split_off(1), Ty::VOID, span));
            }
        }
        if let (&ExprKind::Variable(Variable::Named(variable)), Ty::STRINGS) = (&source.kind, source.ty) {
            self.usage.looped_strings.insert(span);
            if self.streaming.variables.contains(&variable) {
                return over_lines(Expr::runtime(Export::OpenPieceLines, vec![source], Ty::VOID, span));
            }
        }
        match *self.types.kind(source.ty) {
            TyKind::Array(_) => self.over_positions(source, Intrinsic::Length, item),
            TyKind::Tuple(_) => self.over_positions(source, Intrinsic::TupleLength, item),
            TyKind::Map(key, value) => self.over_map(source, [key, value], item),
            TyKind::Any => {
                let items = Expr::runtime(Export::AnyItems, vec![source], Ty::ANY, span);
                self.over_positions(items, Intrinsic::Length, item)
            }
            _ => over_unknown(source, item),
        }
    }

    /// The prelude asks for an array, which is always right. This asks for a stream where one will do.
    pub(super) fn take_piece(&mut self, operands: Vec<hir::Expr>) -> ExprKind {
        let mut operands = self.exprs(operands);
        operands[1].kind = ExprKind::Bool(!self.streaming.variables.is_empty());
        operands[2].kind = ExprKind::Bool(self.streaming.is_read_once);
        ExprKind::Runtime(Export::TakePiece, operands)
    }

    fn over_range(&mut self, bounds: Vec<Expr>, span: Span) -> Iteration {
        let mut start = Vec::new();
        let bounds: Vec<_> = bounds.into_iter().map(|bound| self.bind_temporary(bound, &mut start)).collect();
        let (counter, end) = (bounds[0].clone(), bounds[1].clone());
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::Less, counter.clone(), end, Ty::BOOL, span),
            step: Some(increment(&counter)),
            item: counter,
            is_stream: false,
        }
    }

    /// The length is read anew for each iteration, since the body may change it.
    fn over_positions(&mut self, source: Expr, length: Intrinsic, item: Ty) -> Iteration {
        let span = source.span;
        let mut start = Vec::new();
        let items = self.bind_temporary(source, &mut start);
        let position = self.bind_temporary(Expr::int(0, span), &mut start);
        let length = Expr::intrinsic(length, vec![items.clone()], Ty::INT, span);
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::Less, position.clone(), length, Ty::BOOL, span),
            step: Some(increment(&position)),
            item: self.item_at(items, position, item),
            is_stream: false,
        }
    }

    /// A tuple of mixed types is indexed as an `any`.
    fn item_at(&mut self, mut items: Expr, mut position: Expr, item: Ty) -> Expr {
        if matches!(self.types.kind(items.ty), TyKind::Tuple(fields) if fields.iter().any(|&field| field != item))
        {
            items = self.convert(items, Ty::ANY);
        }
        if items.ty == Ty::ANY {
            position = self.convert(position, Ty::ANY);
        }
        let span = items.span;
        self.index(items, position, item, span)
    }

    fn over_map(&mut self, source: Expr, [key, value]: [Ty; 2], entry: Ty) -> Iteration {
        let span = source.span;
        let mut start = Vec::new();
        let map = self.bind_temporary(source, &mut start);
        let cursor = self.bind_temporary(Expr::int(0, span), &mut start);
        let operands = vec![map, cursor.clone()];
        let seek =
            Expr::assign(cursor.clone(), Expr::runtime(Export::SeekEntry, operands.clone(), Ty::INT, span));
        let fields = vec![
            Expr::intrinsic(Intrinsic::EntryKey, operands.clone(), key, span),
            Expr::intrinsic(Intrinsic::EntryValue, operands, value, span),
        ];
        Iteration {
            start,
            has_item: Expr::binary(BinaryOp::GreaterEqual, seek, Expr::int(0, span), Ty::BOOL, span),
            item: Expr::new(ExprKind::Tuple(fields), entry, span),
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

/// In a program with errors, or a function that nothing calls.
fn over_unknown(source: Expr, item: Ty) -> Iteration {
    let [has_item, item] = [Ty::BOOL, item].map(|ty| Expr::new(ExprKind::Placeholder, ty, source.span));
    Iteration { start: vec![source], has_item, item, step: None, is_stream: false }
}

fn increment(counter: &Expr) -> Expr {
    let next =
        Expr::binary(BinaryOp::Add, counter.clone(), Expr::int(1, counter.span), Ty::INT, counter.span);
    Expr::assign(counter.clone(), next)
}
