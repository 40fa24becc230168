//! The builtins that rules may call.

use std::ops::Range;
use std::rc::Rc;

use super::operators::{position, sort_order};
use super::value::Value::{self, Array, Bool, Float, Int, Map, Record, Text, Tuple, Void};
use super::value::{Items, fixed, within_limit};
use super::{Evaluated, Machine, Stop, json};

const MAX_OUTPUT: usize = 200_000;

/// For the builtins that rules call with arguments by name.
pub fn parameter_names(builtin: &str) -> Option<&'static [&'static str]> {
    match builtin {
        "filled" => Some(&["length", "item"]),
        "parallelMap" => Some(&["items", "f", "workers"]),
        "range" => Some(&["start", "end"]),
        "replace" => Some(&["text", "old", "new"]),
        "slice" => Some(&["items", "start", "end"]),
        _ => None,
    }
}

impl Machine {
    pub(super) fn builtin(&mut self, name: &str, arguments: &[Value]) -> Evaluated {
        match (name, arguments) {
            ("print" | "println", [value]) if self.output.len() < MAX_OUTPUT => {
                let text = value.show()?;
                self.spend(text.len() / 8)?;
                self.output.extend([text.as_str(), if name == "println" { "\n" } else { "" }]);
                Ok(Void)
            }
            ("exit", &[Int(status)]) => Err(Stop::Exit(status as i32)),
            ("args", []) => Value::array(Vec::new()),
            ("toString", [value]) => Value::text(&value.show()?),
            ("typeOf", [value]) => Value::text(value.kind()),
            ("isSame", [Record(left), Record(right)]) if !left.shape.is_variant() => {
                Ok(Bool(Rc::ptr_eq(left, right)))
            }
            ("toJson", [value]) => json::write(value),
            ("parseJson", [Text(text)]) => json::parse(text),
            ("get", [Map(map), key]) => Ok(map.get(key).unwrap_or(Value::None)),
            ("filled", [Int(length), item]) => Value::array(vec![item.clone(); count(*length)?]),
            ("range", &[Int(start), Int(end)]) => {
                count(end.saturating_sub(start).max(0))?;
                Value::array((start..end).map(Int).collect())
            }
            ("length", [Tuple(fields)]) => Ok(Int(fields.borrow().len() as i64)),
            ("length", [Map(map)]) => Ok(Int(map.entries().len() as i64)),
            ("has", [Map(map), key]) => Ok(Bool(map.get(key).is_some())),
            ("get", [Map(map), key, default]) => Ok(map.get(key).unwrap_or_else(|| default.clone())),
            ("remove", [Map(map), key]) => Ok(Bool(map.remove(key))),
            ("keys", [Map(map)]) => Value::array(map.entries().into_iter().map(|(key, _)| key).collect()),
            ("values", [Map(map)]) => {
                Value::array(map.entries().into_iter().map(|(_, value)| value).collect())
            }
            (_, [Array(items), rest @ ..]) => self.on_array(name, items, rest),
            (_, [Text(text), rest @ ..]) => on_text(name, text, rest),
            _ => on_numbers(name, arguments),
        }
    }

