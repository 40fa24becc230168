//! `toJson`, and as much of `parseJson` as reads that back.

use super::value::{MAX_DEPTH, Map, Value};
use super::{Evaluated, Stop};

pub fn write(value: &Value) -> Evaluated {
    Value::text(&write_at(value, 0)?)
}

fn write_at(value: &Value, depth: usize) -> Evaluated<String> {
    let inner = |value: &Value| write_at(value, depth + 1);
    let object = |entries: Vec<(Value, Value)>| {
        let entry = |(key, value): &(Value, Value)| Ok(format!("{}:{}", quoted(key)?, inner(value)?));
        Ok(format!("{{{}}}", entries.iter().map(entry).collect::<Evaluated<Vec<_>>>()?.join(",")))
    };
    match value {
        _ if depth > MAX_DEPTH => Err(Stop::Rejected),
        Value::Function(_) => Err(Stop::Rejected),
        Value::Void | Value::None => Ok("null".into()),
        Value::Int(_) | Value::Bool(_) => value.show(),
        Value::Float(number) if !number.is_finite() => Err(Stop::failure()),
        Value::Float(number) => Ok(shortest(*number)),
        Value::Text(_) => quoted(value),
        Value::Array(items) | Value::Tuple(items) => {
            Ok(format!("[{}]", items.borrow().iter().map(inner).collect::<Evaluated<Vec<_>>>()?.join(",")))
        }
        Value::Map(map) => object(map.entries()),
        Value::Record(record) if record.shape.fields.is_empty() => quoted(value),
        Value::Record(record) => {
            let names = record.shape.fields.iter().map(|field| Value::Text(field.external_name.clone()));
            let fields = object(names.zip(record.values()).collect())?;
            Ok(if record.shape.is_variant() {
                format!("{{\"{}\":{fields}}}", record.shape.name)
            } else {
                fields
            })
        }
    }
}

/// No string of a program needs an escape, since rules only print what `toJson` gives, or parse it.
fn quoted(value: &Value) -> Evaluated<String> {
    match value {
        Value::Tuple(_) => Err(Stop::failure()),
        Value::Record(record) if !record.shape.is_variant() => Err(Stop::failure()),
        _ => Ok(format!("\"{}\"", value.show()?)),
    }
}

/// An exponent has a sign and two digits or more.
fn shortest(number: f64) -> String {
    let text = format!("{number:?}");
    // Of two shortest forms that are equally near, the even one counts, as for 1000000000000000.25.
    let places = text.split(['.', 'e']).nth(1).filter(|_| text.contains('.')).map_or(0, str::len);
    let even = if text.contains('e') { format!("{number:.places$e}") } else { format!("{number:.places$}") };
    let text = if even.parse() == Ok(number) { even } else { text };
    match text.split_once('e') {
        Some((digits, exponent)) => {
            format!("{digits}e{:+03}", exponent.parse::<i32>().expect("an exponent is an int"))
        }
        None => text,
    }
}

pub fn parse(mut text: &str) -> Evaluated {
    value(&mut text).filter(|_| text.is_empty()).ok_or(Stop::Rejected)
}

fn eat(text: &mut &str, token: char) -> bool {
    text.strip_prefix(token).map(|rest| *text = rest).is_some()
}

fn value(text: &mut &str) -> Option<Value> {
    if eat(text, '[') {
        return Value::array(values_through(text, ']')?).ok();
    }
    if eat(text, '{') {
        let map = Map::default();
        values_through(text, '}')?.chunks(2).for_each(|entry| map.insert(entry[0].clone(), entry[1].clone()));
        return Some(Value::Map(map.into()));
    }
    if eat(text, '"') {
        let content;
        (content, *text) = text.split_once('"')?;
        return Some(Value::Text(content.into()));
    }
    let word;
    (word, *text) = text.split_at(text.find([',', ']', '}']).unwrap_or(text.len()));
    match word {
        "null" => Some(Value::Void),
        "true" | "false" => Some(Value::Bool(word == "true")),
        _ => word.parse().map(Value::Int).or_else(|_| word.parse().map(Value::Float)).ok(),
    }
}

/// The items of an array, or the keys and values of an object in turn.
fn values_through(text: &mut &str, end: char) -> Option<Vec<Value>> {
    let mut values = Vec::new();
    while !eat(text, end) {
        values.push(value(text)?);
        _ = eat(text, ',') || eat(text, ':');
    }
    Some(values)
}
