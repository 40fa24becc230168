//! Random types, and documents that fit them, nearly fit them, or are no JSON at all.

use std::fmt::{self, Display};
use std::rc::Rc;

use fastrand::Rng;

const INTS: &[&str] =
    &["0", "-0", "7", "-12", "12345678", "123456789", "9223372036854775807", "-9223372036854775808"];
const FLOATS: &[&str] =
    &["-0.0", "1.5", "1e3", "-2.5E-3", "0.30000000000000004", "123456.7890123456789", "9223372036854775808"];
const STRINGS: &[&str] = &[
    r#""""#,
    r#""a""#,
    r#""a, b: {c}""#,
    r#""é\u00e9\ud83d\ude00\ud83d\n\"""#,
    r#""longer than a block, by some way""#,
];
const KEYS: &[&str] = &["a", "ab", "id", "a,b", "é", "a key that is too long to be guessed"];

/// The size of the runtime's window on a text.
const WINDOW: usize = 64 << 10;

#[derive(Clone)]
pub enum Type {
    /// Or `any`.
    Scalar(&'static str),
    Optional(Rc<Type>),
    Array(Rc<Type>),
    Map(&'static str, Rc<Type>),
    Pair(Rc<[Type; 2]>),
    Declared(usize),
}

impl Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Scalar(name) => write!(out, "{name}"),
            Self::Optional(present) => write!(out, "{present}?"),
            Self::Array(element) => write!(out, "{element}[]"),
            Self::Map(key, value) => write!(out, "{{{key}: {value}}}"),
            Self::Pair(parts) => write!(out, "({}, {})", parts[0], parts[1]),
            Self::Declared(id) => write!(out, "T{id}"),
        }
    }
}

#[derive(Clone)]
struct Field {
    key: &'static str,
    ty: Type,
    default: Option<&'static str>,
}

