//! A tree as text, without its spans: for tests, and for telling whether two trees mean the same.
//!
//! Invariant: the dump drops only what cannot change a script's meaning: parentheses, braces
//! around a body of one statement, how text is cut into pieces, and where a minus sign sits.

use super::ast::*;
use super::lexer;

/// One line for each top-level statement, with every node in brackets: `(+ 1 (* 2 3))`.
pub fn dump(script: &Script) -> String {
    let mut dump = Dump::default();
    for statement in &script.statements {
        dump.statement(statement);
        dump.text.push('\n');
    }
    dump.text
}

pub fn same_tree(first: &Script, second: &Script) -> bool {
    dump(first) == dump(second)
}

#[derive(Default)]
struct Dump {
    text: String,
    /// Literal text of a string or word, held back until a value or the end interrupts it.
    literal: Vec<u8>,
}

impl Dump {
    fn atom(&mut self, atom: &str) -> &mut Self {
        self.flush_literal();
        if !self.text.is_empty() && !self.text.ends_with('\n') {
            self.text.push(' ');
        }
        self.text.push_str(atom);
        self
    }

    fn flush_literal(&mut self) {
        if !self.literal.is_empty() {
            let literal = std::mem::take(&mut self.literal);
            self.atom(&format!("\"{}\"", literal.escape_ascii()));
        }
    }

    fn open(&mut self, head: &str) -> &mut Self {
        self.atom("(").text.push_str(head);
        self
    }

