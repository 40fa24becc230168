//! Which fields of records and variants a program can ever observe.
//!
//! A field is observed by name, or along with all the others when a value that leads to it is printed,
//! compared, hashed or given to an `any`.
//!
//! Invariant: an operation observes all of its operands unless it is listed here as only moving them.

use commander_runtime::Export;
use rustc_hash::FxHashSet;

use crate::builtins::Intrinsic;
use crate::check::typed::{Block, Expr, ExprKind};
use crate::check::types::{Ty, TyKind, Types};

pub struct Readers {
    /// By type, tag and position.
    by_name: FxHashSet<(Ty, usize, usize)>,
    wholly: FxHashSet<Ty>,
}

impl Readers {
    pub fn of<'b>(types: &Types, bodies: impl Iterator<Item = &'b Block>) -> Self {
        let (mut by_name, mut shown, mut targets) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        let mut visit = |expr: &Expr| {
            if let &TyKind::Map(key, _) = types.kind(expr.ty) {
                shown.insert(key);
            }
            match &expr.kind {
                ExprKind::Field(record, position) => _ = by_name.insert((record.ty, 0, *position)),
                ExprKind::Payload(variant, tag, position) => {
                    _ = by_name.insert((variant.ty, *tag, *position))
                }
                ExprKind::Index(collection, _) if !types.has_fields(collection.ty) => {}
                ExprKind::Convert(value) => {
                    shown.insert(value.ty);
                    targets.push(expr.ty);
                }
                kind if only_moves_operands(kind) => {}
                _ => expr.for_each_operand(|operand| _ = shown.insert(operand.ty)),
            }
        };
        bodies.flatten().for_each(|statement| statement.walk(&mut visit));
        // A function that comes out of an `any` may take its arguments as `any`.
        let adapted = types.reachable_from(targets).into_iter();
        shown.extend(adapted.filter(|&ty| matches!(types.kind(ty), TyKind::Function(..))));
        Self { by_name, wholly: types.reachable_from(shown) }
    }

    pub fn read(&self, ty: Ty, tag: usize, position: usize) -> bool {
        self.wholly.contains(&ty) || self.by_name.contains(&(ty, tag, position))
    }
}

fn only_moves_operands(kind: &ExprKind) -> bool {
    use self::Intrinsic::{Append, EntryKey, EntryValue, GetOrDefault, HasKey, Length, Pop, RemoveKey};
    use Export::{
        ConcatArrays, FillArray, MoveLast, RemoveElement, ReserveArray, ReverseArray, SeekEntry, SliceArray,
    };
    use ExprKind::*;
    let wraps = matches!(kind, Array(_) | Tuple(_) | Variant(..) | Map(_) | Some(_));
    let unwraps = matches!(kind, Tag(_) | IsSome(_) | Unwrap(_));
    let passes_on = matches!(kind, Declare(..) | Assign(..) | Sequence(_) | Conditional(_) | Block(..));
    let calls = matches!(kind, Call(..) | CallValue(_) | WithSignature(..));
    let moves_elements = matches!(
        kind,
        Intrinsic(Length | Append | Pop | HasKey | GetOrDefault | RemoveKey | EntryKey | EntryValue, _)
            | Runtime(ReserveArray | FillArray | MoveLast | RemoveElement | ReverseArray, _)
            | Runtime(SliceArray | ConcatArrays | SeekEntry, _)
    );
    wraps || unwraps || passes_on || calls || moves_elements
}