    fn on_array(&mut self, name: &str, items: &Items, arguments: &[Value]) -> Evaluated {
        let length = within_limit(items.borrow().len())?;
        self.spend(if name == "length" { 0 } else { length / 8 })?;
        let find = |wanted: &Value| {
            let equal: Vec<_> =
                items.borrow().iter().map(|item| item.equals(wanted)).collect::<Evaluated<_>>()?;
            Ok(equal.iter().position(|&is_equal| is_equal))
        };
        Ok(match (name, arguments) {
            ("length", []) => Int(length as i64),
            ("get", &[Int(index)]) => {
                position(index, length).map_or(Value::None, |position| items.borrow()[position].clone())
            }
            ("append", [item]) => {
                items.borrow_mut().push(item.clone());
                Void
            }
            ("insert", [Int(index), item]) => {
                items.borrow_mut().insert(position(*index, length + 1)?, item.clone());
                Void
            }
            ("pop", []) => items.borrow_mut().pop().ok_or_else(Stop::failure)?,
            ("removeAt", &[Int(index)]) => items.borrow_mut().remove(position(index, length)?),
            ("remove", [item]) => Bool(find(item)?.map(|found| items.borrow_mut().remove(found)).is_some()),
            ("includes", [item]) => Bool(find(item)?.is_some()),
            ("indexOf", [item]) => found_at(find(item)?),
            ("copy", []) => Value::array(items.borrow().clone())?,
            ("slice", &[Int(start), Int(end)]) => {
                Value::array(items.borrow()[span(start, end, length)?].to_vec())?
            }
            ("join", [Text(separator)]) => Value::text(
                &items.borrow().iter().map(Value::show).collect::<Evaluated<Vec<_>>>()?.join(separator),
            )?,
            ("reverse", []) => {
                items.borrow_mut().reverse();
                Array(items.clone())
            }
            ("parallelMap", [function, Int(1..)]) => self.parallel_map(items, function)?,
            ("sort", _) => self.sort(items, arguments.first())?,
            _ => self.traverse(name, items, arguments)?,
        })
    }

    /// Which pairs are compared is left open, so rules give only true orders, with no effect that counts.
    fn sort(&mut self, items: &Items, order: Option<&Value>) -> Evaluated {
        let mut sorted: Vec<Value> = Vec::new();
        let unsorted = items.borrow().clone();
        for item in unsorted {
            let mut place = sorted.len();
            while place > 0 && self.goes_first(&item, &sorted[place - 1], order)? {
                place -= 1;
            }
            sorted.insert(place, item);
        }
        items.replace(sorted);
        Ok(Array(items.clone()))
    }

    fn goes_first(&mut self, item: &Value, other: &Value, order: Option<&Value>) -> Evaluated<bool> {
        let Some(order) = order else {
            let order = sort_order(item, other)?;
            // Without a function the sort need not be stable, and `-0.0` would show it.
            return if order.is_eq() && item.show()? != other.show()? {
                Err(Stop::Rejected)
            } else {
                Ok(order.is_lt())
            };
        };
        match self.call(order, vec![item.clone(), other.clone()])? {
            Int(sign) => Ok(sign < 0),
            answer => answer.truth(),
        }
    }

    /// Like `for ... in`, these see what their function does to the array.
    fn traverse(&mut self, name: &str, items: &Items, arguments: &[Value]) -> Evaluated {
        let live = (0..).map_while(|position| items.borrow().get(position).cloned());
        let mut results = Vec::new();
        match (name, arguments) {
            ("map" | "foreach", [change]) => {
                for item in live {
                    results.push(self.call(change, vec![item])?);
                }
            }
            ("filter", [keep]) => {
                for item in live {
                    results.extend(self.call(keep, vec![item.clone()])?.truth()?.then_some(item));
                }
            }
            ("reduce", [first, combine]) => {
                return { live }
                    .try_fold(first.clone(), |result, item| self.call(combine, vec![result, item]));
            }
            _ => return Err(Stop::Rejected),
        }
        Value::array(results)
    }
}

