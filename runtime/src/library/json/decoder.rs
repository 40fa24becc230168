//! Reads JSON straight into a value of a known type.
//!
//! Invariant: it gives what the general route, `parse` and then a conversion, would give, or else it declines.
//! It declines whatever is wrong, so that errors are worded in one place, and whatever is awkward, such as a
//! key that comes twice. Generated code then takes the general route.

use std::cell::Cell;
use std::convert::Infallible;

use super::guesses::Next;
use super::numbers::Number;
use super::plan::{FieldSet, Plan, RecordPlan, Role};
use super::problem::{DEEPEST_NESTING, Problem, Scan};
use super::reader;
use super::scanner::Scanner;
use super::skipping::Depth;
use super::window::Source;
use crate::error::Result;
use crate::io::descriptor;
use crate::memory::{self, exhausted, reserve};
use crate::os::descriptor::O_RDONLY;
use crate::os::files::{self, FileType};
use crate::os::stack;
use crate::value::dynamic::{Absence, Draft, Fields, Hole, Template, Unfilled};
use crate::value::{Any, Owned, Str, TypeInfo, without_collecting};

/// With this much, neither route runs out of stack within [`Depth::MOST`].
const LEAST_STACK: usize = 1 << 20;

/// A longer array grows, rather than have every later one start out that long.
const MOST_EXPECTED_ELEMENTS: usize = 8;

/// Decodes what `keys` lead to in the document, each of which ends with a zero byte. Gives `NOTHING` if it
/// declines. With `lists_defaults` it gives a list, as `convert_leaving_defaults` does.
pub fn decode(text: &Str, keys: &Str, target: &'static TypeInfo, lists_defaults: bool) -> Result<Owned<Any>> {
    run(Source::Text(text.as_bytes()), keys.as_bytes(), target, lists_defaults)
}

/// Likewise from a file, which is never in memory as a whole.
pub fn decode_file(
    path: &Str,
    keys: &Str,
    target: &'static TypeInfo,
    lists_defaults: bool,
) -> Result<Owned<Any>> {
    let path = path.as_bytes();
    // After declining, only a regular file can be read again.
    if descriptor::named_by(path).is_none()
        && files::type_of(path) == Some(FileType::Regular)
        && let Ok(file) = crate::os::descriptor::open(path, O_RDONLY, 0)
    {
        return run(Source::File(file), keys.as_bytes(), target, lists_defaults);
    }
    Ok(Any::nothing())
}

fn run(source: Source, keys: &[u8], target: &'static TypeInfo, lists_defaults: bool) -> Result<Owned<Any>> {
    if stack::room_left() < LEAST_STACK {
        return Ok(Any::nothing());
    }
    let mut decoder = Decoder { scanner: Scanner::new(source), unfilled: Vec::new() };
    let mut draft = Draft::new(target);
    decoder.scanner.eat(b"\xef\xbb\xbf");
    let outcome = without_collecting(|| decoder.follow(keys, Plan::of(target), draft.hole(), Depth::TOP));
    // SAFETY: every hole has been filled, but for those on the list and those that nothing reads.
    unsafe {
        match outcome.and_then(|()| decoder.scanner.expect_end()) {
            Ok(()) if lists_defaults => {
                draft.finish_with_list(decoder.unfilled.into_iter().map(|(_, field)| field)).map(Owned::from)
            }
            Ok(()) if decoder.unfilled.is_empty() => Ok(draft.finish()),
            Err(Problem::OutOfMemory) => Err(exhausted()),
            _ => Ok(Any::nothing()),
        }
    }
}

struct Decoder<'a> {
    scanner: Scanner<'a>,
    /// The fields whose defaults must be run, in the order of a conversion: that of the declarations. Each
    /// comes with the field of an enclosing record that leads to it, by which that record sorts them.
    unfilled: Vec<(FieldSet, Unfilled)>,
}

