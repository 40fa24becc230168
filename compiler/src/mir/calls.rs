//! Which functions call which.
//!
//! Calls through a pointer go to one extra node, which in turn calls every function that has its
//! address taken.

use cranelift_entity::EntityRef;

use super::{FuncId, Op, Program};

pub struct CallGraph {
    /// Indexed by node: a function's index, or [`Self::indirect`].
    callees: Vec<Vec<usize>>,
    /// The strongly connected components that can run, callees before their callers.
    components: Vec<Vec<usize>>,
    component_of: Vec<Option<usize>>,
}

impl CallGraph {
    pub fn new(program: &Program) -> Self {
        let indirect = program.functions.len();
        let mut callees: Vec<Vec<usize>> = (program.functions.values())
            .map(|function| function.insts().filter_map(|inst| node_called(inst.op, indirect)).collect())
            .collect();
        let statics = &program.statics;
        let by_callable = statics.callables.values().map(|callable| callable.code);
        let by_type = statics.infos.values().filter_map(|info| info.dynamic_call);
        callees.push(by_callable.chain(by_type).map(FuncId::index).collect());
        for list in &mut callees {
            list.sort_unstable();
            list.dedup();
        }
        let mut graph = Self { component_of: vec![None; callees.len()], callees, components: Vec::new() };
        let mut search = Search { numbers: vec![0; indirect + 1], stack: Vec::new(), count: 0 };
        for root in [indirect, program.main.index()] {
            if search.numbers[root] == 0 {
                graph.visit(root, &mut search);
            }
        }
        graph
    }

    /// Tarjan's algorithm. Gives the lowest number that the node can reach.
    fn visit(&mut self, node: usize, search: &mut Search) -> u32 {
        search.count += 1;
        search.numbers[node] = search.count;
        let (mut lowest, height) = (search.count, search.stack.len());
        search.stack.push(node);
        for position in 0..self.callees[node].len() {
            let callee = self.callees[node][position];
            if search.numbers[callee] == 0 {
                lowest = lowest.min(self.visit(callee, search));
            } else if self.component_of[callee].is_none() {
                lowest = lowest.min(search.numbers[callee]);
            }
        }
        if lowest == search.numbers[node] {
            let members = search.stack.split_off(height);
            members.iter().for_each(|&member| self.component_of[member] = Some(self.components.len()));
            self.components.push(members);
        }
        lowest
    }

    pub fn indirect(&self) -> usize {
        self.callees.len() - 1
    }

    /// The node that an instruction calls.
    pub fn called_by(&self, op: Op) -> Option<usize> {
        node_called(op, self.indirect())
    }

    pub fn callees(&self, node: usize) -> &[usize] {
        &self.callees[node]
    }

    pub fn components(&self) -> &[Vec<usize>] {
        &self.components
    }

    pub fn function(&self, node: usize) -> Option<FuncId> {
        (node != self.indirect()).then(|| FuncId::new(node))
    }

    /// Every function that can run, callees before their callers.
    pub fn bottom_up(&self) -> impl Iterator<Item = FuncId> {
        self.components.iter().flatten().filter_map(|&node| self.function(node))
    }

    pub fn is_reachable(&self, function: FuncId) -> bool {
        self.component_of[function.index()].is_some()
    }

    pub fn has_address_taken(&self, function: FuncId) -> bool {
        self.callees[self.indirect()].binary_search(&function.index()).is_ok()
    }

    pub fn are_in_one_cycle(&self, left: usize, right: usize) -> bool {
        self.component_of[left] == self.component_of[right]
    }

    pub fn is_recursive(&self, function: FuncId) -> bool {
        self.callees[function.index()].iter().any(|&callee| self.are_in_one_cycle(function.index(), callee))
    }
}

struct Search {
    /// In order of discovery, from 1.
    numbers: Vec<u32>,
    stack: Vec<usize>,
    count: u32,
}

fn node_called(op: Op, indirect: usize) -> Option<usize> {
    match op {
        Op::Call(function) => Some(function.index()),
        Op::CallIndirect => Some(indirect),
        _ => None,
    }
}
