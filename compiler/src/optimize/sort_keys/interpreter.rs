//! Runs a comparator on two symbolic elements.
//!
//! A run knows nothing of a key until it compares the two elements by it. It then stops, and starts again once for
//! each possible outcome. Anything else that mixes the two elements, or has an effect, ends the search.

use std::cmp::Ordering;

use commander_runtime::Export;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::purity::{can_run_early, is_key_function};
use super::terms::{Term, TermId, Terms};
use crate::mir::{
    Binary, Block, BlockData, Comparison, Constant, Edge, Exit, FuncId, Function, Inst, Op, Program, Repr,
    Unary, Value,
};
use crate::optimize::fold;

/// Instructions and blocks, in all runs together. It also ends loops.
const MOST_STEPS: usize = 30_000;
const DEEPEST_CALL: usize = 6;
const MOST_KEYS: usize = 6;

/// Stand-ins for one key of the left and the right element, which relate as the real ones are assumed to.
pub type Pair = (bool, bool);

pub struct Key {
    pub term: TermId,
    pub is_subtracted: bool,
}

/// One run that reached its end.
pub struct Outcome {
    /// By the position of the key. The run never asked about any other.
    pub assumed: FxHashMap<usize, Pair>,
    pub goes_first: bool,
}

#[derive(Default)]
pub struct Behaviour {
    pub terms: Terms,
    pub keys: Vec<Key>,
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Neither,
    Left,
    Right,
}

#[derive(Clone, Copy)]
enum Symbol {
    Term(TermId, Side),
    /// A number of which only the sign is known, such as `a.size - b.size`.
    Sign(Ordering),
}

enum Stop {
    /// The run needs an assumption about this key.
    Undecided(usize),
    Unsupported,
}

type Run<T> = Result<T, Stop>;

struct Frame<'f> {
    function: &'f Function,
    symbols: FxHashMap<Value, Symbol>,
}

struct Interpreter<'p> {
    program: &'p Program,
    found: Behaviour,
    assumed: FxHashMap<usize, Pair>,
    steps: usize,
}

/// The last two parameters of `probe` are the indexes of the elements that it compares.
pub fn explore(program: &Program, probe: FuncId) -> Option<Behaviour> {
    let mut this =
        Interpreter { program, found: Behaviour::default(), assumed: FxHashMap::default(), steps: 0 };
    let function = &program.functions[probe];
    let others = function.reprs(&function.params()[..function.params().len() - 2]).into_iter().enumerate();
    let mut args: Vec<_> = others.map(|(at, repr)| this.term(Term::Param(at, repr), Side::Neither)).collect();
    args.extend([Side::Left, Side::Right].map(|side| this.term(Term::Index, side)));

    let mut pending = vec![FxHashMap::default()];
    while let Some(assumed) = pending.pop() {
        this.assumed = assumed;
        match this.call(probe, args.clone(), 0).and_then(|answer| this.truth(answer[0])) {
            Ok(goes_first) => this.found.outcomes.push(Outcome { assumed: this.assumed.clone(), goes_first }),
            Err(Stop::Undecided(key)) => {
                // Bools stand for themselves, so there are two ways for them to tie.
                let is_bool = this.found.terms.repr(this.found.keys[key].term) == Repr::Bool;
                let pairs = [(false, true), (true, false), (false, false)];
                for pair in pairs.into_iter().chain(is_bool.then_some((true, true))) {
                    pending.push(this.assumed.clone().into_iter().chain([(key, pair)]).collect());
                }
            }
            Err(Stop::Unsupported) => return None,
        }
    }
    Some(this.found)
}

