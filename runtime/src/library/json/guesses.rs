//! Guessing the next key of an object from what came at this point in the last one.
//!
//! Programs write their objects alike, down to the white space. So a guess is all the text between one value
//! and the next, such as `, "name": `, and one comparison of blocks checks it.

use std::cell::Cell;

use super::blocks::{BLOCK, Block, common_prefix};
use super::problem::Scan;
use super::scanner::Scanner;

/// What came after one key, or else after an opening brace: the latest two, since a member may be optional.
/// `T` is what the reader makes of a key.
pub struct Guesses<T: 'static>([Guess<T>; 2]);

struct Guess<T: 'static> {
    text: Cell<Block>,
    length: Cell<usize>,
    member: Cell<Option<&'static T>>,
}

impl<T> Guesses<T> {
    pub const fn new() -> Self {
        Self([const { Guess { text: Cell::new([0; _]), length: Cell::new(0), member: Cell::new(None) } }; 2])
    }

    fn learn(&self, text: Block, length: usize, member: &'static T) {
        let [latest, earlier] = &self.0;
        earlier.text.set(latest.text.replace(text));
        earlier.length.set(latest.length.replace(length));
        earlier.member.set(latest.member.replace(Some(member)));
    }
}

pub enum Next<T: 'static, S> {
    Member(&'static T),
    /// A key that the reader does not want to remember.
    Stranger(S),
    End,
}

impl Scanner<'_> {
    /// Goes on to the value of the next member, and gives what `look_up` makes of its key, or has made of it
    /// before. Or else it passes the end of the object.
    #[inline(always)]
    pub fn next_member<T, S>(
        &mut self,
        guesses: &Guesses<T>,
        is_first: bool,
        look_up: impl FnOnce(&[u8]) -> Result<&'static T, S>,
    ) -> Scan<Next<T, S>> {
        for guess in &guesses.0 {
            if let Some(member) = guess.member.get()
                && common_prefix(self.window.block(), &guess.text.get()) >= guess.length.get()
            {
                self.window.advance(guess.length.get());
                return Ok(Next::Member(member));
            }
        }
        if self.eat(b"}") { Ok(Next::End) } else { self.unexpected_member(guesses, is_first, look_up) }
    }

    #[inline(never)]
    fn unexpected_member<T, S>(
        &mut self,
        guesses: &Guesses<T>,
        is_first: bool,
        look_up: impl FnOnce(&[u8]) -> Result<&'static T, S>,
    ) -> Scan<Next<T, S>> {
        let (text, start) = (*self.window.block(), self.window.position());
        if if is_first { self.eat_token(b'}') } else { !self.has_member()? } {
            return Ok(Next::End);
        }
        let member = match self.key(look_up)? {
            Ok(member) => member,
            Err(stranger) => return Ok(Next::Stranger(stranger)),
        };
        self.peek();
        let length = self.window.position() - start;
        // A zero is the end of a window.
        if length <= BLOCK && !text[..length].contains(&0) {
            guesses.learn(text, length, member);
        }
        Ok(Next::Member(member))
    }
}
