//! Counting around a guarded call that takes references over only if it succeeds.
//!
//! After `s = s + t` fails, a handler may still read `s`. It gets the offered count back, so it needs no count of
//! its own, and `s` is unique during the call.

use std::collections::BTreeSet;

use super::borrows::Hold;
use super::{Counter, Counting};
use crate::mir::{Comparison, Constant, Edge, Inst, Op, Repr, Value};

#[derive(Default)]
pub struct Offers {
    operands: Vec<Value>,
    /// Goes just before the call.
    pub preamble: Vec<Inst>,
    aliases: Vec<Alias>,
}

/// A value that only the handler needs, and that may be an offer under another name, as `s` is in `(s ?? "") + t`.
/// If it is, its count is suspended for the call. One of the two parts is the value, and the other is static.
struct Alias {
    value: Value,
    suspended: Value,
    kept: Value,
}

impl Counter<'_> {
    /// Takes the offers that can be moved out of `live`. `next` is the edge of success.
    pub(super) fn make_offers(&mut self, call: &Inst, next: &Edge, live: &mut BTreeSet<Value>) -> Offers {
        let (handovers, mut offers) = (self.handovers, Offers::default());
        let handover = handovers.at(self.function, call);
        let operands = handover.operands(call).filter(|&operand| self.holds.of(operand) != Hold::Free);
        offers.operands.extend(operands.filter(|_| handover.is_offer));
        for offer in offers.operands.clone() {
            if !self.is_needed_along(next, offer) {
                live.remove(&offer);
            }
            for &value in handovers.sources_of(self.id, offer) {
                let is_operand = call.args.iter().any(|&arg| self.holds.keeper(arg) == Some(value));
                let is_known = offers.aliases.iter().any(|alias| alias.value == value);
                // A loop may pass the call's own result for its next operand.
                let is_result = call.results.contains(&value);
                if live.contains(&value)
                    && !self.is_needed_along(next, value)
                    && !is_operand
                    && !is_known
                    && !is_result
                {
                    let alias = self.suspend(value, offer, call, &mut offers.preamble);
                    offers.aliases.push(alias);
                }
            }
        }
        offers
    }

    fn is_needed_along(&self, edge: &Edge, value: Value) -> bool {
        self.liveness.live_in[edge.to].binary_search(&value).is_ok()
            || edge.args.iter().any(|&arg| self.holds.keeper(arg) == Some(value))
    }

    fn suspend(&mut self, value: Value, offer: Value, call: &Inst, insts: &mut Vec<Inst>) -> Alias {
        let (function, site) = (&mut *self.function, call.site);
        let (repr, is_alike) = (function.repr(value), function.repr(value) == function.repr(offer));
        let sides = [value, offer].map(|side| match is_alike || function.repr(side) == Repr::Any {
            true => side,
            false => function.compute(insts, Op::ToAny, &[side], Repr::Any, site),
        });
        let is_offer = function.compute(insts, Op::Compare(Comparison::Equal), &sides, Repr::Bool, site);
        let nothing = function.constant(Constant::placeholder(repr));
        let suspended = function.compute(insts, Op::Select, &[is_offer, value, nothing], repr, site);
        let kept = function.compute(insts, Op::Select, &[is_offer, nothing, value], repr, site);
        insts.push(function.new_inst(Op::Release, &[suspended], &[], site));
        Alias { value, suspended, kept }
    }

    /// Corrects what is `held` on one of the guard's edges, and gives the counting that comes first there.
    pub(super) fn settle_offers(
        &self,
        offers: &Offers,
        has_unwound: bool,
        held: &mut Vec<Value>,
    ) -> Counting {
        if !has_unwound {
            held.retain(|&value| offers.aliases.iter().all(|alias| alias.value != value));
            return offers.aliases.iter().map(|alias| (Op::Release, alias.kept)).collect();
        }
        let mut counting: Counting =
            offers.aliases.iter().map(|alias| (Op::Retain, alias.suspended)).collect();
        for &offer in &offers.operands {
            match held.binary_search(&offer) {
                Err(position) if self.holds.of(offer) == Hold::Owned => held.insert(position, offer),
                _ => counting.push((Op::Release, offer)),
            }
        }
        counting
    }
}
