//! The types that the capital letters of a rule stand for.

use std::mem::discriminant;
use std::rc::Rc;

use super::random::Random;
use crate::tree::Type;

fn may_stand_for(letter: char, ty: &Type) -> bool {
    match letter {
        _ if *ty == Type::Void => false,
        'T' | 'U' | 'V' => true,
        'P' | 'Q' => ty.is_printable(),
        // Data: fully typed, and unable to form a cycle.
        'D' | 'E' => ty.is_printable() && !ty.has_any(),
        // Held by reference.
        'R' => *ty == Type::String || ty.is_printable() && !ty.parts().is_empty(),
        'S' => matches!(ty, Type::Int | Type::Float | Type::Bool | Type::String),
        'K' => matches!(ty, Type::Int | Type::Bool | Type::String),
        // Totally ordered.
        'O' => matches!(ty, Type::Int | Type::String),
        'N' => matches!(ty, Type::Int | Type::Float),
        _ => panic!("`{letter}` is not a type"),
    }
}

/// The few types that one program is about, so that its variables often fit one another.
pub struct Palette(Vec<Type>);

impl Palette {
    pub fn new(random: &mut Random) -> Self {
        let mut types = vec![Type::Int, Type::Int, Type::Int, Type::Float, Type::String];
        types.extend(random.percent(50).then_some(Type::Bool));
        types.extend(random.percent(20).then_some(Type::Any));
        for _ in 0..1 + random.below(4) {
            let is_small = |ty: &&Type| ty.parts().iter().all(|part| part.parts().is_empty());
            let small: Vec<_> = types.iter().filter(is_small).cloned().collect();
            let parts = |count: usize, random: &mut Random| (0..count).map(|_| random.pick(&small)).collect();
            types.push(match random.below(10) {
                0..4 => Type::Array(random.pick(&small).into()),
                4..7 => Type::Tuple(parts(random.pick(&[2, 2, 3]), random)),
                7 => Type::Map([random.pick(&[Type::Int, Type::String]), random.pick(&small)].into()),
                _ => Type::Function(parts(random.pick(&[1, 2, 2, 3]), random)),
            });
        }
        Self(types)
    }
}

/// What is settled so far in one use of a rule.
#[derive(Clone, Default)]
pub struct Letters(Vec<(char, Type)>);

impl Letters {
    fn get(&self, letter: char) -> Option<&Type> {
        self.0.iter().find(|(known, _)| *known == letter).map(|(_, ty)| ty)
    }

    /// Settles letters so that `pattern` is `ty`. A failure may leave some of them settled.
    pub fn unify(&mut self, pattern: &Type, ty: &Type) -> bool {
        let &Type::Letter(letter) = pattern else {
            return discriminant(pattern) == discriminant(ty)
                && pattern.parts().len() == ty.parts().len()
                && pattern.parts().iter().zip(ty.parts()).all(|(pattern, ty)| self.unify(pattern, ty));
        };
        if self.get(letter).is_none() && may_stand_for(letter, ty) {
            self.0.push((letter, ty.clone()));
        }
        self.get(letter) == Some(ty)
    }

    /// The type that `pattern` is, once its open letters have been drawn from the palette.
    pub fn resolve(&mut self, pattern: &Type, palette: &Palette, random: &mut Random) -> Type {
        let parts: Rc<[Type]> =
            pattern.parts().iter().map(|part| self.resolve(part, palette, random)).collect();
        match pattern {
            Type::Array(_) => Type::Array(parts[0].clone().into()),
            Type::Map(_) => Type::Map(parts),
            Type::Tuple(_) => Type::Tuple(parts),
            Type::Function(_) => Type::Function(parts),
            &Type::Letter(letter) => loop {
                match self.get(letter) {
                    Some(ty) => break ty.clone(),
                    None => _ = self.unify(pattern, &random.pick(&palette.0)),
                }
            },
            scalar => scalar.clone(),
        }
    }
}
