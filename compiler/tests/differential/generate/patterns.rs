//! Makes the arms of a `match`.
//!
//! A cover of a type is a list of patterns that together fit all of its values.

use super::choose::{Generator, Meanings};
use super::grammar::Usage;
use crate::tree::{Binding, Kind, Node};
use crate::types::Type;

/// About how many patterns a cover may have.
const WIDTHS: [usize; 4] = [2, 4, 6, 10];

/// Patterns side by side, as in a tuple, and the variables that they bind.
#[derive(Clone, Default)]
pub struct Row {
    pub patterns: Vec<Node>,
    pub bindings: Vec<Binding>,
    /// Whether later patterns of its cover fit its values too, as `n` does those of `1`.
    pub is_dispensable: bool,
}

impl Row {
    fn of(pattern: Node) -> Self {
        Self { patterns: vec![pattern], ..Self::default() }
    }

    fn named(name: &str) -> Self {
        Self::of(Node::variable(&name.into()))
    }

    fn enclosed(self, kind: Kind, constructor: Option<Node>) -> Self {
        Self { patterns: vec![Node::new(kind, constructor.into_iter().chain(self.patterns))], ..self }
    }

    pub fn arm(self, guard: Option<Node>, body: Node) -> Node {
        Node::new(Kind::Arm(self.bindings), self.patterns.into_iter().chain(guard).chain([body]))
    }
}

