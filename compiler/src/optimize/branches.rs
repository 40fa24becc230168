//! Tidies the graph: takes known branches, skips empty blocks, joins chains, and drops parameters
//! that always get the same value.

use cranelift_entity::SecondaryMap;

use crate::mir::cfg::{self, Cfg};
use crate::mir::{Block, Constant, Exit, Function, Substitution, Value};

pub fn simplify(function: &mut Function) {
    cfg::compact(function);
    drop_redundant_parameters(function);
    skip_empty_blocks(function);
    cfg::compact(function);
    join_chains(function);
    cfg::compact(function);
}

fn drop_redundant_parameters(function: &mut Function) {
    let mut incoming = SecondaryMap::<Block, Vec<&[Value]>>::new();
    for edge in
        function.blocks.values().flat_map(|block| block.exit.edges()).filter(|edge| !edge.args.is_empty())
    {
        incoming[edge.to].push(&edge.args);
    }
    let mut substitution = Substitution::default();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (block, edges) in incoming.iter().filter(|(_, edges)| !edges.is_empty()) {
            for (position, &param) in function.blocks[block].params.iter().enumerate() {
                let mut others =
                    edges.iter().map(|args| substitution.resolve(args[position])).filter(|&arg| arg != param);
                if let Some(first) = others.next().filter(|&first| others.all(|arg| arg == first))
                    && substitution.resolve(param) == param
                {
                    substitution.insert(param, first);
                    has_changed = true;
                }
            }
        }
    }
    if !substitution.is_empty() {
        function.retain_parameters(|param| substitution.resolve(param) == param);
        function.substitute(&substitution);
    }
}

/// Sends each edge on through blocks that only jump, or only branch on what the edge makes known.
fn skip_empty_blocks(function: &mut Function) {
    let mut uses = SecondaryMap::<Value, usize>::new();
    function.blocks.values().flat_map(|block| block.uses()).for_each(|value| uses[value] += 1);
    let cfg = Cfg::new(function);
    let mut is_skippable = SecondaryMap::<Block, bool>::new();
    for (block, data) in function.blocks.iter().filter(|(_, data)| data.insts.is_empty()) {
        let is_local = |&param: &Value| data.exit.uses().filter(|&used| used == param).count() == uses[param];
        let is_header = cfg.predecessors[block].iter().any(|&from| cfg.rank(from) >= cfg.rank(block));
        is_skippable[block] = !is_header && data.params.iter().all(is_local);
    }
    // Backwards, so that a chain of empty blocks is walked once.
    for &block in cfg.order.iter().rev() {
        let mut exit = std::mem::take(&mut function.blocks[block].exit);
        for edge in exit.edges_mut() {
            while is_skippable[edge.to]
                && let Exit::Jump(onward) = settle(function, function.exit_after(edge))
            {
                *edge = onward;
            }
        }
        exit = settle(function, exit);
        // A branch on a bool that was only just chosen belongs with each of the choices.
        if let Exit::Jump(edge) = &exit
            && is_skippable[edge.to]
            && matches!(&function.blocks[edge.to].exit, Exit::Branch(on, _) if function.blocks[edge.to].params.contains(on))
        {
            exit = settle(function, function.exit_after(edge));
        }
        function.blocks[block].exit = exit;
    }
}

fn settle(function: &Function, exit: Exit) -> Exit {
    if let Exit::Switch(switch) = &exit
        && let Some(value) = function.as_int(switch.value)
    {
        return Exit::Jump(switch.edge_for(value).clone());
    }
    let Exit::Branch(condition, [then, otherwise]) = exit else { return exit };
    match function.as_constant(condition) {
        Some(Constant::Bool(false)) => Exit::Jump(otherwise),
        Some(_) => Exit::Jump(then),
        None if then == otherwise => Exit::Jump(then),
        None => Exit::Branch(condition, [then, otherwise]),
    }
}

fn join_chains(function: &mut Function) {
    let cfg = Cfg::new(function);
    let mut substitution = Substitution::default();
    for &block in &cfg.order {
        while let Exit::Jump(edge) = function.blocks[block].exit.clone()
            && cfg.predecessors[edge.to].len() == 1
        {
            let next = std::mem::take(&mut function.blocks[edge.to]);
            next.params.iter().zip(edge.args).for_each(|(&param, arg)| substitution.insert(param, arg));
            let data = &mut function.blocks[block];
            data.insts.extend(next.insts);
            data.exit = next.exit;
            data.is_cold |= next.is_cold && matches!(data.exit, Exit::Unreachable);
        }
    }
    function.substitute(&substitution);
}