pub struct Generator {
    random: Rng,
    /// The fields of each variant of each type. A record has just one variant.
    declared: Vec<Vec<Vec<Field>>>,
    /// How often the document being made goes astray, in thousandths.
    sloppiness: u32,
    space: &'static str,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { random: Rng::with_seed(seed), declared: Vec::new(), sloppiness: 0, space: "" }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    pub fn any_type(&mut self, depth: u32) -> Type {
        if depth == 0 || self.random.u32(..5) > depth {
            return Type::Scalar(self.pick(&["int", "int", "float", "bool", "string", "string", "any"]));
        }
        match self.random.u32(..11) {
            0 => match self.any_type(depth - 1) {
                ty @ (Type::Optional(_) | Type::Scalar("any")) => ty,
                ty => Type::Optional(ty.into()),
            },
            1 | 2 => Type::Array(self.any_type(depth - 1).into()),
            3 => Type::Map(self.pick(&["string", "string", "int", "bool"]), self.any_type(depth - 1).into()),
            4 => Type::Pair([self.any_type(depth - 1), self.any_type(depth - 1)].into()),
            5 => self.declare(3, depth),
            _ => self.declare(1, depth),
        }
    }

    fn declare(&mut self, variants: usize, depth: u32) -> Type {
        let id = self.declared.len();
        self.declared.push(Vec::new());
        for tag in 0..variants {
            let count = if variants > 1 && tag == 0 { 0 } else { self.random.usize(1..=KEYS.len()) };
            let fields = KEYS[..count].iter().map(|key| self.field(key, id, depth)).collect();
            self.declared[id].push(fields);
        }
        Type::Declared(id)
    }

    fn field(&mut self, key: &'static str, owner: usize, depth: u32) -> Field {
        let is_recursive = self.random.u32(..12) == 0;
        let ty = if is_recursive {
            Type::Optional(Type::Declared(owner).into())
        } else {
            self.any_type(depth - 1)
        };
        let defaults: &[&str] = match ty {
            Type::Scalar("int") => &["next()", "next()", "5", "-1"],
            Type::Scalar("float") => &["-2.0", "0.5"],
            Type::Scalar("bool") => &["true"],
            Type::Scalar("string") => &[r#""some text""#, r#""at ${next()}""#],
            Type::Scalar(_) => &["next()", "[]", "none"],
            Type::Optional(_) => &["none"],
            Type::Array(_) => &["[]"],
            Type::Map(..) => &["{}"],
            Type::Pair(_) | Type::Declared(_) => &[],
        };
        Field { key, ty, default: self.random.choice(defaults).copied().filter(|_| self.random.bool()) }
    }

    pub fn declarations(&self) -> String {
        let fields = |fields: &[Field]| {
            let each = fields.iter().enumerate().map(|(position, Field { key, ty, default })| {
                format!(
                    "f{position} as \"{key}\": {ty}{}",
                    default.map_or(String::new(), |value| format!(" = {value}"))
                )
            });
            if fields.is_empty() {
                String::new()
            } else {
                format!("({})", each.collect::<Vec<_>>().join(", "))
            }
        };
        let declaration = |(id, variants): (usize, &Vec<Vec<Field>>)| match &variants[..] {
            [record] => format!("type T{id} = {};\n", fields(record)),
            _ => {
                let each =
                    variants.iter().enumerate().map(|(tag, own)| format!("V{id}x{tag}{}", fields(own)));
                format!("type T{id} = {};\n", each.collect::<Vec<_>>().join(" | "))
            }
        };
        self.declared.iter().enumerate().map(declaration).collect()
    }

    /// What a script prints of `x`. Often that is only one field, so that the others go unread.
    pub fn shown(&mut self, ty: &Type) -> String {
        let part = match *ty {
            Type::Declared(id) if self.declared[id].len() == 1 && self.random.bool() => "x.f0",
            _ => "x",
        };
        format!("\"${{{part}}} ${{toJson({part})}} $counter\"")
    }

    /// It has a value of this type, under `key` if there is one.
    pub fn document(&mut self, ty: &Type, key: Option<&'static str>) -> String {
        (self.sloppiness, self.space) = (self.pick(&[0, 0, 0, 40]), self.pick(&["", "", " ", "\n\t "]));
        let mut text = match key {
            Some(key) => self.object(&[Field { key, ty: ty.clone(), default: None }], 0),
            None => self.value(ty, 0),
        };
        if self.random.u32(..5) == 0 {
            let start = text.floor_char_boundary(self.random.usize(..=text.len()));
            let end = text.ceil_char_boundary(start + self.pick(&[0, 0, 1, 1, 1000]));
            text.replace_range(
                start..end,
                self.pick(&["", ",", "\"", "\\", "]", "}", "0", ".", "e", "-", "\n", "\0"]),
            );
        }
        let indent =
            if self.random.u32(..8) == 0 { WINDOW - self.random.usize(..=text.len().min(WINDOW)) } else { 0 };
        " ".repeat(indent) + &text
    }

    fn slips(&mut self) -> bool {
        self.random.u32(..1000) < self.sloppiness
    }

    fn value(&mut self, ty: &Type, depth: u32) -> String {
        match ty {
            _ if self.slips() => self.anything(depth),
            Type::Scalar("int") => self.pick(INTS).into(),
            Type::Scalar("float") => self.random.choice([INTS, FLOATS].concat()).unwrap().into(),
            Type::Scalar("bool") => self.random.bool().to_string(),
            Type::Scalar("string") => self.pick(STRINGS).into(),
            Type::Scalar(_) => self.anything(depth),
            Type::Optional(present) if depth < 5 && self.random.bool() => self.value(present, depth),
            Type::Optional(_) => "null".into(),
            Type::Array(element) => {
                let length = self.pick(if depth < 2 { &[0, 1, 3, 11] } else { &[0, 1, 2] });
                let elements = (0..length).map(|_| self.value(element, depth + 1)).collect();
                self.list("[", elements, "]")
            }
            Type::Map(key, value) => {
                let keys = if *key == "bool" { ["true", "false", "true"] } else { ["1", "-20", "01"] };
                let count = if self.slips() { 3 } else { self.random.usize(..3) };
                let entries = keys[..count].iter().map(|key| self.member(key, value, depth)).collect();
                self.list("{", entries, "}")
            }
            Type::Pair(parts) => {
                let parts = parts.iter().map(|part| self.value(part, depth + 1)).collect();
                self.list("[", parts, "]")
            }
            &Type::Declared(id) => {
                let tag = self.random.usize(..self.declared[id].len());
                let fields = self.object(&self.declared[id][tag].clone(), depth);
                match self.declared[id].len() {
                    1 => fields,
                    _ if (tag == 0 && self.random.bool()) || self.slips() => format!("\"V{id}x{tag}\""),
                    _ => self.list("{", vec![format!("\"V{id}x{tag}\":{}{fields}", self.space)], "}"),
                }
            }
        }
    }

    fn anything(&mut self, depth: u32) -> String {
        let any = Type::Scalar("any");
        match self.random.u32(..if depth < 4 { 5 } else { 3 }) {
            0 | 1 => self.random.choice([INTS, FLOATS, STRINGS].concat()).unwrap().into(),
            2 => self.pick(&["null", "true", "false"]).into(),
            3 => self.value(&Type::Array(any.into()), depth + 1),
            _ => self.value(&Type::Map("string", any.into()), depth + 1),
        }
    }

    fn object(&mut self, fields: &[Field], depth: u32) -> String {
        let mut members = Vec::new();
        for Field { key, ty, default } in fields {
            let is_optional = default.is_some() || matches!(ty, Type::Optional(_) | Type::Scalar("any"));
            let times = if self.slips() {
                self.pick(&[0, 2])
            } else {
                usize::from(!is_optional || self.random.bool())
            };
            let key = if self.random.u32(..10) == 0 { key.replace('a', "\\u0061") } else { key.to_string() };
            members.extend((0..times).map(|_| self.member(&key, ty, depth)));
            if self.random.u32(..4) == 0 {
                let unknown = self.pick(&["", "abc", "i", "unknown"]);
                members.push(self.member(unknown, &Type::Scalar("any"), depth));
            }
        }
        if self.random.u32(..4) == 0 {
            self.random.shuffle(&mut members);
        }
        self.list("{", members, "}")
    }

    fn member(&mut self, key: &str, ty: &Type, depth: u32) -> String {
        let space = self.space;
        format!("\"{key}\"{space}:{space}{}", self.value(ty, depth + 1))
    }

    fn list(&self, opener: &str, items: Vec<String>, closer: &str) -> String {
        [opener, &items.join(&[self.space; 2].join(",")), closer].join(self.space)
    }
}