impl Decoder<'_> {
    fn follow(&mut self, keys: &[u8], plan: &Plan, hole: Hole, depth: Depth) -> Scan<()> {
        let Some(end) = keys.iter().position(|&byte| byte == 0) else { return self.value(plan, hole, depth) };
        let (mut hole, depth) = (Some(hole), depth.deeper()?);
        self.scanner.expect(b'{', Problem::Declined)?;
        loop {
            if self.scanner.key(|key| key == &keys[..end])? {
                self.follow(&keys[end + 1..], plan, hole.take().ok_or(Problem::Declined)?, depth)?;
            } else {
                self.scanner.skip(depth)?;
            }
            if !self.scanner.has_member()? {
                return if hole.is_none() { Ok(()) } else { Err(Problem::Declined) };
            }
        }
    }

    #[inline(always)]
    fn value(&mut self, plan: &Plan, hole: Hole, depth: Depth) -> Scan<()> {
        let scanner = &mut self.scanner;
        scanner.peek();
        match plan {
            Plan::String if scanner.eat(b"\"") => hole.fill_string(Str::try_new(scanner.string()?)?),
            Plan::Int if let Number::Int(int) = scanner.number()? => hole.fill_int(int),
            Plan::Float => hole.fill_float(scanner.number()?.to_float()),
            Plan::Bool => hole.fill_bool(scanner.bool().ok_or(Problem::Declined)?),
            Plan::String | Plan::Int | Plan::Declined => return Err(Problem::Declined),
            Plan::Record(record) => return self.record(record, hole, depth),
            Plan::Array(element, room) => return self.array(element, room, hole, depth),
            Plan::Optional(_) if scanner.eat(b"null") => {}
            _ => return self.rarer_value(plan, hole, depth),
        }
        Ok(())
    }

    #[inline(never)]
    fn rarer_value(&mut self, plan: &Plan, hole: Hole, depth: Depth) -> Scan<()> {
        match plan {
            Plan::Optional(present) => self.value(present, hole.present(), depth),
            Plan::Map(value) => self.map(value, hole, depth.deeper()?),
            Plan::Tuple(template, parts) => self.tuple(template, parts, hole, depth.deeper()?),
            Plan::Variants(variants) => self.variant(variants, hole, depth.deeper()?),
            _ => {
                let deepest = DEEPEST_NESTING - depth.open_collections();
                reader::read(&mut self.scanner, deepest).map(|value| hole.fill_any(value))
            }
        }
    }

    #[inline(never)]
    fn array(&mut self, element: &Plan, room: &Cell<usize>, hole: Hole, depth: Depth) -> Scan<()> {
        let depth = depth.deeper()?;
        self.scanner.expect(b'[', Problem::Declined)?;
        let mut has_more = !self.scanner.eat_token(b']');
        let mut elements = hole.array(if has_more { room.get() } else { 0 })?;
        while has_more {
            reserve::check()?;
            self.value(element, elements.push()?, depth)?;
            has_more = self.scanner.has_element()?;
        }
        room.update(|room| room.max(elements.length().min(MOST_EXPECTED_ELEMENTS)));
        Ok(())
    }

    #[inline(never)]
    fn map(&mut self, value: &Plan, hole: Hole, depth: Depth) -> Scan<()> {
        self.scanner.expect(b'{', Problem::Declined)?;
        let (mut entries, mut has_more) = (hole.map(), !self.scanner.eat_token(b'}'));
        while has_more {
            reserve::check()?;
            let key = self.scanner.key(Str::try_new)??;
            self.value(value, entries.insert(&key).ok_or(Problem::Declined)?, depth)?;
            has_more = self.scanner.has_member()?;
        }
        Ok(())
    }

    #[inline(never)]
    fn tuple(&mut self, template: &Template, parts: &[&Plan], hole: Hole, depth: Depth) -> Scan<()> {
        let mut fields = hole.record(template);
        for (position, part) in parts.iter().enumerate() {
            self.scanner.expect(if position == 0 { b'[' } else { b',' }, Problem::Declined)?;
            self.value(part, fields.hole(position), depth)?;
        }
        self.scanner.expect(b']', Problem::Declined)
    }

    /// From `"Skip"`, or from `{"Disk": {"path": "/"}}`.
    #[inline(never)]
    fn variant(&mut self, variants: &[RecordPlan], hole: Hole, depth: Depth) -> Scan<()> {
        let named = |name: &[u8]| {
            variants.iter().find(|variant| variant.template.info().name() == name).ok_or(Problem::Declined)
        };
        if self.scanner.eat(b"\"") {
            let variant = named(self.scanner.string()?)?;
            return self.fill_missing(variant, hole.record(&variant.template), 0, self.unfilled.len());
        }
        self.scanner.expect(b'{', Problem::Declined)?;
        let variant = self.scanner.key(named)??;
        self.record(variant, hole, depth)?;
        self.scanner.expect(b'}', Problem::Declined)
    }

    #[inline(never)]
    fn record(&mut self, plan: &RecordPlan, hole: Hole, depth: Depth) -> Scan<()> {
        let depth = depth.deeper()?;
        self.scanner.expect(b'{', Problem::Declined)?;
        let (mut fields, mut seen, mut guesses) = (hole.record(&plan.template), 0, &plan.first);
        let first_unfilled = self.unfilled.len();
        loop {
            let is_first = std::ptr::eq(guesses, &plan.first);
            let member = match self
                .scanner
                .next_member(guesses, is_first, |key| Ok::<_, Infallible>(plan.member(key)))?
            {
                Next::Member(member) => member,
                Next::End => break,
            };
            if seen & member.field != 0 {
                return Err(Problem::Declined);
            }
            (seen, guesses) = (seen | member.field, &member.next);
            match member.role {
                Role::Filled(field) => {
                    let before = self.unfilled.len();
                    self.value(field, fields.hole(member.field.trailing_zeros() as usize), depth)?;
                    self.unfilled.iter_mut().skip(before).for_each(|(way, _)| *way = member.field);
                }
                Role::Checked(field) => self.scanner.check(field, depth)?,
                Role::Unknown => self.scanner.skip(depth)?,
            }
        }
        if plan.wanted & !seen == 0 && self.unfilled.len() == first_unfilled {
            return Ok(());
        }
        self.fill_missing(plan, fields, seen, first_unfilled)
    }

    #[inline(never)]
    fn fill_missing(
        &mut self,
        plan: &RecordPlan,
        mut fields: Fields,
        seen: FieldSet,
        first_unfilled: usize,
    ) -> Scan<()> {
        let mut missing = plan.wanted & !seen;
        while missing != 0 {
            let position = missing.trailing_zeros() as usize;
            match plan.template.absence(position) {
                Absence::Preset => {}
                Absence::Empty => fields.hole(position).fill_empty()?,
                Absence::Computed => {
                    memory::try_push(&mut self.unfilled, (1 << position, fields.leave_unfilled(position)))?
                }
                Absence::Error => return Err(Problem::Declined),
            }
            missing &= missing - 1;
        }
        self.unfilled[first_unfilled..].sort_by_key(|&(way, _)| way);
        Ok(())
    }
}
