//! Appends instructions to one function.

use commander_runtime::Export;
use commander_runtime::abi::Effect;
use rustc_hash::FxHashMap;

use super::Lowerer;
use super::scopes::Scope;
use crate::check::symbols::{GroupId, SymbolId};
use crate::check::typed::{InstanceId, Variable};
use crate::check::types::{Ty, TyKind};
use crate::mir::{
    Access, Binary, Block, Comparison, Constant, Edge, Exit, FuncId, Function, Op, Region, Repr, Site,
    SiteId, Subject, Unary, Value, Values, Var, cfg, frames, variables,
};
use crate::source::Span;

pub struct Builder<'l, 'c> {
    pub lowerer: &'l mut Lowerer<'c>,
    id: FuncId,
    pub function: Function,
    pub block: Block,
    /// Where the instructions being added come from.
    pub span: Span,
    site: SiteId,
    /// Absent in an adapter, which has no variables.
    pub instance: Option<InstanceId>,
    pub variables: FxHashMap<Variable, Vec<Var>>,
    /// The environments of the runs of functions declared so far, and the function's own.
    pub environments: FxHashMap<GroupId, Var>,
    /// The first slot of each name in its own environment, once one has been needed.
    pub captured_at: FxHashMap<SymbolId, usize>,
    /// One for each slot of the function's result.
    pub results: Vec<Var>,
    /// The variable that is being given a value, or whose field or element is.
    pub assigned: Option<Variable>,
    /// What an early exit has to leave, innermost last.
    pub scopes: Vec<Scope>,
    /// Where unwinding goes, innermost last.
    pub handlers: Vec<Block>,
}

/// Consecutive slots of memory.
#[derive(Clone, Copy)]
pub struct Place {
    pub owner: Value,
    pub base: Value,
    pub index: Value,
    pub access: Access,
}

impl<'c> Lowerer<'c> {
    /// Gives a declared function its body.
    pub fn build(
        &mut self,
        id: FuncId,
        instance: Option<InstanceId>,
        body: impl FnOnce(&mut Builder<'_, 'c>),
    ) {
        let mut function = self.program.functions[id].clone();
        let results = function.results.iter().map(|&repr| function.vars.push(repr)).collect();
        let (site, span) = (function.site, self.program.sites[function.site].span);
        let mut builder = Builder {
            lowerer: self,
            id,
            function,
            block: Function::ENTRY,
            span,
            site,
            instance,
            variables: FxHashMap::default(),
            environments: FxHashMap::default(),
            captured_at: FxHashMap::default(),
            results,
            assigned: None,
            scopes: Vec::new(),
            handlers: Vec::new(),
        };
        body(&mut builder);
        // A function that has a result cannot reach its end.
        if builder.function.results.is_empty() {
            builder.end(Exit::Return(Values::new()));
        }
        let mut function = builder.function;
        frames::evict_variables(&mut function, &mut self.program.statics);
        variables::promote(&mut function);
        cfg::compact(&mut function);
        self.program.functions[id] = function;
    }
}

