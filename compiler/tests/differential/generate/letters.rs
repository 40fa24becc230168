//! The types that the capital letters of a rule stand for.

use super::random::Random;
use crate::tree::{Kind, Node};
use crate::types::Type;

fn may_stand_for(letter: char, ty: &Type) -> bool {
    match letter {
        _ if *ty == Type::Void => false,
        'T' | 'U' | 'V' => true,
        'P' | 'Q' => ty.is_printable(),
        // What a `?` may follow.
        'A' | 'B' => !ty.admits_none(),
        'C' => !ty.admits_none() && ty.is_printable(),
        // Data: fully typed, and the same within an `any` as outside.
        'D' | 'E' => ty.is_printable() && !ty.has_any() && !ty.admits_none(),
        // What JSON can hold.
        'J' => ty.is_printable() && !ty.has_any() && !ty.contains(has_compound_keys),
        // What `sort` can order.
        'L' => !ty.contains(|ty| matches!(ty, Type::Any | Type::Map(_) | Type::Function(_))),
        // Held by reference.
        'R' => *ty == Type::String || ty.is_printable() && !ty.parts().is_empty(),
        'S' => matches!(ty, Type::Int | Type::Float | Type::Bool | Type::String),
        'K' => is_key(ty),
        // Totally ordered.
        'O' => matches!(ty, Type::Int | Type::String),
        'N' => matches!(ty, Type::Int | Type::Float),
        _ => panic!("`{letter}` is not a type"),
    }
}

fn is_key(ty: &Type) -> bool {
    let may_hold_keys = match ty {
        Type::Int | Type::Bool | Type::String | Type::Tuple(_) | Type::Record(..) => true,
        Type::Declared(template, _) => matches!(&**template, "Cell" | "Pair" | "Colour"),
        _ => false,
    };
    may_hold_keys && ty.parts().iter().all(is_key)
}

fn has_compound_keys(ty: &Type) -> bool {
    matches!(ty, Type::Map(parts) if !parts[0].parts().is_empty())
}

/// The few types that one program is about, so that its variables often fit one another.
pub struct Palette(Vec<Type>);

impl Palette {
    pub fn new(templates: &[Node], random: &mut Random) -> Self {
        let mut types = vec![Type::Int, Type::Int, Type::Int, Type::Float, Type::String];
        types.extend(random.percent(50).then_some(Type::Bool));
        types.extend(random.percent(20).then_some(Type::Any));
        for _ in 0..2 + random.below(5) {
            let is_small = |ty: &&Type| ty.parts().iter().all(|part| part.parts().is_empty());
            let small: Vec<_> = types.iter().filter(is_small).cloned().collect();
            let parts = |count: usize, random: &mut Random| (0..count).map(|_| random.pick(&small)).collect();
            types.push(match random.below(22) {
                0..4 => Type::Array(random.pick(&small).into()),
                4..7 => Type::Tuple(parts(random.pick(&[2, 2, 3]), random)),
                7..9 => {
                    let keys: Vec<_> = small.iter().filter(|ty| is_key(ty)).cloned().collect();
                    Type::Map([random.pick(&keys), random.pick(&small)].into())
                }
                9..11 => Type::Function(parts(random.pick(&[1, 2, 2, 3]), random)),
                11..15 => random.pick(&small).optional(),
                15 => Type::Record(["left".into(), "right".into()].into(), parts(2, random)),
                _ => match random.pick(templates).kind {
                    Kind::Type(template) => template.map_parts(|_| random.pick(&small)),
                    _ => unreachable!("a template declares a type"),
                },
            });
        }
        Self(types)
    }

    pub fn pick(&self, random: &mut Random) -> Type {
        random.pick(&self.0)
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
            return pattern.differs_only_in_parts(ty)
                && pattern.parts().iter().zip(ty.parts()).all(|(pattern, ty)| self.unify(pattern, ty));
        };
        if self.get(letter).is_none() && may_stand_for(letter, ty) {
            self.0.push((letter, ty.clone()));
        }
        self.get(letter) == Some(ty)
    }

    /// The type that `pattern` is, once its open letters have been drawn from the palette.
    pub fn resolve(&mut self, pattern: &Type, palette: &Palette, random: &mut Random) -> Type {
        let &Type::Letter(letter) = pattern else {
            return pattern.map_parts(|part| self.resolve(part, palette, random));
        };
        loop {
            match self.get(letter) {
                Some(ty) => return ty.clone(),
                None => _ = self.unify(pattern, &palette.pick(random)),
            }
        }
    }
}
