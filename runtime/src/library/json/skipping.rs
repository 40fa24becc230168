//! Checking a value without building it.

use super::numbers::Number;
use super::plan::Plan;
use super::problem::{Problem, Scan};
use super::scanner::Scanner;

/// How many more collections may open, since the decoder and this module recurse.
#[derive(Clone, Copy)]
pub struct Depth(usize);

impl Depth {
    pub const MOST: usize = 200;
    pub const TOP: Self = Self(Self::MOST);

    #[inline(always)]
    pub fn deeper(self) -> Scan<Self> {
        self.0.checked_sub(1).map(Self).ok_or(Problem::Declined)
    }

    pub fn open_collections(self) -> usize {
        Self::MOST - self.0
    }
}

impl Scanner<'_> {
    /// Passes any valid value.
    #[inline(always)]
    pub fn skip(&mut self, depth: Depth) -> Scan<()> {
        match self.peek() {
            b'"' => {
                self.window.advance(1);
                self.skip_string()
            }
            b'-' | b'0'..=b'9' => self.skip_number(),
            b'[' | b'{' => self.skip_collection(depth.deeper()?),
            _ if self.bool().is_some() || self.eat(b"null") => Ok(()),
            _ => Err(Problem::NoValue),
        }
    }

    #[inline(never)]
    fn skip_collection(&mut self, depth: Depth) -> Scan<()> {
        if self.eat(b"[") {
            let mut has_more = !self.eat_token(b']');
            while has_more {
                self.skip(depth)?;
                has_more = self.has_element()?;
            }
            return Ok(());
        }
        self.window.advance(1);
        let mut has_more = !self.eat_token(b'}');
        while has_more {
            self.expect(b'"', Problem::NoKey)?;
            self.skip_string()?;
            self.expect(b':', Problem::NoColon)?;
            self.skip(depth)?;
            has_more = self.has_member()?;
        }
        Ok(())
    }

    /// Passes a value that could be decoded by this plan.
    #[inline(always)]
    pub fn check(&mut self, plan: &Plan, depth: Depth) -> Scan<()> {
        let first = self.peek();
        match plan {
            Plan::String if self.eat(b"\"") => self.skip_string(),
            Plan::Int if matches!(self.number()?, Number::Int(_)) => Ok(()),
            Plan::Float => self.skip_number(),
            Plan::Bool if self.bool().is_some() => Ok(()),
            Plan::Optional(_) if first == b'n' && self.eat(b"null") => Ok(()),
            Plan::Any | Plan::Optional(_) | Plan::Array(..) => self.check_compound(plan, depth),
            _ => Err(Problem::Declined),
        }
    }

    #[inline(never)]
    fn check_compound(&mut self, plan: &Plan, depth: Depth) -> Scan<()> {
        let (inner, is_array) = match plan {
            Plan::Optional(present) => (present, false),
            Plan::Array(element, _) => (element, true),
            _ => return self.skip(depth),
        };
        let depth = depth.deeper()?;
        if is_array {
            self.expect(b'[', Problem::Declined)?;
            if self.eat_token(b']') {
                return Ok(());
            }
        }
        loop {
            self.check(inner, depth)?;
            if !is_array || !self.has_element()? {
                return Ok(());
            }
        }
    }
}