impl<'c> Builder<'_, 'c> {
    pub fn kind(&self, ty: Ty) -> &'c TyKind {
        self.lowerer.checked.types.kind(ty)
    }

    pub fn slots(&mut self, ty: Ty) -> Vec<Repr> {
        self.lowerer.layouts.slots(ty)
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.function.constant(constant)
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.function.int(value)
    }

    pub fn float(&mut self, value: f64) -> Value {
        self.constant(Constant::Float(value.to_bits()))
    }

    pub fn string(&mut self, bytes: &[u8]) -> Value {
        let id = self.lowerer.string(bytes);
        self.constant(Constant::String(id))
    }

    pub fn nothing(&mut self) -> Value {
        self.constant(Constant::Nothing(Repr::Object))
    }

    pub fn placeholders(&mut self, reprs: &[Repr]) -> Values {
        reprs.iter().map(|&repr| self.constant(Constant::placeholder(repr))).collect()
    }

    fn site(&mut self) -> SiteId {
        let sites = &mut self.lowerer.program.sites;
        if sites[self.site].span != self.span {
            self.site = sites.push(Site { span: self.span, function: self.id, inlined_at: None });
        }
        self.site
    }

    pub fn emit(&mut self, op: Op, args: &[Value], results: &[Repr]) -> Values {
        let site = self.site();
        let inst = self.function.new_inst(op, args, results, site);
        let results = inst.results[..].into();
        self.function.blocks[self.block].insts.push(inst);
        if let Some(&handler) = self.handlers.last().filter(|_| op.can_unwind()) {
            let next = self.new_block();
            self.function.blocks[next].is_cold = self.function.blocks[self.block].is_cold;
            self.end_and_enter(Exit::Guard([next.into(), handler.into()]), next);
        }
        results
    }

    pub fn unary(&mut self, op: Unary, operand: Value, result: Repr) -> Value {
        self.emit(Op::Unary(op), &[operand], &[result])[0]
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.emit(Op::Binary(op), &[left, right], &[self.function.repr(left)])[0]
    }

    pub fn add(&mut self, value: Value, amount: i64) -> Value {
        let amount = self.int(amount);
        self.binary(Binary::Add, value, amount)
    }

    pub fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> Value {
        self.emit(Op::Compare(comparison), &[left, right], &[Repr::Bool])[0]
    }

    pub fn runtime(&mut self, export: Export, args: &[Value]) -> Values {
        self.runtime_on(export, Subject::Unknown, args)
    }

    pub fn runtime_on(&mut self, export: Export, subject: Subject, args: &[Value]) -> Values {
        let signature = export.signature();
        let fails = signature.effect == Effect::Fails;
        self.function.blocks[self.block].is_cold |= fails;
        let args: Values = args
            .iter()
            .zip(signature.params)
            .map(|(&arg, &passing)| self.cast(arg, Repr::of(passing)))
            .collect();
        let results =
            self.emit(Op::Runtime(export, subject), &args, signature.result.map(Repr::of).as_slice());
        if fails {
            self.end(Exit::Unreachable);
        }
        results
    }

    /// Between an `any` and a string or an object. Whoever asks for the latter knows that the `any` holds it.
    pub fn cast(&mut self, value: Value, to: Repr) -> Value {
        match self.function.repr(value) {
            from if from == to => value,
            _ if self.function.as_constant(value) == Some(Constant::Nothing(Repr::Object)) => {
                self.constant(Constant::Nothing(to))
            }
            Repr::Any => self.emit(Op::FromAny, &[value], &[to])[0],
            _ => self.emit(Op::ToAny, &[value], &[to])[0],
        }
    }

    pub fn check(&mut self, holds: Value, failure: Export, details: &[Value]) {
        self.emit(Op::Check(failure), &[&[holds], details].concat(), &[]);
    }

    pub fn new_block(&mut self) -> Block {
        self.function.new_block(&[])
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.new_block();
        self.function.blocks[block].is_cold = true;
        block
    }

    pub fn end_and_enter(&mut self, exit: Exit, next: Block) {
        let site = matches!(exit, Exit::Return(_)).then(|| self.site());
        let data = &mut self.function.blocks[self.block];
        (data.exit, data.return_site) = (exit, site);
        self.block = next;
    }

    /// Whatever is added next cannot be reached.
    pub fn end(&mut self, exit: Exit) {
        let nowhere = self.new_block();
        self.end_and_enter(exit, nowhere);
    }

    pub fn jump(&mut self, to: Block) {
        self.end(Exit::Jump(to.into()));
    }

    pub fn fall_into(&mut self, next: Block) {
        self.end_and_enter(Exit::Jump(next.into()), next);
    }

    /// Branches, and goes on where the condition holds.
    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        self.end_and_enter(Exit::Branch(condition, [then.into(), otherwise.into()]), then);
    }

    /// Ends the block by passing values to the parameters of another.
    pub fn pass(&mut self, to: Block, args: Values) {
        self.end(Exit::Jump(Edge { to, args }));
    }

    /// Goes on in the block, and gives its parameters.
    pub fn enter(&mut self, block: Block) -> Values {
        self.block = block;
        self.function.blocks[block].params[..].into()
    }

    /// The values of one side or the other.
    pub fn choose(
        &mut self,
        condition: Value,
        reprs: &[Repr],
        then: impl FnOnce(&mut Self) -> Values,
        otherwise: impl FnOnce(&mut Self) -> Values,
    ) -> Values {
        let (then_block, otherwise_block, done) =
            (self.new_block(), self.new_block(), self.function.new_block(reprs));
        self.branch(condition, then_block, otherwise_block);
        let values = then(self);
        self.pass(done, values);
        self.block = otherwise_block;
        let values = otherwise(self);
        self.pass(done, values);
        self.enter(done)
    }

    /// A variable for each value, set to it.
    pub fn new_vars(&mut self, values: &[Value]) -> Vec<Var> {
        let vars: Vec<_> =
            values.iter().map(|&value| self.function.vars.push(self.function.repr(value))).collect();
        self.set(&vars, values);
        vars
    }

    pub fn get(&mut self, vars: &[Var]) -> Values {
        vars.iter().map(|&var| self.emit(Op::Get(var), &[], &[self.function.vars[var]])[0]).collect()
    }

    pub fn set(&mut self, vars: &[Var], values: &[Value]) {
        for (&var, &value) in vars.iter().zip(values) {
            self.emit(Op::Set(var), &[value], &[]);
        }
    }

    /// Memory at a fixed offset from `base`, which also keeps it alive.
    pub fn place(&mut self, base: Value, region: Region, offset: usize) -> Place {
        Place { owner: base, base, index: self.int(0), access: Access::slot(region, offset) }
    }

    pub fn load(&mut self, place: Place, reprs: &[Repr]) -> Values {
        let args = [place.owner, place.base, place.index];
        (0..)
            .zip(reprs)
            .map(|(slot, &repr)| self.emit(Op::Load(place.slot(slot)), &args, &[repr])[0])
            .collect()
    }

    pub fn load_at(&mut self, base: Value, region: Region, offset: usize, repr: Repr) -> Value {
        let place = self.place(base, region, offset);
        self.load(place, &[repr])[0]
    }

    /// `op` is `Op::Store` or `Op::Initialize`.
    pub fn write(&mut self, op: fn(Access) -> Op, place: Place, values: &[Value]) {
        for (slot, &value) in (0..).zip(values) {
            self.emit(op(place.slot(slot)), &[place.owner, place.base, place.index, value], &[]);
        }
    }
}

impl Place {
    fn slot(self, slot: u32) -> Access {
        let region = match self.access.region {
            Region::Field(tuple, first) if first != Region::ANY_FIELD => Region::Field(tuple, first + slot),
            region => region,
        };
        Access { region, offset: self.access.offset + slot * SLOT as u32, ..self.access }
    }
}

pub const SLOT: usize = size_of::<commander_runtime::layout::Slot>();
