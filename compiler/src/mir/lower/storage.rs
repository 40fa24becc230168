//! Where variables live: in registers, in globals, in shared cells or in an environment.

use super::Mode;
use super::builder::{Builder, Place};
use super::descriptions::Described;
use crate::check::symbols::{FunctionId, GroupId, SymbolId};
use crate::check::typed::{InstanceId, Variable};
use crate::check::types::Ty;
use crate::mir::{Constant, Global, Op, Region, Repr, Value, Values, Var, record_offset};

/// Somewhere that a value can be read from and written to.
pub enum Storage {
    Registers(Vec<Var>),
    Memory(Place),
}

impl Builder<'_, '_> {
    pub fn instance(&self) -> InstanceId {
        self.instance.expect("only the script's own functions have variables")
    }

    pub fn declare(&mut self, variable: Variable, ty: Ty, values: &[Value]) {
        let vars = match variable {
            Variable::Named(symbol) if self.is_global(symbol) => {
                let place = self.global_place(symbol);
                return self.write(Op::Store, place, values);
            }
            Variable::Named(symbol) if self.lowerer.layouts.is_in_cell(symbol) => {
                let cell = self.new_record(Described::Cell(ty), values);
                self.new_vars(&[cell])
            }
            _ => self.new_vars(values),
        };
        self.variables.insert(variable, vars);
    }

    pub fn read_variable(&mut self, variable: Variable, ty: Ty) -> Values {
        match variable {
            Variable::Named(symbol)
                if !self.is_global(symbol) && !self.lowerer.layouts.is_in_cell(symbol) =>
            {
                self.handle(symbol)
            }
            _ => {
                let storage = self.storage(variable);
                self.read(&storage, ty)
            }
        }
    }

    pub fn storage(&mut self, variable: Variable) -> Storage {
        match variable {
            Variable::Named(symbol) if self.is_global(symbol) => Storage::Memory(self.global_place(symbol)),
            Variable::Named(symbol) if self.lowerer.layouts.is_in_cell(symbol) => {
                let cell = self.handle(symbol)[0];
                Storage::Memory(self.place(cell, Region::Cell(symbol), record_offset(0)))
            }
            _ => Storage::Registers(self.variables[&variable].clone()),
        }
    }

    pub fn read(&mut self, storage: &Storage, ty: Ty) -> Values {
        match storage {
            Storage::Registers(vars) => self.get(vars),
            Storage::Memory(place) => {
                let slots = self.slots(ty);
                self.load(*place, &slots)
            }
        }
    }

    pub fn store(&mut self, storage: &Storage, values: &[Value]) {
        match storage {
            Storage::Registers(vars) => self.set(vars, values),
            Storage::Memory(place) => self.write(Op::Store, *place, values),
        }
    }

    /// Top-level variables stay in registers unless something else needs to find them.
    fn is_global(&self, id: SymbolId) -> bool {
        let symbol = &self.lowerer.checked.symbols.symbols[id];
        let is_shared = symbol.is_captured
            || self.lowerer.program.mode == Mode::Interactive
            || self.lowerer.shared_by_parts.contains(&id);
        symbol.is_top_level && is_shared && symbol.fixed_function().is_none()
    }

    fn global_place(&mut self, symbol: SymbolId) -> Place {
        let checked = self.lowerer.checked;
        let slots = self.slots(checked.type_of(symbol, self.instance()));
        let name = format!("{}.{}", checked.symbols.symbols[symbol].name.text, symbol.as_u32());
        self.place_of(Global { name, slots, is_set_before_use: true })
    }

    pub fn place_of(&mut self, global: Global) -> Place {
        let global = self.lowerer.global(global);
        let address = self.constant(Constant::Global(global));
        self.place(address, Region::Global(global), 0)
    }

    /// What a closure keeps of a local name: its cell if it has one, else its value.
    fn handle(&mut self, id: SymbolId) -> Values {
        let checked = self.lowerer.checked;
        if let Some(function) = checked.symbols.symbols[id].fixed_function()
            && let Some(closure) = self.known_closure(function)
        {
            return closure;
        }
        if let Some(vars) = self.variables.get(&Variable::Named(id)).cloned() {
            return self.get(&vars);
        }
        let function = checked.instances[self.instance()].key.function;
        let environment = self.known_closure(function).expect("a function has its own environment")[0];
        if self.captured_at.is_empty() {
            let mut start = 0;
            for &captured in checked.symbols.captures(function) {
                self.captured_at.insert(captured, start);
                start += self.handle_slots(captured).len();
            }
        }
        let start = self.captured_at[&id];
        let (place, slots) =
            (self.place(environment, Region::Immutable, record_offset(start)), self.handle_slots(id));
        self.load(place, &slots)
    }

    fn handle_slots(&mut self, symbol: SymbolId) -> Vec<Repr> {
        if self.lowerer.layouts.is_in_cell(symbol) {
            return vec![Repr::Object];
        }
        self.slots(self.lowerer.checked.type_of(symbol, self.instance()))
    }

    /// The closure of a function that captures nothing, or whose environment is at hand.
    pub fn known_closure(&mut self, function: FunctionId) -> Option<Values> {
        if self.lowerer.layouts.environment_slot(function).is_none() {
            return Some(Values::new());
        }
        let var = *self.environments.get(&self.lowerer.checked.symbols.functions[function].group)?;
        Some(self.get(&[var]))
    }

    /// Gathers what a group of functions captures.
    pub fn make_environment(&mut self, group: GroupId) {
        let captures = &self.lowerer.checked.symbols.groups[group].captures;
        if !captures.is_empty() {
            let slots: Values = captures.iter().flat_map(|&symbol| self.handle(symbol)).collect();
            let environment = self.new_record(Described::Environment(group, self.instance()), &slots);
            let var = self.new_vars(&[environment])[0];
            self.environments.insert(group, var);
        }
    }

    pub fn new_record(&mut self, described: Described, slots: &[Value]) -> Value {
        let info = self.lowerer.info(described);
        self.emit(Op::NewRecord(info), slots, &[Repr::Object])[0]
    }
}
