//! Types as a script writes them.

use super::{Ty, TyKind, Types};

/// A list of types that has grown past this many bytes ends in `...`.
const LONGEST_LIST: usize = 200;

impl Types {
    pub fn display(&self, ty: Ty) -> String {
        match self.kind(ty) {
            TyKind::Int => "int".into(),
            TyKind::Float => "float".into(),
            TyKind::Bool => "bool".into(),
            TyKind::String => "string".into(),
            TyKind::Any | TyKind::Unknown(_) => "any".into(),
            TyKind::Session => "session".into(),
            TyKind::Never => "never".into(),
            TyKind::Var(_) => "_".into(),
            TyKind::Closure(..) => "function".into(),
            TyKind::Array(element) => format!("{}[]", self.before_suffix(*element)),
            TyKind::Map(key, value) => format!("{{{}: {}}}", self.display(*key), self.display(*value)),
            TyKind::Tuple(fields) if fields.is_empty() => "void".into(),
            TyKind::Tuple(fields) if fields.len() == 1 => format!("({},)", self.list(fields)),
            TyKind::Tuple(fields) => format!("({})", self.list(fields)),
            TyKind::Record(fields) => {
                format!(
                    "({})",
                    abridged(fields.iter().map(|(name, ty)| format!("{name}: {}", self.display(*ty))))
                )
            }
            TyKind::Declared(id) => self.declarations[*id].name.clone(),
            TyKind::Optional(Ty::NEVER) => "none".into(),
            TyKind::Optional(present) => format!("{}?", self.before_suffix(*present)),
            TyKind::Function(params, result) => {
                format!("fn ({}) -> {}", self.list(params), self.display(*result))
            }
        }
    }

    /// Without brackets, the suffix would belong to a function's result.
    fn before_suffix(&self, ty: Ty) -> String {
        match self.kind(ty) {
            TyKind::Function(..) => format!("({})", self.display(ty)),
            _ => self.display(ty),
        }
    }

    fn list(&self, types: &[Ty]) -> String {
        abridged(types.iter().map(|&ty| self.display(ty)))
    }
}

fn abridged(mut items: impl ExactSizeIterator<Item = String>) -> String {
    let mut text = items.next().unwrap_or_default();
    while items.len() > 0 {
        if text.len() > LONGEST_LIST {
            return text + ", ...";
        }
        text += ", ";
        text.extend(items.next());
    }
    text
}