impl Interpreter<'_> {
    fn term(&mut self, term: Term, side: Side) -> Symbol {
        Symbol::Term(self.found.terms.add(term), side)
    }

    fn constant(&mut self, constant: Constant) -> Symbol {
        self.term(Term::Constant(constant), Side::Neither)
    }

    fn as_constant(&self, symbol: Symbol) -> Option<Constant> {
        let Symbol::Term(term, _) = symbol else { return None };
        if let Term::Constant(constant) = self.found.terms[term] { Some(constant) } else { None }
    }

    fn read(&mut self, frame: &Frame, values: &[Value]) -> Vec<Symbol> {
        let symbol = |&value: &Value| match frame.function.as_constant(value) {
            Some(constant) => self.constant(constant),
            None => frame.symbols[&value],
        };
        values.iter().map(symbol).collect()
    }

    fn call(&mut self, id: FuncId, mut args: Vec<Symbol>, depth: usize) -> Run<Vec<Symbol>> {
        let function = &self.program.functions[id];
        let (mut block, mut frame) = (Function::ENTRY, Frame { function, symbols: FxHashMap::default() });
        loop {
            let data = &function.blocks[block];
            self.steps += data.insts.len() + 1;
            if self.steps > MOST_STEPS || depth > DEEPEST_CALL {
                return Err(Stop::Unsupported);
            }
            frame.symbols.extend(data.params.iter().copied().zip(args));
            for inst in &data.insts {
                let operands = self.read(&frame, &inst.args);
                let results = self.execute(function, inst, operands, depth)?;
                frame.symbols.extend(inst.results.iter().copied().zip(results));
            }
            let operands = self.read(&frame, data.exit.operands());
            (block, args) = match &data.exit {
                Exit::Return(_) => return Ok(operands),
                Exit::Jump(edge) => (edge.to, self.read(&frame, &edge.args)),
                Exit::Branch(_, edges) => self.branch(&mut frame, operands[0], edges)?,
                _ => return Err(Stop::Unsupported),
            };
        }
    }

    /// Gives the next block and its arguments.
    fn branch(
        &mut self,
        frame: &mut Frame,
        condition: Symbol,
        edges: &[Edge; 2],
    ) -> Run<(Block, Vec<Symbol>)> {
        let Symbol::Term(term, _) = condition else { return Err(Stop::Unsupported) };
        let fails = |edge: &Edge| matches!(frame.function.blocks[edge.to].exit, Exit::Unreachable);
        let truth = match (&self.found.terms[term], edges.iter().position(fails)) {
            (Term::Constant(_), _) | (Term::Result(Op::Load(_), ..), None) => self.truth(condition)?,
            (_, Some(failing)) => self.require(condition, failing == 1).map(|()| failing == 1)?,
            // Keys are computed for every element, so a load that relies on the test must stay behind it.
            _ => return self.take_both(frame, condition, edges),
        };
        let edge = &edges[usize::from(!truth)];
        Ok((edge.to, self.read(frame, &edge.args)))
    }

    /// For a branch within one key, whose sides meet again after a block at most.
    fn take_both(
        &mut self,
        frame: &mut Frame,
        condition: Symbol,
        edges: &[Edge; 2],
    ) -> Run<(Block, Vec<Symbol>)> {
        let function = frame.function;
        let [then, otherwise] = edges.each_ref().map(|edge| match &function.blocks[edge.to] {
            BlockData { params, insts, exit: Exit::Jump(onward), .. } if params.is_empty() => {
                (&insts[..], onward)
            }
            _ => (&[][..], edge),
        });
        if then.1.to != otherwise.1.to {
            return Err(Stop::Unsupported);
        }
        for (truth, insts) in [(true, then.0), (false, otherwise.0)] {
            for inst in insts {
                let (&[result], true) = (&inst.results[..], can_run_early(inst.op)) else {
                    return Err(Stop::Unsupported);
                };
                let args = [vec![condition], self.read(frame, &inst.args)].concat();
                let (terms, side) = one_sided(&args)?;
                // Passes may run a load early, which is safe on any value but the placeholder of a guarded term.
                if terms.iter().any(|&term| matches!(self.found.terms[term], Term::Guarded(.., repr) if repr.is_counted() || repr == Repr::Pointer)) {
                    return Err(Stop::Unsupported);
                }
                let term = Term::Guarded(terms[0], truth, inst.op, terms[1..].into(), function.repr(result));
                frame.symbols.insert(result, self.term(term, side));
            }
        }
        let passed = self.read(frame, &then.1.args).into_iter().zip(self.read(frame, &otherwise.1.args));
        let choices = passed.map(|(then, otherwise)| {
            let (terms, side) = one_sided(&[condition, then, otherwise])?;
            Ok(self.term(Term::Choice([terms[0], terms[1], terms[2]]), side))
        });
        Ok((then.1.to, choices.collect::<Run<_>>()?))
    }

    fn require(&mut self, condition: Symbol, truth: bool) -> Run<()> {
        let Symbol::Term(term, _) = condition else { return Err(Stop::Unsupported) };
        // The indexes of the two elements are known to be in range.
        if !matches!(&self.found.terms[term], Term::Result(Op::Compare(Comparison::Below), args, _)
            if self.found.terms[args[0]] == Term::Index)
        {
            self.found.terms.add(Term::Requirement(term, truth));
        }
        Ok(())
    }

    fn execute(
        &mut self,
        function: &Function,
        inst: &Inst,
        args: Vec<Symbol>,
        depth: usize,
    ) -> Run<Vec<Symbol>> {
        match (inst.op, &inst.results[..]) {
            (Op::Call(callee), &[result])
                if one_sided(&args).is_ok() && is_key_function(&self.program.functions[callee]) =>
            {
                Ok(vec![self.compute(inst.op, &args, function.repr(result))?])
            }
            (Op::Call(callee), _) => self.call(callee, args, depth + 1),
            (Op::Check(_), _) => self.require(args[0], true).map(|()| Vec::new()),
            (Op::Runtime(Export::HasSortKeys, _), _) if depth == 0 => {
                Ok(vec![self.constant(Constant::Bool(true))])
            }
            (op, &[result]) if can_run_early(op) => {
                let result = match self.relate(op, &args)?.or_else(|| self.evaluate(op, &args)) {
                    Some(known) => known,
                    None => self.compute(op, &args, function.repr(result))?,
                };
                Ok(vec![result])
            }
            _ => Err(Stop::Unsupported),
        }
    }

    /// What is assumed of the term as a key.
    fn pair(&mut self, term: TermId, is_subtracted: bool) -> Run<Pair> {
        let keys = &mut self.found.keys;
        let key = keys.iter().position(|key| key.term == term).unwrap_or_else(|| {
            keys.push(Key { term, is_subtracted });
            keys.len() - 1
        });
        keys[key].is_subtracted |= is_subtracted;
        if key >= MOST_KEYS
            || !matches!(self.found.terms.repr(term), Repr::Int | Repr::Float | Repr::Bool | Repr::String)
        {
            return Err(Stop::Unsupported);
        }
        self.assumed.get(&key).copied().ok_or(Stop::Undecided(key))
    }

    fn truth(&mut self, symbol: Symbol) -> Run<bool> {
        match (self.as_constant(symbol), symbol) {
            (Some(Constant::Bool(truth)), _) => Ok(truth),
            (_, Symbol::Term(term, Side::Left)) => Ok(self.pair(term, false)?.0),
            (_, Symbol::Term(term, Side::Right)) => Ok(self.pair(term, false)?.1),
            _ => Err(Stop::Unsupported),
        }
    }

    /// The result of an operation that compares the elements by a key.
    fn relate(&mut self, op: Op, args: &[Symbol]) -> Run<Option<Symbol>> {
        let &[Symbol::Term(term, side), Symbol::Term(other, other_side)] = args else { return Ok(None) };
        // `x != x` asks whether a float is NaN, and the runtime refuses keys that are.
        let is_nan_test =
            op == Op::Compare(Comparison::NotEqual) && self.found.terms.repr(term) == Repr::Float;
        let comparison = match op {
            _ if term != other || side == Side::Neither || (side == other_side && !is_nan_test) => {
                return Ok(None);
            }
            // On references, such an instruction compares addresses.
            Op::Compare(comparison)
                if comparison == Comparison::Below || self.found.terms.repr(term).is_counted() =>
            {
                return Ok(None);
            }
            Op::Compare(comparison) => Some(comparison),
            Op::Runtime(Export::StringsEqual, _) => Some(Comparison::Equal),
            Op::Binary(Binary::Subtract) | Op::Runtime(Export::CompareStrings, _) => None,
            _ => return Ok(None),
        };
        let (left, right) = self.pair(term, op == Op::Binary(Binary::Subtract))?;
        let [first, second] = [side, other_side].map(|side| if side == Side::Left { left } else { right });
        Ok(Some(match comparison {
            Some(comparison) => self.constant(Constant::Bool(fold::holds(comparison, first.cmp(&second)))),
            None => Symbol::Sign(first.cmp(&second)),
        }))
    }

    /// The result of an operation on constants and signs.
    fn evaluate(&mut self, op: Op, args: &[Symbol]) -> Option<Symbol> {
        use Constant::{Bool, Float, Int};
        let is_zero = |constant| matches!(constant, Some(Int(0) | Float(0)));
        let known = [0, 1].map(|position| args.get(position).and_then(|&arg| self.as_constant(arg)));
        let constant = match (op, args, known) {
            (Op::Compare(Comparison::Below), ..) => return None,
            (Op::Select, _, [Some(Bool(truth)), _]) => return Some(args[if truth { 1 } else { 2 }]),
            (Op::Unary(Unary::Negate), &[Symbol::Sign(sign)], _) => {
                return Some(Symbol::Sign(sign.reverse()));
            }
            (Op::Compare(comparison), &[Symbol::Sign(sign), _], [_, right]) if is_zero(right) => {
                Bool(fold::holds(comparison, sign))
            }
            (Op::Compare(comparison), &[_, Symbol::Sign(sign)], [left, _]) if is_zero(left) => {
                Bool(fold::holds(comparison, sign.reverse()))
            }
            (Op::Compare(comparison), _, [Some(Int(x)), Some(Int(y))]) => {
                Bool(fold::holds(comparison, x.cmp(&y)))
            }
            (Op::Compare(comparison), _, [Some(Float(x)), Some(Float(y))]) => {
                Bool(fold::holds(comparison, f64::from_bits(x).partial_cmp(&f64::from_bits(y))?))
            }
            (Op::Binary(op), _, [Some(Int(x)), Some(Int(y))]) => Int(fold::evaluate(op, x, y)?),
            (Op::Binary(op), _, [Some(Bool(x)), Some(Bool(y))]) => {
                Bool(fold::evaluate(op, x.into(), y.into())? != 0)
            }
            (Op::Unary(Unary::Not), _, [Some(Bool(truth)), _]) => Bool(!truth),
            (Op::Unary(Unary::BoolToInt), _, [Some(Bool(truth)), _]) => Int(truth.into()),
            (Op::Unary(Unary::Negate), _, [Some(Int(x)), _]) => Int(x.wrapping_neg()),
            _ => return None,
        };
        Some(self.constant(constant))
    }

    fn compute(&mut self, op: Op, args: &[Symbol], repr: Repr) -> Run<Symbol> {
        let (operands, side) = one_sided(args)?;
        Ok(self.term(Term::Result(op, operands, repr), side))
    }
}

/// The operands of a new term, which may depend on one element but not on both.
fn one_sided(symbols: &[Symbol]) -> Run<(SmallVec<[TermId; 3]>, Side)> {
    let (mut terms, mut side) = (SmallVec::new(), Side::Neither);
    for &symbol in symbols {
        match symbol {
            Symbol::Term(term, Side::Neither) => terms.push(term),
            Symbol::Term(term, own) if side == Side::Neither || side == own => {
                terms.push(term);
                side = own;
            }
            _ => return Err(Stop::Unsupported),
        }
    }
    Ok((terms, side))
}
