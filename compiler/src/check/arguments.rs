//! Matches the arguments of a call to the parameters of its callee.
//!
//! Functions, function values, builtins, constructors and signatures all go through [`bind`]. It
//! looks at no types.

use super::types::Ty;

/// Of a function, or a field as its constructor sees it.
#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    /// A function value's parameters have none.
    pub name: Option<&'a str>,
    /// `None` if it takes any type.
    pub ty: Option<Ty>,
    pub has_default: bool,
}

impl<'a> Parameter<'a> {
    pub const GENERIC: Self = Self { name: None, ty: None, has_default: false };

    pub fn of_type(ty: Ty) -> Self {
        Self { ty: Some(ty), ..Self::GENERIC }
    }

    pub fn named(name: &'a str) -> Self {
        Self { name: Some(name), ..Self::GENERIC }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub struct Binding {
    /// For each argument as it is written, the position of its parameter.
    pub positions: Vec<usize>,
    /// The parameters that are left to their defaults, in order.
    pub omitted: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mismatch {
    TooMany,
    /// The parameter at this position has no argument and no default.
    Missing(usize),
    /// No parameter has the name at this position among the names.
    UnknownName(usize),
    /// The name at this position is that of a parameter which already has an argument.
    Repeated(usize),
}

/// The call has `positional` arguments, and after them one for each of `names`.
pub fn bind(parameters: &[Parameter], positional: usize, names: &[&str]) -> Result<Binding, Mismatch> {
    if positional > parameters.len() {
        return Err(Mismatch::TooMany);
    }
    let mut positions = Vec::from_iter(0..positional);
    for (index, &name) in names.iter().enumerate() {
        match parameters.iter().position(|parameter| parameter.name == Some(name)) {
            None => return Err(Mismatch::UnknownName(index)),
            Some(position) if positions.contains(&position) => return Err(Mismatch::Repeated(index)),
            Some(position) => positions.push(position),
        }
    }
    let named = &positions[positional..];
    let omitted = Vec::from_iter((positional..parameters.len()).filter(|position| !named.contains(position)));
    match omitted.iter().find(|&&position| !parameters[position].has_default) {
        Some(&position) => Err(Mismatch::Missing(position)),
        None => Ok(Binding { positions, omitted }),
    }
}

impl Binding {
    /// Whether the arguments are written in the order of their parameters.
    pub fn is_in_order(&self) -> bool {
        self.positions.is_sorted()
    }

    /// From one item for each argument as written, to the same in the order of the parameters.
    pub fn arrange<T>(&self, items: Vec<T>) -> Vec<T> {
        let mut placed = Vec::from_iter(self.positions.iter().zip(items));
        placed.sort_by_key(|&(&position, _)| position);
        placed.into_iter().map(|(_, item)| item).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Binds to `(a, b = ..., c)`.
    fn call(positional: usize, names: &[&str]) -> Result<Binding, Mismatch> {
        let optional = Parameter { has_default: true, ..Parameter::named("b") };
        bind(&[Parameter::named("a"), optional, Parameter::named("c")], positional, names)
    }

    #[test]
    fn arguments_go_by_position_and_then_by_name() {
        let binding = call(1, &["c", "b"]).unwrap();
        assert_eq!(binding, Binding { positions: vec![0, 2, 1], omitted: Vec::new() });
        assert_eq!(binding.arrange(vec!['a', 'c', 'b']), ['a', 'b', 'c']);
        assert!(!binding.is_in_order() && call(3, &[]).unwrap().is_in_order());
    }

    #[test]
    fn only_a_parameter_with_a_default_may_be_left_out() {
        assert_eq!(call(1, &["c"]).unwrap().omitted, [1]);
        assert_eq!(call(2, &[]), Err(Mismatch::Missing(2)));
    }

    #[test]
    fn an_argument_needs_a_parameter_of_its_own() {
        assert_eq!(call(4, &[]), Err(Mismatch::TooMany));
        assert_eq!(call(1, &["c", "d"]), Err(Mismatch::UnknownName(1)));
        assert_eq!(call(1, &["a"]), Err(Mismatch::Repeated(0)));
    }
}