fn on_text(name: &str, text: &str, arguments: &[Value]) -> Evaluated {
    let pieces =
        |pieces: Vec<&str>| Value::array(pieces.into_iter().map(|piece| Text(piece.into())).collect());
    match (name, arguments) {
        ("length", []) => Ok(Int(text.len() as i64)),
        ("charAt", &[Int(index)]) => Value::text(&text[position(index, text.len())?..][..1]),
        ("byteAt", &[Int(index)]) => Ok(Int(text.as_bytes()[position(index, text.len())?].into())),
        ("substring", &[Int(start)]) => Value::text(&text[position(start, text.len() + 1)?..]),
        ("substring", &[Int(start), Int(end)]) => Value::text(&text[span(start, end, text.len())?]),
        ("startsWith", [Text(part)]) => Ok(Bool(text.starts_with(&**part))),
        ("endsWith", [Text(part)]) => Ok(Bool(text.ends_with(&**part))),
        ("includes", [Text(part)]) => Ok(Bool(text.contains(&**part))),
        ("indexOf", [Text(part)]) => Ok(found_at(text.find(&**part))),
        ("lastIndexOf", [Text(part)]) => Ok(found_at(text.rfind(&**part))),
        ("replace", [Text(old), Text(new)]) if !old.is_empty() => Value::text(&text.replacen(&**old, new, 1)),
        ("replaceAll", [Text(old), _]) if old.is_empty() => Value::text(text),
        ("replaceAll", [Text(old), Text(new)]) => Value::text(&text.replace(&**old, new)),
        ("trim", []) => Value::text(text.trim()),
        ("upper", []) => Value::text(&text.to_uppercase()),
        ("lower", []) => Value::text(&text.to_lowercase()),
        ("repeat", &[Int(times)]) => Value::text(&text.repeat(count(times)?)),
        ("split", [Text(separator)]) if separator.is_empty() => pieces(vec![text]),
        ("split", [Text(separator)]) => pieces(text.split(&**separator).collect()),
        // Rules use one form of pattern, which cuts a text in two.
        ("captures", [Text(pattern)]) => {
            let separator = pattern.strip_prefix("(?s)(.*?)").and_then(|rest| rest.strip_suffix("(.*)"));
            let halves = text.split_once(separator.ok_or(Stop::Rejected)?);
            pieces(halves.map_or(Vec::new(), |(before, after)| vec![text, before, after]))
        }
        ("words", []) => pieces(text.split_whitespace().collect()),
        ("chars", []) => pieces((0..text.len()).map(|start| &text[start..=start]).collect()),
        ("parseInt", []) => text.parse().map(Int).map_err(|_| Stop::Rejected),
        _ => Err(Stop::Rejected),
    }
}

fn on_numbers(name: &str, arguments: &[Value]) -> Evaluated {
    Ok(match (name, arguments) {
        ("abs", &[Int(number)]) => Int(number.wrapping_abs()),
        ("abs", &[Float(number)]) => Float(number.abs()),
        ("min", &[Int(left), Int(right)]) => Int(left.min(right)),
        ("max", &[Int(left), Int(right)]) => Int(left.max(right)),
        ("min", &[Float(left), Float(right)]) => Float(if right < left { right } else { left }),
        ("max", &[Float(left), Float(right)]) => Float(if right > left { right } else { left }),
        ("sqrt", &[Float(number)]) => Float(number.sqrt()),
        ("parseFloat", &[Int(number)]) => Float(number as f64),
        ("parseInt", &[Bool(truth)]) => Int(truth.into()),
        ("parseInt", &[Float(number)]) => whole(number.trunc())?,
        ("floor", &[Float(number)]) => whole(number.floor())?,
        ("ceil", &[Float(number)]) => whole(number.ceil())?,
        ("round", &[Float(number)]) => whole(number.round())?,
        ("toFixed", &[Float(number), Int(digits)]) => Value::text(&fixed(number, count(digits)?))?,
        ("chr", &[Int(code @ 32..127)]) => Value::text(&char::from(code as u8).to_string())?,
        _ => return Err(Stop::Rejected),
    })
}

fn whole(number: f64) -> Evaluated {
    let smallest = i64::MIN as f64;
    if (smallest..-smallest).contains(&number) { Ok(Int(number as i64)) } else { Err(Stop::failure()) }
}

fn count(number: i64) -> Evaluated<usize> {
    within_limit(number.try_into().map_err(|_| Stop::Rejected)?)
}

fn span(start: i64, end: i64, length: usize) -> Evaluated<Range<usize>> {
    let end = position(end, length + 1)?;
    Ok(position(start, end + 1)?..end)
}

fn found_at(position: Option<usize>) -> Value {
    Int(position.map_or(-1, |position| position as i64))
}
