//! Visits the tree in the order in which it runs, opening and closing scopes.

use super::{Exits, Resolver};
use crate::check::arguments::Parameter;
use crate::check::symbols::{FunctionId, FunctionSyntax, Group, SymbolKind};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::{
    BinaryOp, Body, Command, CommandList, Expr, ExprKind, Function, Name, NamedValue, Param, Pattern,
    Pipeline, Stmt, StmtKind, StringPart, WordPiece,
};
use crate::syntax::keywords;

impl<'a> Resolver<'a, '_> {
    pub(super) fn statements(&mut self, statements: &'a [Stmt]) {
        for run in crate::check::runs(statements) {
            match run[0].kind {
                StmtKind::Function { .. } => self.function_run(run),
                _ if run[0].declares_type() => self.type_run(run),
                _ => self.statement(&run[0]),
            }
        }
        let is_return = |statement: &Stmt| matches!(statement.kind, StmtKind::Return(_));
        if let Some([exit, next]) = statements.windows(2).find(|pair| is_return(&pair[0])) {
            self.diagnostics.push(
                Diagnostic::error(next.span, "this code can never run")
                    .secondary(exit.span, "the function returns here")
                    .help("remove it, or move it above the `return`"),
            );
        }
    }

    fn body(&mut self, body: &'a Stmt) {
        self.scoped(|this| this.statements(std::slice::from_ref(body)));
    }

    fn body_with(&mut self, exits: Exits, body: &'a Stmt) {
        let outer = std::mem::replace(&mut self.exits, exits);
        self.body(body);
        self.exits = outer;
    }

    fn loop_body(&mut self, body: &'a Stmt) {
        self.body_with(Exits { has_loop: true, ..self.exits }, body);
    }

    fn function_run(&mut self, run: &'a [Stmt]) {
        let group = self.symbols.groups.push(Group::default());
        let mut declared = Vec::new();
        for statement in run {
            if let StmtKind::Function { name, function } = &statement.kind {
                let id =
                    self.new_function(&name.text, name.span, FunctionSyntax::Written(function), Some(group));
                self.declare(name, SymbolKind::Function(id));
                declared.push((id, function));
            }
        }
        for (id, function) in declared {
            self.function(id, function);
        }
    }

    fn function(&mut self, id: FunctionId, function: &'a Function) {
        let params = function.params.iter().map(|Param { name, ty, default, .. }| Parameter {
            name: Some(&name.text),
            ty: ty.as_ref().map(|ty| self.ty(ty)),
            has_default: default.is_some(),
        });
        self.symbols.functions[id].params = params.collect();
        self.symbols.functions[id].result = function.returns.as_ref().map(|ty| self.ty(ty));
        self.within(id, |this| {
            function.params.iter().for_each(|param| this.declare_parameter(param));
            this.result(&function.body);
        });
    }

    /// The body of a function or an arm.
    pub(super) fn result(&mut self, body: &'a Body) {
        match body {
            Body::Expr(result) => self.expr(result),
            Body::Stmt(body) => self.body(body),
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Expr(value) => {
                let reported = self.diagnostics.len();
                self.expr(value);
                self.explain_path_as_division(value, reported);
            }
            StmtKind::Print { value, .. } | StmtKind::Throw(value) => self.expr(value),
            StmtKind::Declare { is_let, binding, value } => {
                binding.ty.iter().for_each(|ty| self.annotate(&binding.name, ty));
                if let Some(value) = value {
                    self.initialisers.push((binding.name.span, value.span));
                    self.expr(value);
                }
                match self.find_here(&binding.name.text) {
                    _ if *is_let => self.declare_with_let(&binding.name),
                    Some(earlier) if !binding.is_const => self.assign(&binding.name, earlier),
                    _ => self.declare_binding(binding, value.as_ref()),
                }
            }
            StmtKind::Unpack { is_let, names, value } => {
                self.expr(value);
                let bind = if *is_let { Self::declare_with_let } else { Self::assign_or_declare };
                names.iter().filter(|name| name.text != "_").for_each(|name| bind(self, name));
            }
            StmtKind::Function { .. } => self.function_run(std::slice::from_ref(statement)),
            StmtKind::TypeAlias { .. } | StmtKind::Record { .. } | StmtKind::Variants { .. } => {
                self.type_run(std::slice::from_ref(statement));
            }
            StmtKind::Alias { name, command } => {
                let id = self.new_function(&name.text, name.span, FunctionSyntax::Alias(command), None);
                self.within(id, |this| this.command(command, Some(&name.text)));
                self.declare(name, SymbolKind::Alias(id));
            }
            StmtKind::Import { name, .. } => self.import(statement.span, name.as_ref()),
            StmtKind::Match(choice) => self.match_arms(choice),
            StmtKind::Block(statements) => self.scoped(|this| this.statements(statements)),
            StmtKind::If { branches, otherwise } => self.scoped(|this| {
                for branch in branches {
                    this.expr(&branch.condition);
                    this.body(&branch.body);
                }
                otherwise.iter().for_each(|body| this.body(body));
            }),
            StmtKind::While { condition, body } => self.scoped(|this| {
                this.expr(condition);
                this.loop_body(body);
            }),
            StmtKind::DoWhile { body, condition } => {
                self.loop_body(body);
                self.optional_expr(condition);
            }
            StmtKind::For { start, condition, step, body } => self.scoped(|this| {
                start.iter().for_each(|start| this.statement(start));
                condition.iter().for_each(|condition| this.expr(condition));
                this.loop_body(body);
                step.iter().for_each(|step| this.expr(step));
            }),
            StmtKind::ForEach { pattern, source, body } => self.scoped(|this| {
                this.optional_expr(source);
                let names = match pattern {
                    Pattern::Name(name) => std::slice::from_ref(name),
                    Pattern::Tuple(names) => names,
                };
                for name in names.iter().filter(|name| name.text != "_") {
                    this.declare(name, SymbolKind::Variable);
                }
                this.loop_body(body);
            }),
            StmtKind::Break => self.jump("break", "a loop", self.exits.has_loop, statement.span),
            StmtKind::Continue => self.jump("continue", "a loop", self.exits.has_loop, statement.span),
            StmtKind::Return(value) => {
                self.jump("return", "a function", self.exits.has_function, statement.span);
                value.iter().for_each(|value| self.expr(value));
                self.symbols.functions[self.function].returns_value |= value.is_some();
            }
            StmtKind::Write { text, path } => [text, path].into_iter().for_each(|value| self.expr(value)),
            StmtKind::Assert { condition, message } => {
                self.expr(condition);
                message.iter().for_each(|message| self.optional_expr(message));
            }
            StmtKind::Command(list) => self.command_list(list),
            StmtKind::Timeout { millis, message, body } => {
                self.expr(millis);
                self.optional_expr(message);
                self.body(body);
            }
            StmtKind::Try { body, error, handler } => {
                self.body(body);
                self.scoped(|this| {
                    this.declare(error, SymbolKind::Variable);
                    this.body(handler);
                });
            }
            StmtKind::Defer(body) => self.body_with(Exits { is_deferred: true, ..Exits::default() }, body),
            StmtKind::Error => {}
        }
    }

    fn jump(&mut self, keyword: &str, target: &str, has_target: bool, span: Span) {
        if has_target {
            return;
        }
        self.diagnostics.push(match keyword {
            _ if self.exits.is_default => {
                Diagnostic::error(span, format!("`{keyword}` cannot leave a default"))
            }
            _ if self.exits.is_deferred => {
                Diagnostic::error(span, format!("`{keyword}` cannot leave a `defer`"))
            }
            "return" => {
                Diagnostic::error(span, "`return` is outside a function").help("`exit(0);` ends the script")
            }
            _ => Diagnostic::error(span, format!("`{keyword}` is outside {target}")),
        });
    }

    pub(super) fn optional_expr(&mut self, expr: &'a Expr) {
        self.scoped(|this| this.expr(expr));
    }

    fn exprs(&mut self, exprs: &'a [Expr]) {
        exprs.iter().for_each(|expr| self.expr(expr));
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) | ExprKind::Error => {}
            ExprKind::String(parts) => {
                for part in parts {
                    if let StringPart::Value(value) = part {
                        self.expr(value);
                    }
                }
            }
            ExprKind::Name(name) if name.text == "none" && self.find("none").is_none() => {}
            ExprKind::Name(name) => {
                let is_builtin = self.use_name(name);
                self.use_as_value(name, is_builtin);
            }
            ExprKind::Field { target, name } => match self.qualified_name(target, name) {
                true => self.use_as_value(name, false),
                false => self.expr(target),
            },
            ExprKind::Record(fields) => {
                self.symbols.field_names.extend(fields.iter().map(|field| &*field.name.text));
                self.named_values(fields);
            }
            ExprKind::Coalesce { value, fallback, .. } => {
                self.expr(value);
                self.optional_expr(fallback);
            }
            ExprKind::OptionalChain(chain) => self.optional_expr(chain),
            ExprKind::Statement(statement) => self.body(statement),
            ExprKind::Array(items) | ExprKind::Tuple(items) => self.exprs(items),
            ExprKind::Map(entries) => {
                for (key, value) in entries {
                    let reported = self.diagnostics.len();
                    self.expr(key);
                    if let (ExprKind::Name(name), Some(error)) =
                        (&key.kind, self.diagnostics.get_mut(reported))
                    {
                        error.help = Some(format!(
                            "a key that is text needs quotes: `\"{0}\"`; a record is written `({0}: ...)`",
                            name.text
                        ));
                    }
                    self.expr(value);
                }
            }
            ExprKind::Group(inner) | ExprKind::Scan(inner) | ExprKind::Read(inner) => self.expr(inner),
            ExprKind::Lambda(function) => {
                let id = self.new_function("lambda", function.span, FunctionSyntax::Written(function), None);
                self.symbols.anonymous.insert(expr.id, id);
                self.function(id, function);
            }
            ExprKind::Unary { operand, .. } | ExprKind::BindOptional(operand) => self.expr(operand),
            ExprKind::Binary { operator, left, right, .. } => {
                self.expr(left);
                match operator {
                    BinaryOp::And | BinaryOp::Or => self.optional_expr(right),
                    _ => self.expr(right),
                }
            }
            ExprKind::Assign { operator, target, value } => match &target.kind {
                ExprKind::Name(name) if operator.is_none() => {
                    self.initialisers.push((name.span, value.span));
                    self.expr(value);
                    self.assign_or_declare(name);
                }
                ExprKind::Tuple(targets) if operator.is_none() => {
                    self.expr(value);
                    for target in targets {
                        match &target.kind {
                            ExprKind::Name(name) if name.text == "_" => {}
                            ExprKind::Name(name) => self.assign_or_declare(name),
                            _ => self.update(target),
                        }
                    }
                }
                _ => {
                    self.update(target);
                    self.expr(value);
                }
            },
            ExprKind::Step { target, .. } => self.update(target),
            ExprKind::Conditional { condition, then, otherwise } => {
                self.expr(condition);
                self.optional_expr(then);
                self.optional_expr(otherwise);
            }
            ExprKind::Index { target, index } => {
                self.expr(target);
                self.expr(index);
            }
            ExprKind::Call { callee, arguments, named } => {
                match &callee.kind {
                    ExprKind::Name(name) => _ = self.use_name(name),
                    _ => self.expr(callee),
                }
                self.exprs(arguments);
                self.named_values(named);
            }
            ExprKind::MethodCall { receiver, name, arguments, named } => {
                if !self.qualified_name(receiver, name) {
                    self.use_method(name);
                    self.expr(receiver);
                }
                self.exprs(arguments);
                self.named_values(named);
            }
            ExprKind::Capture(list) | ExprKind::Substitution(list) => self.command_list(list),
            ExprKind::Match(choice) => self.match_arms(choice),
            ExprKind::Formatted { value, .. } => self.expr(value),
        }
    }

    fn named_values(&mut self, named: &'a [NamedValue]) {
        named.iter().for_each(|named| self.expr(&named.value));
    }

    /// A builtin or a constructor that is not called on the spot is wrapped in a function.
    fn use_as_value(&mut self, name: &'a Name, is_builtin: bool) {
        let constructor =
            self.symbols.meaning(name).and_then(|symbol| self.symbols.constructor(self.types, symbol));
        if is_builtin || constructor.is_some_and(|id| !self.symbols.constructor_of(id).params.is_empty()) {
            let id = self.new_function(&name.text, name.span, FunctionSyntax::Builtin(name), None);
            self.symbols.anonymous.insert(name.id, id);
        }
    }

    /// A target that must exist already.
    fn update(&mut self, target: &'a Expr) {
        match &target.kind {
            ExprKind::Name(name) => match self.find(&name.text) {
                Some(symbol) => self.assign(name, symbol),
                None => self.report_unknown(name, "name", std::iter::empty()),
            },
            ExprKind::Group(inner) => self.update(inner),
            ExprKind::Field { name, .. } => {
                self.expr(target);
                if let Some(symbol) = self.symbols.meaning(name) {
                    self.assign(name, symbol);
                }
            }
            _ => self.expr(target),
        }
    }

    fn command_list(&mut self, list: &'a CommandList) {
        for pipeline in list.pipelines() {
            self.note_namesakes(pipeline);
            self.scoped(|this| pipeline.stages.iter().for_each(|command| this.command(command, None)));
        }
        match list.tail.as_ref().map(|tail| &tail.body) {
            // `|| return 1;` is a shell's way to fail, so by itself it gives the function no result.
            Some(Stmt { kind: StmtKind::Return(Some(value)), .. }) => self.optional_expr(value),
            Some(body) => self.body(body),
            None => {}
        }
    }

    /// Within the definition of an alias, its own name means the program.
    fn command(&mut self, command: &'a Command, defining: Option<&str>) {
        if let Some([WordPiece::Bare(name)]) = command.words.first().map(|word| &word.pieces[..])
            && defining != Some(&name.text)
            && let Some(symbol) = self.find(&name.text)
            && let SymbolKind::Alias(_) = self.symbols.symbols[symbol].kind
        {
            self.refer(name, symbol);
        }
        for piece in command.all_words().flat_map(|word| &word.pieces) {
            if let WordPiece::Quoted(value) | WordPiece::Value(value) = piece {
                self.expr(value);
            }
        }
    }

    /// `count ++;` is a command, but its writer may have meant the variable.
    fn note_namesakes(&mut self, pipeline: &Pipeline) {
        let pieces = pipeline.stages.iter().flat_map(Command::all_words).flat_map(|word| &word.pieces);
        let texts =
            pieces.filter_map(|piece| if let WordPiece::Bare(text) = piece { Some(text) } else { None });
        let names = texts.flat_map(|Name { text, span, .. }| {
            keywords::words(text).map(|(at, name)| {
                let start = span.range().start + at;
                (Span::new(span.file, start..start + name.len()), name)
            })
        });
        for (position, (span, name)) in names.enumerate() {
            match self.find(name) {
                Some(symbol) => _ = self.symbols.namesakes.insert(span, symbol),
                None if position == 0 => return,
                None => {}
            }
        }
    }
}