    fn close(&mut self) -> &mut Self {
        self.flush_literal();
        self.text.push(')');
        self
    }

    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        item: fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        items.into_iter().fold(self, item)
    }

    fn optional<T>(&mut self, value: Option<T>, item: fn(&mut Self, T) -> &mut Self) -> &mut Self {
        match value {
            Some(value) => item(self, value),
            None => self.atom("-"),
        }
    }

    fn name(&mut self, name: &Name) -> &mut Self {
        self.atom(&name.text)
    }

    fn body(&mut self, body: &Stmt) -> &mut Self {
        self.statement(unbraced(body))
    }

    fn statement(&mut self, statement: &Stmt) -> &mut Self {
        match &statement.kind {
            StmtKind::Expr(value) => return self.expr(value),
            StmtKind::Command(list) => return self.commands(list),
            StmtKind::Declare { is_let, binding: Binding { is_const, name, ty }, value } => {
                self.open(if *is_let { "let" } else { "declare" });
                self.binding(*is_const, name, ty.as_ref()).each(value, Self::expr)
            }
            StmtKind::Unpack { is_let, names, value } => {
                self.open(if *is_let { "let-unpack" } else { "unpack" }).each(names, Self::name).expr(value)
            }
            StmtKind::Function { name, function } => self.open("fn").name(name).function(function),
            StmtKind::TypeAlias { name, ty } => self.open("type").name(name).ty(ty),
            StmtKind::Alias { name, command } => self.open("alias").name(name).command(command),
            StmtKind::Record { name, fields } => self.open("record").name(name).each(fields, Self::field),
            StmtKind::Variants { name, variants } => {
                self.open("variants").name(name).each(variants, |dump, variant| {
                    dump.open(&variant.name.text).each(&variant.fields, Self::field).close()
                })
            }
            StmtKind::Import { path, name } => self.open("import").expr(path).each(name, Self::name),
            StmtKind::Match(choice) => self.open("match").arms(choice),
            StmtKind::Block(statements) => self.open("block").each(statements, Self::statement),
            StmtKind::If { .. } => self.open("if").branches(statement),
            StmtKind::While { condition, body } => self.open("while").expr(condition).body(body),
            StmtKind::DoWhile { body, condition } => self.open("do").body(body).expr(condition),
            StmtKind::For { start, condition, step, body } => {
                self.open("for").optional(start.as_deref(), Self::statement);
                self.optional(condition.as_ref(), Self::expr).optional(step.as_ref(), Self::expr).body(body)
            }
            StmtKind::ForEach { pattern, source, body } => {
                self.open("each").pattern(pattern).expr(source).body(body)
            }
            StmtKind::Break => self.open("break"),
            StmtKind::Continue => self.open("continue"),
            StmtKind::Return(value) => self.open("return").each(value, Self::expr),
            StmtKind::Print { value, newline } => {
                self.open(if *newline { "println" } else { "print" }).expr(value)
            }
            StmtKind::Write { text, path } => self.open("write").expr(text).expr(path),
            StmtKind::Assert { condition, message } => {
                self.open("assert").expr(condition).each(message, Self::expr)
            }
            StmtKind::Timeout { millis, message, body } => {
                self.open("timeout").expr(millis).expr(message).body(body)
            }
            StmtKind::Try { body, error, handler } => self.open("try").body(body).name(error).body(handler),
            StmtKind::Throw(value) => self.open("throw").expr(value),
            StmtKind::Defer(body) => self.open("defer").body(body),
            StmtKind::Error => self.open("error"),
        }
        .close()
    }

    fn branches(&mut self, mut statement: &Stmt) -> &mut Self {
        while let StmtKind::If { branches, otherwise } = &statement.kind {
            self.each(branches, |dump, branch| dump.expr(&branch.condition).body(&branch.body));
            let Some(otherwise) = otherwise else { return self };
            statement = unbraced(otherwise);
        }
        self.statement(statement)
    }

    fn pattern(&mut self, pattern: &Pattern) -> &mut Self {
        match pattern {
            Pattern::Name(name) => self.name(name),
            Pattern::Tuple(names) => self.open("tuple").each(names, Self::name).close(),
        }
    }

    fn arms(&mut self, Match { subject, arms, .. }: &Match) -> &mut Self {
        self.expr(subject).each(arms, |dump, arm| {
            dump.open("arm").match_pattern(&arm.pattern);
            dump.each(&arm.guard, |dump, guard| dump.atom("if").expr(guard)).result(&arm.body).close()
        })
    }

    fn match_pattern(&mut self, pattern: &MatchPattern) -> &mut Self {
        let dotted = |path: &[Name]| path.iter().map(|name| &*name.text).collect::<Vec<_>>().join(".");
        match &pattern.kind {
            PatternKind::Wildcard => return self.atom("_"),
            PatternKind::Literal(value) => return self.expr(value),
            PatternKind::Path(path) => return self.atom(&dotted(path)),
            PatternKind::Constructor { path, .. } => self.open("call").atom(&dotted(path)),
            PatternKind::Tuple(_) => self.open("tuple"),
            PatternKind::Or(_) => self.open("|"),
            PatternKind::Error => self.open("error"),
        }
        .each(pattern.parts(), Self::match_pattern)
        .close()
    }

    fn field(&mut self, field: &FieldDeclaration) -> &mut Self {
        self.open(":")
            .name(&field.name)
            .each(&field.external_name, |dump, name| dump.atom(&format!("{:?}", name.text)));
        self.ty(&field.ty).each(&field.default, Self::expr).close()
    }

    fn named(&mut self, NamedValue { name, value }: &NamedValue) -> &mut Self {
        self.open(":").name(name).expr(value).close()
    }

    fn binding(&mut self, is_const: bool, name: &Name, ty: Option<&Type>) -> &mut Self {
        if !is_const && ty.is_none() {
            return self.name(name);
        }
        self.open(if is_const { "const" } else { ":" }).name(name).each(ty, Self::ty).close()
    }

    fn param(&mut self, Param { is_const, name, ty, default }: &Param) -> &mut Self {
        self.binding(*is_const, name, ty.as_ref()).each(default, |dump, default| dump.atom("=").expr(default))
    }

    fn function(&mut self, function: &Function) -> &mut Self {
        self.open("params")
            .each(&function.params, Self::param)
            .close()
            .optional(function.returns.as_ref(), Self::ty)
            .result(&function.body)
    }

    fn result(&mut self, body: &Body) -> &mut Self {
        match body {
            Body::Expr(value) => self.atom("->").expr(value),
            Body::Stmt(body) => self.body(body),
        }
    }

    fn ty(&mut self, ty: &Type) -> &mut Self {
        match &ty.kind {
            TypeKind::Named(name) => return self.name(name),
            TypeKind::Array(element) => self.open("array").ty(element),
            TypeKind::Qualified { module, name } => self.open("field").name(module).name(name),
            TypeKind::Optional(inner) => self.open("optional").ty(inner),
            TypeKind::Record(fields) => {
                self.open("record").each(fields, |dump, (name, ty)| dump.open(":").name(name).ty(ty).close())
            }
            TypeKind::Tuple(elements) => self.open("tuple").each(elements, Self::ty),
            TypeKind::Map { key, value } => self.open("map").ty(key).ty(value),
            TypeKind::Function { params, returns } => self
                .open("fn")
                .each(params, |dump, (name, ty)| dump.optional(name.as_ref(), Self::name).ty(ty))
                .ty(returns),
            TypeKind::Error => self.open("error"),
        }
        .close()
    }

    fn expr(&mut self, expr: &Expr) -> &mut Self {
        match &expr.kind {
            ExprKind::Int(value) if *value < 0 => self.open("negate").atom(&value.unsigned_abs().to_string()),
            ExprKind::Float(value) if value.is_sign_negative() && !value.is_nan() => {
                self.open("negate").float(-value)
            }
            ExprKind::Int(value) => return self.atom(&value.to_string()),
            ExprKind::Float(value) => return self.float(*value),
            ExprKind::Bool(value) => return self.atom(&value.to_string()),
            ExprKind::Name(name) => return self.name(name),
            ExprKind::Group(inner) => return self.expr(inner),
            ExprKind::String(parts) => self.open("string").each(parts, Self::string_part),
            ExprKind::Array(items) => self.open("array").each(items, Self::expr),
            ExprKind::Tuple(items) => self.open("tuple").each(items, Self::expr),
            ExprKind::Map(entries) => {
                self.open("map").each(entries, |dump, (key, value)| dump.expr(key).expr(value))
            }
            ExprKind::Lambda(function) => self.open("lambda").function(function),
            ExprKind::Unary { operator: UnaryOp::Negate, operand } => self.open("negate").expr(operand),
            ExprKind::Unary { operator: UnaryOp::Not, operand } => self.open("not").expr(operand),
            ExprKind::Binary { operator, left, right, .. } => {
                self.open(operator.symbol()).expr(left).expr(right)
            }
            ExprKind::Assign { operator, target, value } => {
                self.open(&format!("{}=", operator.map_or("", BinaryOp::symbol))).expr(target).expr(value)
            }
            ExprKind::Step { operator, is_prefix, target } => {
                self.open(if *is_prefix { "pre" } else { "post" }).atom(operator.symbol()).expr(target)
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.open("?").expr(condition).expr(then).expr(otherwise)
            }
            ExprKind::Index { target, index } => self.open("index").expr(target).expr(index),
            ExprKind::Record(fields) => self.open("record").each(fields, Self::named),
            ExprKind::Coalesce { value, fallback, .. } => self.open("??").expr(value).expr(fallback),
            ExprKind::Match(choice) => self.open("match").arms(choice),
            ExprKind::Statement(statement) => return self.statement(statement),
            ExprKind::OptionalChain(chain) => self.open("chain").expr(chain),
            ExprKind::BindOptional(value) => self.open("?.").expr(value),
            ExprKind::Formatted { value, format, .. } => {
                self.open("format").expr(value).atom(&format!("'{format}'"))
            }
            ExprKind::Call { callee, arguments, named } => {
                self.open("call").expr(callee).each(arguments, Self::expr).each(named, Self::named)
            }
            ExprKind::MethodCall { receiver, name, arguments, named } => self
                .open("method")
                .expr(receiver)
                .name(name)
                .each(arguments, Self::expr)
                .each(named, Self::named),
            ExprKind::Field { target, name } => self.open("field").expr(target).name(name),
            ExprKind::Scan(prompt) => self.open("scan").expr(prompt),
            ExprKind::Read(path) => self.open("read").expr(path),
            ExprKind::Capture(list) => self.open("capture").commands(list),
            ExprKind::Substitution(list) => self.open("substitution").commands(list),
            ExprKind::Error => self.open("error"),
        }
        .close()
    }

    /// Spelled with keywords, so that it cannot be taken for a variable named `inf`.
    fn float(&mut self, value: f64) -> &mut Self {
        self.atom(&format!("{value:?}").replace("inf", "Inf"))
    }

    fn string_part(&mut self, part: &StringPart) -> &mut Self {
        match part {
            StringPart::Text(bytes) => self.literal(bytes),
            StringPart::Value(value) => self.expr(value),
        }
    }

    fn literal(&mut self, bytes: &[u8]) -> &mut Self {
        self.literal.extend_from_slice(bytes);
        self
    }

    fn commands(&mut self, list: &CommandList) -> &mut Self {
        self.open(if list.is_background { "background" } else { "run" })
            .each(&list.first.stages, Self::command);
        self.each(&list.rest, |dump, (operator, pipeline)| {
            dump.atom(operator.symbol()).each(&pipeline.stages, Self::command)
        });
        self.each(&list.tail, |dump, tail| dump.atom(tail.operator.symbol()).statement(&tail.body));
        self.close()
    }

    fn command(&mut self, command: &Command) -> &mut Self {
        let mut words = command.words.as_slice();
        self.open("command").each(&command.variables, |dump, variable| {
            dump.open("set").name(&variable.name).word(&variable.value).close()
        });
        // Only a bare name can be an alias, so there quoting matters.
        if let [first, rest @ ..] = words
            && let [WordPiece::Bare(name)] = first.pieces.as_slice()
            && lexer::name_length(&name.text) == name.text.len().max(1)
            && !lexer::is_keyword(&name.text)
        {
            self.name(name);
            words = rest;
        }
        self.each(words, Self::word).each(&command.redirections, |dump, redirection| {
            let Redirection { kind, descriptor, target, .. } = redirection;
            dump.open(&format!("{kind:?} {descriptor}")).each(target, Self::word).close()
        });
        self.close()
    }

    fn word(&mut self, word: &Word) -> &mut Self {
        self.open("word").each(&word.pieces, |dump, piece| match piece {
            WordPiece::Bare(name) => dump.literal(name.text.as_bytes()),
            WordPiece::Quoted(Expr { kind: ExprKind::String(parts), .. }) => {
                dump.each(parts, Self::string_part)
            }
            WordPiece::Quoted(other) => dump.expr(other),
            WordPiece::Value(value) => dump.open("$").expr(value).close(),
            WordPiece::Home => dump.atom("~"),
        });
        self.close()
    }
}

/// A body is a scope of its own, with or without braces.
fn unbraced(mut body: &Stmt) -> &Stmt {
    while let StmtKind::Block(statements) = &body.kind
        && let [only] = statements.as_slice()
    {
        body = only;
    }
    body
}
