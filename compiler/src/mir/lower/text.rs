//! Building and printing text. The runtime gathers the pieces in a buffer, so a text is one
//! allocation, or none when it is printed.

use commander_runtime::Export;

use super::builder::Builder;
use crate::builtins::Intrinsic;
use crate::check::typed::{Expr, ExprKind, Variable};
use crate::check::types::{Ty, TyKind};
use crate::mir::{Value, Values};

type Piece = (Ty, Values);

impl Builder<'_, '_> {
    /// The piece that may keep growing stays apart, so that the rest can be added to it. That is the first, unless
    /// another comes from the variable that is being assigned, as in `s = "$t,$s"`.
    pub fn text(&mut self, text: &Expr, pieces: &[Expr]) -> Value {
        let is_old = |piece: &Expr| self.assigned.is_some() && root_variable(piece) == self.assigned;
        let old = pieces.iter().position(|piece| piece.ty == Ty::STRING && is_old(piece));
        let mut pieces = self.pieces(text, pieces);
        if let Some(position @ 1..) = old {
            let halves = [self.written_out(&pieces[..position]).1[0], pieces[position].1[0]];
            pieces.splice(..=position, [(Ty::STRING, self.runtime(Export::ConcatBefore, &halves))]);
        } else if pieces[0].0 == Ty::ANY {
            pieces[0] = self.written_out(&pieces[..1]);
        }
        match &pieces[..] {
            [(Ty::STRING, only)] => only[0],
            [(Ty::STRING, left), (Ty::STRING, right)] => {
                self.runtime(Export::Concat, &[left[0], right[0]])[0]
            }
            [(Ty::STRING, left), rest @ ..] if self.function.as_constant(left[0]).is_none() => {
                self.use_pieces(rest, Export::ConcatText, left)[0]
            }
            pieces => self.use_pieces(pieces, Export::FinishText, &[])[0],
        }
    }

    /// The text as two strings.
    pub fn first_and_rest(&mut self, text: &Expr, pieces: &[Expr]) -> [Value; 2] {
        let pieces = self.pieces(text, pieces);
        [&pieces[..1], &pieces[1..]].map(|part| self.written_out(part).1[0])
    }

    fn written_out(&mut self, pieces: &[Piece]) -> Piece {
        let string = match pieces {
            [(Ty::STRING, string)] => string.clone(),
            [(Ty::ANY, value)] => self.runtime(Export::AnyToText, value),
            _ => self.use_pieces(pieces, Export::FinishText, &[]),
        };
        (Ty::STRING, string)
    }

    pub fn print(&mut self, print: &Expr, text: &Expr, newline: &Expr) -> Values {
        if let ExprKind::Text(pieces) = &text.kind {
            let (newline, pieces) = (self.value(newline), self.pieces(print, pieces));
            return self.use_pieces(&pieces, Export::PrintText, &[newline]);
        }
        let operands = self.operands(print, [text, newline]);
        self.runtime(Export::PrintString, &operands)
    }

    pub fn is_collection(&self, ty: Ty) -> bool {
        ty == Ty::ANY || !self.lowerer.checked.types.contents(ty).is_empty()
    }

    /// A collection is written out at once if a later piece might change it.
    fn pieces(&mut self, owner: &Expr, pieces: &[Expr]) -> Vec<Piece> {
        let has_collection = pieces.iter().any(|piece| self.is_collection(piece.ty));
        let last_change =
            pieces.iter().rposition(|piece| has_collection && may_change_values(piece)).unwrap_or(0);
        let evaluate = |(position, piece): (usize, &Expr)| {
            let evaluated = (piece.ty, self.operands(owner, [piece]));
            if position < last_change && self.is_collection(piece.ty) {
                return self.written_out(&[evaluated]);
            }
            evaluated
        };
        pieces.iter().enumerate().map(evaluate).collect()
    }

    fn use_pieces(&mut self, pieces: &[Piece], export: Export, args: &[Value]) -> Values {
        pieces.iter().for_each(|(ty, values)| self.push_text(*ty, values));
        self.runtime(export, args)
    }

    pub fn push_text(&mut self, ty: Ty, values: &[Value]) {
        let export = match self.kind(ty) {
            TyKind::Int => Export::PushInt,
            TyKind::Float => Export::PushFloat,
            TyKind::Bool => Export::PushBool,
            TyKind::String => Export::PushString,
            TyKind::Function(..) => Export::PushFunction,
            &TyKind::Optional(present) => return self.push_optional(ty, present, values),
            TyKind::Tuple(fields) if self.lowerer.layouts.is_flat(ty) => {
                return self.push_fields(ty, fields, values);
            }
            _ => {
                let object = self.as_object(values, ty);
                self.runtime(Export::PushObject, &[object]);
                return;
            }
        };
        self.runtime(export, values);
    }

    fn push_optional(&mut self, optional: Ty, present: Ty, values: &[Value]) {
        let is_some = self.is_some(values, optional);
        let push_present = |this: &mut Self| {
            let values = this.unwrap(values, optional);
            this.push_text(present, &values);
            Values::new()
        };
        let push_none = |this: &mut Self| {
            let text = this.string(b"none");
            this.runtime(Export::PushString, &[text])
        };
        self.choose(is_some, &[], push_present, push_none);
    }

    fn push_fields(&mut self, tuple: Ty, fields: &[Ty], values: &[Value]) {
        let push = |this: &mut Self, text: &str| {
            let text = this.string(text.as_bytes());
            this.runtime(Export::PushString, &[text]);
        };
        for (position, &field) in fields.iter().enumerate() {
            push(self, if position == 0 { "(" } else { ", " });
            let slots = self.lowerer.layouts.field_range(tuple, position);
            self.push_text(field, &values[slots]);
        }
        push(self, ["()", ",)", ")"][fields.len().min(2)]);
    }
}

/// The `m` of `m`, `m[k].name` or `m.get(k, "")`.
pub fn root_variable(expr: &Expr) -> Option<Variable> {
    match &expr.kind {
        ExprKind::Variable(variable) => Some(*variable),
        ExprKind::Field(whole, _) | ExprKind::Index(whole, _) | ExprKind::Unwrap(whole) => {
            root_variable(whole)
        }
        ExprKind::Intrinsic(Intrinsic::GetOrDefault, operands) => root_variable(&operands[0]),
        _ => None,
    }
}

pub fn may_change_values(expr: &Expr) -> bool {
    let mut may_change = false;
    expr.walk(&mut |part| {
        may_change |= match &part.kind {
            ExprKind::Intrinsic(intrinsic, _) => {
                matches!(intrinsic, Intrinsic::Append | Intrinsic::Pop | Intrinsic::RemoveKey)
            }
            // It may run the defaults of a record.
            ExprKind::Convert(_) => part.ty != Ty::ANY && !part.ty.is_number() && part.ty != Ty::STRING,
            kind => matches!(kind, ExprKind::Assign(..) | ExprKind::Call(..) | ExprKind::CallValue(_)),
        };
    });
    may_change
}
