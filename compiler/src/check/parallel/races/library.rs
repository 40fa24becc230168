//! What intrinsics, calls of the runtime and commands make and change.

use commander_runtime::Export;
use commander_runtime::abi::Effect;

use super::expressions::key_of;
use super::graph::{Key, Node};
use super::{Action, Tracer};
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind};
use crate::check::types::Ty;
use crate::source::Span;

/// After `parsed.rows.append(item)`, the rows may be shared, but `parsed.rows` itself is not.
const LEVELS_TOLD_APART: usize = 5;

impl Tracer<'_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, operands: &[Expr], span: Span) -> Option<Node> {
        let values = self.exprs(operands);
        match intrinsic {
            Intrinsic::Identity => values[0],
            Intrinsic::Append => {
                self.put(operands[0].ty, values[0], Key::Unknown, values[1], span);
                None
            }
            Intrinsic::Pop | Intrinsic::RemoveKey => {
                self.note_use(Action::Change, values[0], span);
                self.load(values[0], Key::Unknown)
            }
            Intrinsic::GetOrDefault => {
                let found = self.load(values[0], key_of(&operands[1]));
                self.union([found, values[2]])
            }
            Intrinsic::EntryValue => self.load(values[0], Key::Unknown),
            // A map gives out copies of its keys.
            Intrinsic::EntryKey => self.new_throughout(),
            // The others take and give nothing but numbers, bools and strings, or only look.
            _ => None,
        }
    }

    pub(super) fn runtime(
        &mut self,
        export: Export,
        operands: &[Expr],
        result: Ty,
        span: Span,
    ) -> Option<Node> {
        use Export::*;
        let values = self.exprs(operands);
        match export {
            SetEnv => self.note(Action::SetEnv, None, span),
            Scan | ReadAll | Eof | OpenInputLines => self.note(Action::ReadInput, None, span),
            ReadFile | OpenFileLines if is_text(&operands[0], b"/dev/stdin") => {
                self.note(Action::ReadInput, None, span)
            }
            Send | Receive | CloseSession => self.note_use(Action::UseSession, values[0], span),
            _ if export.signature().effect == Effect::Writes => {
                self.note_use(Action::Change, values[0], span)
            }
            _ => {}
        }
        match export {
            AnyGetOrNothing => self.load(values[0], key_of(&operands[1])),
            // A loop over an `any` walks an array as it is, and a map as an array of new pairs.
            AnyItems => {
                let (part, pair) = (self.load(values[0], Key::Element), self.array_of(Ty::ANY, &values));
                let (key, items) = (self.new_throughout(), Some(self.new_object(Ty::ANY)));
                self.store(pair, Key::Unknown, key);
                [part, pair].into_iter().for_each(|item| self.store(items, Key::Unknown, item));
                items
            }
            _ if !self.has_identity(result) => None,
            // Such as `parseJson` and `split`.
            _ if values.iter().all(Option::is_none) => self.new_throughout(),
            // Such as `slice` and `+`.
            _ => self.array_of(result, &values),
        }
    }

    pub(super) fn pipeline(&mut self, calls: &[(Export, Vec<Expr>)], span: Span) -> Option<Node> {
        calls.iter().for_each(|(_, operands)| _ = self.exprs(operands));
        let has = |wanted| calls.iter().any(|&(export, _)| export == wanted);
        let program = calls.iter().find(|(export, _)| matches!(export, Export::AddWord | Export::AddWords));
        // In a pipe, in backticks or in `$(...)`, `cd` leaves the script where it was.
        if program.is_some_and(|(_, word)| is_text(&word[0], b"cd"))
            && has(Export::RunPipeline)
            && !has(Export::Pipe)
        {
            self.note(Action::ChangeFolder, None, span);
        }
        None
    }

    /// A new collection of the parts of these.
    fn array_of(&mut self, ty: Ty, collections: &[Option<Node>]) -> Option<Node> {
        let array = Some(self.new_object(ty));
        for &collection in collections {
            let part = self.load(collection, Key::Unknown);
            self.store(array, Key::Unknown, part);
        }
        array
    }

    /// A new value whose parts are new too, at any depth. One object stands for each level, and the last for all below.
    fn new_throughout(&mut self) -> Option<Node> {
        let levels = [(); LEVELS_TOLD_APART].map(|()| self.new_object(Ty::ANY));
        for (depth, &level) in levels.iter().enumerate() {
            self.graph.store(level, Key::Unknown, *levels.get(depth + 1).unwrap_or(&level));
        }
        Some(levels[0])
    }
}

fn is_text(expr: &Expr, wanted: &[u8]) -> bool {
    matches!(&expr.kind, ExprKind::String(text) if text == wanted)
}
