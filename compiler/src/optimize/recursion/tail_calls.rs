//! Turns a function's last call of itself into a jump, also where an int is added to the result
//! afterwards, as in `return count(left) + count(right)`.
//!
//! The loop counts the calls that it stands for, so runaway recursion is still an error.

use commander_runtime::Export;

use crate::mir::{Binary, Block, Comparison, Edge, Exit, FuncId, Function, Inst, Op, Repr, Value, Values};
use crate::optimize::definitions::Definitions;

/// About as many of the smallest frames as the stack holds.
const DEEPEST: i64 = 16_000_000;

/// The end of a block that returns what the function's call of itself gives, plus `addend`.
struct TailCall {
    block: Block,
    position: usize,
    addend: Option<Value>,
}

pub fn make_loop(function: &mut Function, id: FuncId) {
    let tails: Vec<TailCall> = function.blocks.keys().filter_map(|block| find(function, id, block)).collect();
    if tails.is_empty() {
        return;
    }
    let definitions = Definitions::of_function(function);
    let must_end = tails.iter().all(|tail| nears_the_end(function, &definitions, tail));
    let accumulates = tails.iter().any(|tail| tail.addend.is_some());

    // The old entry becomes the header, with the depth and the sum as further parameters.
    let header = function.split(Function::ENTRY, 0);
    let [depth, sum] = [Repr::Int; 2].map(|repr| function.new_value(repr));
    let fresh: Vec<Value> =
        function.reprs(function.params()).into_iter().map(|repr| function.new_value(repr)).collect();
    let zero = function.int(0);
    let entry = &mut function.blocks[Function::ENTRY];
    entry.exit = Exit::Jump(Edge { to: header, args: fresh.iter().copied().chain([zero, zero]).collect() });
    function.blocks[header].params = [std::mem::replace(&mut entry.params, fresh), vec![depth, sum]].concat();

    for TailCall { block, position, addend } in tails {
        let block = if block == Function::ENTRY { header } else { block };
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        insts.truncate(position + 1);
        let Inst { mut args, site, .. } = insts.pop().expect("the call is there");
        let (one, deepest) = (function.int(1), function.int(DEEPEST));
        let deeper = function.compute(&mut insts, Op::Binary(Binary::Add), &[depth, one], Repr::Int, site);
        let has_room =
            function.compute(&mut insts, Op::Compare(Comparison::Less), &[deeper, deepest], Repr::Bool, site);
        insts.extend(
            (!must_end).then(|| function.new_inst(Op::Check(Export::FailStack), &[has_room], &[], site)),
        );
        insts.push(function.new_inst(Op::Poll, &[], &[], site));
        let total = function.compute(
            &mut insts,
            Op::Binary(Binary::Add),
            &[sum, addend.unwrap_or(zero)],
            Repr::Int,
            site,
        );
        args.extend([deeper, total]);
        (function.blocks[block].insts, function.blocks[block].exit) =
            (insts, Exit::Jump(Edge { to: header, args }));
    }
    for block in function.blocks.keys().filter(|_| accumulates) {
        if let Exit::Return(results) = function.blocks[block].exit.clone() {
            let mut insts = std::mem::take(&mut function.blocks[block].insts);
            let total = function.compute(
                &mut insts,
                Op::Binary(Binary::Add),
                &[sum, results[0]],
                Repr::Int,
                function.site,
            );
            (function.blocks[block].insts, function.blocks[block].exit) =
                (insts, Exit::Return([total][..].into()));
        }
    }
}

fn find(function: &Function, id: FuncId, block: Block) -> Option<TailCall> {
    let data = &function.blocks[block];
    let position = data.insts.iter().rposition(|inst| inst.op == Op::Call(id))?;
    let (results, returned) = (&data.insts[position].results[..], returned_by(function, &data.exit)?);
    let addend = match (&data.insts[position + 1..], results) {
        ([], _) if returned[..] == *results => None,
        ([add], &[result])
            if add.op == Op::Binary(Binary::Add)
                && function.results == [Repr::Int]
                && returned[..] == add.results[..] =>
        {
            match add.args[..] {
                [left, right] if (left == result) != (right == result) => {
                    Some(if left == result { right } else { left })
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(TailCall { block, position, addend })
}

/// Whether the function starts with `if (n < constant) return`, and the call makes `n` smaller.
fn nears_the_end(function: &Function, definitions: &Definitions, tail: &TailCall) -> bool {
    let Exit::Branch(condition, [base_case, _]) = &function.blocks[Function::ENTRY].exit else {
        return false;
    };
    let Some((Op::Compare(Comparison::Less | Comparison::LessEqual), &[n, bound])) =
        definitions.of(*condition)
    else {
        return false;
    };
    let Some(position) = function.params().iter().position(|&param| param == n) else { return false };
    let passed = function.blocks[tail.block].insts[tail.position].args[position];
    let (from, step) = definitions.as_offset(function, passed);
    let base_case = &function.blocks[base_case.to];
    from == n
        && step < 0
        && function.as_int(bound).is_some_and(|bound| bound >= 0)
        && base_case.insts.is_empty()
        && matches!(base_case.exit, Exit::Return(_))
}

/// What the exit returns, at once or by way of an empty block.
fn returned_by(function: &Function, exit: &Exit) -> Option<Values> {
    match exit {
        Exit::Return(values) => Some(values.clone()),
        Exit::Jump(edge) if function.blocks[edge.to].insts.is_empty() => {
            if let Exit::Return(values) = function.exit_after(edge) { Some(values) } else { None }
        }
        _ => None,
    }
}
