//! The top level of a file, and the start of the script.
//!
//! A long top level is cut into parts, each a function of its own. Register allocation is worse
//! than linear, and one function can only use one core.

use commander_runtime::Export;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::{Lowerer, Mode};
use crate::check::typed::{ExprKind, InstanceId, Stmt, Variable};
use crate::mir::{Constant, Global, Op, Repr, Values};
use crate::source::Span;

/// In nodes of the typed tree. A top level of up to two parts stays whole.
const PART_SIZE: usize = 500;

impl Builder<'_, '_> {
    pub fn top_level(&mut self, statements: &[Stmt]) {
        self.function.is_top_level = true;
        let parts = cut(statements);
        if parts.iter().filter(|part| !is_defer(&part[0])).count() <= 2 {
            return self.statements(statements);
        }
        let mut first_users = FxHashMap::default();
        for (number, part) in parts.iter().enumerate() {
            let mut note_use = |kind: &ExprKind| {
                if let ExprKind::Variable(Variable::Named(symbol))
                | ExprKind::Declare(Variable::Named(symbol), _) = *kind
                    && *first_users.entry(symbol).or_insert(number) != number
                {
                    self.lowerer.shared_by_parts.insert(symbol);
                }
            };
            part.iter().for_each(|statement| statement.walk(&mut |expr| note_use(&expr.kind)));
        }
        self.call_parts(&parts);
    }

    fn call_parts(&mut self, parts: &[&[Stmt]]) {
        for (number, &part) in parts.iter().enumerate() {
            if let Stmt::Defer(deferred, span) = &part[0] {
                return self.defer(deferred, *span, |this| this.call_parts(&parts[number + 1..]));
            }
            self.span = self.lowerer.nowhere();
            let function = self.lowerer.declare("", &[], Vec::new(), self.span);
            self.lowerer.build(function, self.instance, |builder| {
                builder.function.is_top_level = true;
                builder.statements(part);
            });
            self.emit(Op::Call(function), &[], &[]);
        }
    }

    /// A file counts as imported only once it has finished, since only then do its variables exist.
    pub fn import(&mut self, module: InstanceId, span: Span) {
        self.span = span;
        let flag = self.place_of(Global {
            name: format!("imported.{module}"),
            slots: vec![Repr::Bool],
            is_set_before_use: false,
        });
        let is_imported = self.load(flag, &[Repr::Bool])[0];
        let run = |this: &mut Self| {
            let (function, done) = (this.lowerer.function_of(module), this.constant(Constant::Bool(true)));
            this.emit(Op::Call(function), &[], &[]);
            this.write(Op::Store, flag, &[done]);
            Values::new()
        };
        self.choose(is_imported, &[], |_| Values::new(), run);
    }
}

fn is_defer(statement: &Stmt) -> bool {
    matches!(statement, Stmt::Defer(..))
}

/// Each `defer` is a part by itself.
fn cut(statements: &[Stmt]) -> Vec<&[Stmt]> {
    let mut size = 0;
    let belong_together = |earlier: &Stmt, next: &Stmt| {
        earlier.walk(&mut |_| size += 1);
        let has_room = size < PART_SIZE && !is_defer(earlier) && !is_defer(next);
        size *= usize::from(has_room);
        has_room
    };
    statements.chunk_by(belong_together).collect()
}

impl Lowerer<'_> {
    /// Puts in front of the script what has to happen before its first statement.
    pub fn prepare_start(&mut self) {
        use Export::{AddWord, AddWords, OpenCommandLines, RunAll};
        let starts_programs = self.program.mode == Mode::Interactive
            || (self.program.functions.values().flat_map(|function| function.insts())).any(|inst| {
                matches!(inst.op, Op::Runtime(AddWord | AddWords | OpenCommandLines | RunAll, _))
            });
        let (options, about) = (&self.checked.usage.options, &self.checked.usage.about);
        let (main, span) = (self.program.main, self.nowhere());
        let start = self.declare("", &[], Vec::new(), span);
        self.build(start, None, |builder| {
            builder.function.is_top_level = true;
            if starts_programs {
                builder.runtime(Export::ShareInput, &[]);
            }
            for option in options {
                let (names, help) = (builder.string(&option.names), builder.string(&option.help));
                let (kind, default) =
                    (builder.int(option.kind as i64), builder.string(option.default.as_bytes()));
                builder.runtime(Export::DeclareOption, &[names, help, kind, default]);
            }
            if let Some((texts, _)) = about {
                let texts = texts.each_ref().map(|text| builder.string(text));
                builder.runtime(Export::DescribeUsage, &texts);
            }
            if !options.is_empty() || about.is_some() {
                builder.runtime(Export::ParseOptions, &[]);
            }
            builder.emit(Op::Call(main), &[], &[]);
        });
        self.program.main = start;
    }
}