impl Generator<'_> {
    pub fn arms(&mut self, subject: &Node, templates: &[Node], meanings: &mut Meanings) -> Vec<Node> {
        let mut arms = Vec::new();
        for template in templates {
            match template.kind {
                Kind::Arms => {
                    let ty = subject.ty.as_ref().expect("the subject of `...` has a known type");
                    arms.extend(self.random_arms(ty, &template.children[0]));
                }
                _ => arms.push(template.clone()),
            }
        }
        arms.iter().map(|arm| self.scoped(meanings, |this, meanings| this.arm(arm, meanings))).collect()
    }

    fn arm(&mut self, template: &Node, meanings: &mut Meanings) -> Node {
        let Kind::Arm(bindings) = &template.kind else { unreachable!("a `match` holds arms") };
        let bindings = bindings.iter().map(|binding| self.bind(binding, Usage::Read, meanings)).collect();
        let mut parts = self.expand_all(&template.children, meanings);
        parts[0] = untyped(&parts[0]);
        Node::new(Kind::Arm(bindings), parts)
    }

    /// A cover, after some patterns of another, which overlap it and may have guards.
    fn random_arms(&mut self, ty: &Type, body: &Node) -> Vec<Node> {
        let mut arms = Vec::new();
        for row in self.random_cover(ty) {
            if self.random.percent(30) {
                let guard = self.random.percent(70).then(|| Node::leaf(Kind::Hole(Type::Bool)));
                arms.push(row.arm(guard, body.clone()));
            }
        }
        let mut rows = self.random_cover(ty);
        if self.random.percent(25) {
            rows.truncate(self.random.below(rows.len()));
            rows.push(Row::named("_"));
        }
        arms.extend(self.with_alternatives(rows).into_iter().map(|row| row.arm(None, body.clone())));
        arms
    }

    /// Joins some neighbours with `|`.
    fn with_alternatives(&mut self, rows: Vec<Row>) -> Vec<Row> {
        let mut joined: Vec<Row> = Vec::new();
        for row in rows {
            match joined
                .pop_if(|last| last.bindings.is_empty() && row.bindings.is_empty() && self.random.percent(25))
            {
                Some(last) => {
                    joined.push(Row::of(Node::new(Kind::Binary("|"), [last.patterns, row.patterns].concat())))
                }
                None => joined.push(row),
            }
        }
        joined
    }

    pub fn random_cover(&mut self, ty: &Type) -> Vec<Row> {
        let width = self.random.pick(&WIDTHS);
        self.cases(ty, width)
    }

    /// A cover for one field.
    fn cover(&mut self, ty: &Type, width: usize) -> Vec<Row> {
        match (self.random.below(4), ty) {
            (0 | 1, Type::Optional(present)) if width > 1 => self.optional_field(present, width),
            (0 | 1, _) if width > 1 => self.cases(ty, width),
            (0 | 2, _) if !ty.admits_none() => vec![self.catch_all(ty)],
            _ => vec![Row::named("_")],
        }
    }

    /// A name here fits `none` as well, and is narrowed only if the arms above allow, so no rule may see it.
    fn optional_field(&mut self, present: &Type, width: usize) -> Vec<Row> {
        let mut rows = self.cases(present, width - 1);
        let name =
            rows.last_mut().filter(|row| !row.bindings.is_empty() && row.patterns[0].children.is_empty());
        let is_dispensable = name.map(|row| row.bindings[0].is_private = true).is_some();
        rows.insert(0, Row { is_dispensable, ..Row::named("none") });
        rows
    }

    /// The name is renamed once more with its arm, hence the `_` between the numbers.
    fn catch_all(&mut self, ty: &Type) -> Row {
        let name = format!("{}_", self.fresh_name("bound"));
        Row { bindings: vec![Binding::inferred(name.as_str().into(), ty.clone())], ..Row::named(&name) }
    }

    /// A cover that tells the values of `ty` apart where patterns can.
    fn cases(&mut self, ty: &Type, width: usize) -> Vec<Row> {
        match ty {
            Type::Bool => [true, false].map(|truth| Row::of(Node::leaf(Kind::Bool(truth)))).into(),
            Type::Int | Type::Float | Type::String => {
                let literals = self
                    .literals(ty, width)
                    .into_iter()
                    .map(|literal| Row { is_dispensable: true, ..Row::of(Node::leaf(literal)) });
                literals.chain([self.catch_all(ty)]).collect()
            }
            Type::Optional(present) => {
                let mut rows = self.cases(present, width.saturating_sub(1));
                rows.insert(self.random.below(rows.len() + 1), Row::named("none"));
                rows
            }
            Type::Tuple(fields) => {
                self.product(fields, width).into_iter().map(|row| row.enclosed(Kind::Tuple, None)).collect()
            }
            Type::Declared(..) => {
                let variants = self.variants_of(ty);
                let width = width.div_ceil(variants.len());
                variants.iter().flat_map(|variant| self.variant_cases(ty, variant, width)).collect()
            }
            Type::Any => {
                let guess = self.palette.pick(&mut self.random);
                let mut rows = if guess.has_any() { Vec::new() } else { self.cases(&guess, width) };
                // What they would bind has another type here.
                rows.retain(|row| row.bindings.is_empty());
                rows.into_iter().chain([Row::named("_")]).collect()
            }
            _ => vec![self.catch_all(ty)],
        }
    }

    fn variant_cases(&mut self, ty: &Type, variant: &Node, width: usize) -> Vec<Row> {
        let name = variant.declares()[0];
        let constructor = self.qualified_at_times(ty, name);
        let is_record = ty.to_string() == **name;
        if variant.children.is_empty() || !is_record && self.random.percent(15) {
            return vec![Row::of(constructor)];
        }
        let fields: Vec<_> = variant.children.iter().map(|field| field.field().ty.clone()).collect();
        let rows = self.product(&fields, width);
        rows.into_iter().map(|row| row.enclosed(Kind::Call, Some(constructor.clone()))).collect()
    }

    /// Each pattern for the first field is followed by a cover of its own for the others.
    fn product(&mut self, fields: &[Type], width: usize) -> Vec<Row> {
        let Some((first, others)) = fields.split_first() else { return vec![Row::default()] };
        let heads = self.cover(first, width);
        let mut rows = Vec::new();
        for head in &heads {
            rows.extend(self.product(others, width / heads.len()).into_iter().map(|tail| Row {
                patterns: [head.patterns.clone(), tail.patterns].concat(),
                bindings: [head.bindings.clone(), tail.bindings].concat(),
                is_dispensable: head.is_dispensable || tail.is_dispensable,
            }));
        }
        rows
    }

    /// Values that expressions often have. Ints are mostly dense, as for a jump table.
    fn literals(&mut self, ty: &Type, width: usize) -> Vec<Kind> {
        let mut all: Vec<_> = match ty {
            Type::Int => {
                let start = self.random.pick(&[-3, -1, 0, 0, 0, 1, i64::MIN, i64::MAX - 9]);
                let ints = if self.random.percent(75) {
                    (start..=start + 9).collect()
                } else {
                    vec![i64::MIN, 0, 1 << 32, -1, i64::MAX, 255, 2, 1000]
                };
                ints.into_iter().map(Kind::Int).collect()
            }
            Type::Float => [0.0, 1.0, -2.5, 0.5, 2.0].map(Kind::Float).into(),
            _ => ["a", "", "ab", "eight888", "b", "seven77"].map(|text| Kind::Text(text.into())).into(),
        };
        all.retain(|_| self.random.percent(80));
        all.truncate(width.saturating_sub(1));
        all
    }
}

/// The shrinker replaces what has a type by other expressions, which a pattern cannot hold.
fn untyped(pattern: &Node) -> Node {
    Node::new(pattern.kind.clone(), pattern.children.iter().map(untyped))
}
