//! Gives a loop that makes no calls its own copies of the values that come from outside.
//!
//! Cranelift's register allocator splits a value that is wanted in particular registers, as around
//! calls, twice at most. After that it gives up, and moves or reloads the value before every use,
//! in hot loops too. A copy that lives only in the loop has no such history.
//!
//! This runs after references have been counted, which takes no notice of copies.

use rustc_hash::FxHashMap;

use super::preheaders;
use crate::mir::cfg::Cfg;
use crate::mir::loops::{Loop, Loops};
use crate::mir::{Block, Constant, Function, Op, Repr, Unary, Value};

pub fn split(function: &mut Function) {
    let cfg = Cfg::new(function);
    let loops = Loops::new(&cfg);
    let is_quiet: Vec<bool> = loops.loops.iter().map(|each| each.is_quiet(function)).collect();
    for (index, each) in loops.loops.iter().enumerate() {
        let is_outermost = is_quiet[index] && !each.parent.is_some_and(|parent| is_quiet[parent]);
        if is_outermost && !function.blocks[each.header].is_cold {
            let preheader = preheaders::for_entries(function, &cfg, each.header);
            copy_into(function, each, preheader);
        }
    }
}

fn copy_into(function: &mut Function, each: &Loop, preheader: Block) {
    let varying = each.definitions(function);
    let hot = each.blocks.iter().map(|&block| &function.blocks[block]).filter(|data| !data.is_cold);
    let used =
        hot.flat_map(|data| data.insts.iter().flat_map(|inst| inst.registers()).chain(data.exit.operands()));
    let from_outside: Vec<Value> = used.copied().filter(|value| !varying.contains(value)).collect();

    let mut data = std::mem::take(&mut function.blocks[preheader]);
    let mut copy = |value: Value| match (function.as_constant(value), function.repr(value)) {
        // A float constant takes two instructions to make, and the register of an int besides.
        (Some(Constant::Float(_)), repr)
        | (None, repr @ (Repr::Int | Repr::Pointer | Repr::String | Repr::Object | Repr::Any)) => {
            function.compute(&mut data.insts, Op::Unary(Unary::Copy), &[value], repr, function.site)
        }
        _ => value,
    };
    let mut copies = FxHashMap::default();
    for value in from_outside {
        copies.entry(value).or_insert_with(|| copy(value));
    }
    data.exit.rewrite_uses(copy);
    function.blocks[preheader] = data;
    for &block in &each.blocks {
        function.blocks[block].rewrite_uses(|value| copies.get(&value).copied().unwrap_or(value));
    }
}
