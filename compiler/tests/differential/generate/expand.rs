//! Turns the body of a rule into code: fills its holes, renames what it declares and tracks scopes.

use std::rc::Rc;

use super::choose::{Generator, Meanings, Place, Variable, Wanted};
use super::grammar::Usage;
use crate::tree::{Annotation, Binding, Kind, Name, Node, Signature, named};
use crate::types::Type;

impl Generator<'_> {
    pub fn expand_statements(&mut self, templates: &[Node], meanings: &mut Meanings) -> Vec<Node> {
        // Functions may call those after them.
        for template in templates {
            if let Kind::Function(name, _) = &template.kind {
                self.rename(name, None, meanings);
            }
        }
        let mut statements = Vec::new();
        for template in templates {
            self.place.room = self.random.pick(&[1, 1, 2, 2, 3]);
            match (&template.kind, &*template.children) {
                (Kind::Rule(name), arguments) => {
                    let arguments = self.expand_all(arguments, meanings);
                    statements.extend(self.statements(name, &arguments));
                }
                _ => statements.push(self.expand(template, meanings)),
            }
        }
        statements
    }

    pub fn expand_all(&mut self, templates: &[Node], meanings: &mut Meanings) -> Vec<Node> {
        templates.iter().map(|template| self.expand(template, meanings)).collect()
    }

    pub fn expand(&mut self, template: &Node, meanings: &mut Meanings) -> Node {
        match (&template.kind, &*template.children) {
            (Kind::Variable(name), _) => meanings.of(name).unwrap_or(template).clone(),
            (Kind::Hole(pattern), _) => {
                let ty = self.resolve(pattern, meanings);
                Node { ty: Some(ty.clone()), ..self.expression(&Wanted::Type(&ty)) }
            }
            (Kind::Rule(name), arguments) => {
                let arguments = self.expand_all(arguments, meanings);
                self.expression(&Wanted::Named(name, &arguments))
            }
            (Kind::Instance(name, patterns), _) => {
                let arguments: Vec<_> =
                    patterns.iter().map(|pattern| self.resolve(pattern, meanings)).collect();
                self.constructor(name, &arguments)
            }
            (Kind::Method(name), operands)
                if let Some(Kind::Variable(function)) = meanings.of(name).map(|node| &node.kind) =>
            {
                Node::new(Kind::Method(function.clone()), self.expand_all(operands, meanings))
            }
            (Kind::Named(label), [value]) => {
                let parameter = meanings.parameters.iter().rfind(|(stem, _)| stem == label);
                let name = parameter.map_or(label, |(_, name)| name).clone();
                Node::new(Kind::Named(name), [self.expand(value, meanings)])
            }
            (Kind::Match { .. }, [subject, arms @ ..]) => {
                let subject = self.expand(subject, meanings);
                let arms = self.arms(&subject, arms, meanings);
                template.with_children([subject].into_iter().chain(arms))
            }
            (Kind::Constant(name), [value]) => {
                let value = self.expand(value, meanings);
                Node::new(Kind::Constant(self.rename(name, None, meanings)), [value])
            }
            (Kind::Declare(binding), [value]) => {
                let value = self.expand(value, meanings);
                Node::new(Kind::Declare(self.bind(binding, Usage::Assign, meanings)), [value])
            }
            (Kind::Assign(None), [target, value]) => {
                let target = self.expand(target, meanings);
                // Where a type has few variables, most assignments would otherwise be `x = x`.
                let other = (0..3).map(|_| self.expand(value, meanings)).find(|value| *value != target);
                template
                    .with_children([target.clone(), other.unwrap_or_else(|| self.expand(value, meanings))])
            }
            (Kind::Unpack(bindings), [value]) => {
                let value = self.expand(value, meanings);
                let bind = |binding: &Binding| match meanings.of(&binding.name).map(|node| &node.kind) {
                    Some(Kind::Variable(name)) => Binding::untyped(name.clone()),
                    _ => self.bind(binding, Usage::Assign, meanings),
                };
                Node::new(Kind::Unpack(bindings.iter().map(bind).collect()), [value])
            }
            (Kind::Function(name, signature), code) => self.function(name, signature, code, meanings),
            (Kind::Lambda(signature), code) => {
                let (signature, code) = self.callable(signature, code, meanings);
                Node::new(Kind::Lambda(signature), code)
            }
            (
                Kind::Block
                | Kind::While
                | Kind::DoWhile
                | Kind::For
                | Kind::Each(_)
                | Kind::Try(_)
                | Kind::Defer,
                _,
            ) => self.scoped(meanings, |this, meanings| this.compound(template, meanings)),
            (_, children) => template.with_children(self.expand_all(children, meanings)),
        }
    }

    pub fn scoped<T>(
        &mut self,
        meanings: &mut Meanings,
        inside: impl FnOnce(&mut Self, &mut Meanings) -> T,
    ) -> T {
        let (place, visible, names) = (self.place.clone(), self.visible.len(), meanings.names.len());
        let result = inside(self, meanings);
        self.place = place;
        self.visible.truncate(visible);
        meanings.names.truncate(names);
        result
    }

    fn compound(&mut self, template: &Node, meanings: &mut Meanings) -> Node {
        match (&template.kind, &*template.children) {
            (Kind::Block, statements) => {
                self.place.nesting += 1;
                Node::new(Kind::Block, self.expand_statements(statements, meanings))
            }
            (Kind::For, [start, rest @ ..]) => {
                let outer = self.visible.len();
                self.place.is_in_loop = false;
                let start = self.expand(start, meanings);
                // Assignments at random would seldom let the loop end.
                self.visible[outer..].iter_mut().for_each(|counter| counter.allows = Usage::Read);
                Node::new(Kind::For, [start].into_iter().chain(self.repeated(rest, meanings)))
            }
            (Kind::Each(bindings), [source, body]) => {
                self.place.is_in_loop = false;
                let source = self.expand(source, meanings);
                let bindings = bindings.iter().map(|item| self.bind(item, Usage::Assign, meanings)).collect();
                self.place.is_in_loop = true;
                Node::new(Kind::Each(bindings), [source, self.expand(body, meanings)])
            }
            (Kind::Try(name), [body, caught]) => {
                let body = self.expand(body, meanings);
                Node::new(Kind::Try(self.rename(name, None, meanings)), [body, self.expand(caught, meanings)])
            }
            (Kind::Defer, [body]) => {
                self.place = Place { is_in_loop: false, result: None, ..self.place };
                Node::new(Kind::Defer, [self.expand(body, meanings)])
            }
            (_, condition_and_body) => template.with_children(self.repeated(condition_and_body, meanings)),
        }
    }

    /// The parts of a loop. Which loop a `?? break` in its header would leave is open, so none is made.
    fn repeated(&mut self, parts: &[Node], meanings: &mut Meanings) -> Vec<Node> {
        let expand = |part: &Node| {
            self.place.is_in_loop = part.kind == Kind::Block;
            self.expand(part, meanings)
        };
        parts.iter().map(expand).collect()
    }

    /// Other rules see a function only after its body, so recursion is always some rule's intent.
    fn function(
        &mut self,
        name: &Name,
        template: &Signature,
        code: &[Node],
        meanings: &mut Meanings,
    ) -> Node {
        let Some(Kind::Variable(name)) = meanings.of(name).map(|node| node.kind.clone()) else {
            unreachable!("functions are named when their block begins")
        };
        let (signature, code) = self.callable(template, code, meanings);
        let renamed = template.parameters.iter().zip(&signature.parameters);
        meanings.parameters.extend(renamed.map(|(old, new)| (old.name.clone(), new.name.clone())));
        let annotations = template.parameters.iter().map(|parameter| &parameter.annotation);
        let parts = annotations
            .chain([&template.result])
            .map(|part| Some(self.resolve(&part.as_ref()?.ty, meanings)));
        if let Some(parts) = parts.collect() {
            let is_generic = signature.parameters.iter().any(|parameter| parameter.annotation.is_none());
            let allows = if is_generic { Usage::Call } else { Usage::Read };
            self.visible.push(Variable { name: name.clone(), ty: Type::Function(parts), allows });
        }
        Node::new(Kind::Function(name, signature), code)
    }

    /// `code` is the body, then the defaults.
    fn callable(
        &mut self,
        template: &Signature,
        code: &[Node],
        meanings: &mut Meanings,
    ) -> (Rc<Signature>, Vec<Node>) {
        self.scoped(meanings, |this, meanings| {
            this.place = Place { is_in_loop: false, result: None, ..this.place };
            let (mut parameters, mut defaults) = (Vec::new(), Vec::new());
            for parameter in &template.parameters {
                let default = named(code, &parameter.name).map(|value| this.expand(value, meanings));
                let parameter = this.bind(parameter, Usage::Assign, meanings);
                defaults.extend(default.map(|value| Node::new(Kind::Named(parameter.name.clone()), [value])));
                parameters.push(parameter);
            }
            this.place.result = template.result.as_ref().map(|result| this.resolve(&result.ty, meanings));
            let result = this.annotate(template.result.as_ref(), meanings);
            let body = this.expand(&code[0], meanings);
            (Signature { parameters, result }.into(), [vec![body], defaults].concat())
        })
    }

    pub fn bind(&mut self, binding: &Binding, allows: Usage, meanings: &mut Meanings) -> Binding {
        if &*binding.name == "_" {
            return binding.clone();
        }
        let ty = binding.annotation.as_ref().map(|annotation| self.resolve(&annotation.ty, meanings));
        let name = self.rename(&binding.name, ty.clone(), meanings);
        let shared = ty.filter(|_| !binding.is_private);
        self.visible.extend(shared.map(|ty| Variable { name: name.clone(), ty, allows }));
        Binding { name, annotation: self.annotate(binding.annotation.as_ref(), meanings), ..*binding }
    }

    fn rename(&mut self, stem: &Name, ty: Option<Type>, meanings: &mut Meanings) -> Name {
        let name = self.fresh_name(stem);
        meanings.names.push((stem.clone(), Node { ty, ..Node::variable(&name) }));
        name
    }

    fn annotate(&mut self, annotation: Option<&Annotation>, meanings: &mut Meanings) -> Option<Annotation> {
        let kept = annotation.filter(|annotation| !annotation.is_optional || self.random.percent(25))?;
        Some(Annotation { ty: self.resolve(&kept.ty, meanings), is_optional: false })
    }

    pub fn resolve(&mut self, pattern: &Type, meanings: &mut Meanings) -> Type {
        let ty = meanings.letters.resolve(pattern, &self.palette, &mut self.random);
        self.declare(&ty);
        ty
    }
}
