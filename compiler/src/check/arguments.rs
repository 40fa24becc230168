//! Matches the arguments of a call to the parameters of its callee.
//!
//! Functions, function values, builtins and signatures all go through [`bind`]. It looks at no types.

use super::types::Ty;

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    /// A function value's parameters have none.
    pub name: Option<&'a str>,
    /// `None` if it takes any type.
    pub ty: Option<Ty>,
}

impl Parameter<'_> {
    pub const GENERIC: Self = Self { name: None, ty: None };

    pub fn of_type(ty: Ty) -> Self {
        Self { name: None, ty: Some(ty) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WrongCount {
    pub expected: usize,
    pub given: usize,
}

/// Each argument with its parameter.
pub fn bind<P, A>(
    parameters: impl IntoIterator<Item = P, IntoIter: ExactSizeIterator>,
    arguments: impl IntoIterator<Item = A, IntoIter: ExactSizeIterator>,
) -> Result<Vec<(P, A)>, WrongCount> {
    let (parameters, arguments) = (parameters.into_iter(), arguments.into_iter());
    match (parameters.len(), arguments.len()) {
        (expected, given) if expected != given => Err(WrongCount { expected, given }),
        _ => Ok(parameters.zip(arguments).collect()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_go_to_parameters_in_order() {
        assert_eq!(bind(["a", "b"], [1, 2]), Ok(vec![("a", 1), ("b", 2)]));
    }

    #[test]
    fn too_few_and_too_many_are_refused() {
        assert_eq!(bind(["a", "b"], [1]), Err(WrongCount { expected: 2, given: 1 }));
        assert_eq!(bind(["a"], [1, 2]), Err(WrongCount { expected: 1, given: 2 }));
    }
}
