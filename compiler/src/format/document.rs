//! Chooses line breaks, in the manner of Oppen's and Wadler's pretty printers.
//!
//! A group is laid on one line if it fits, and otherwise breaks at each of its own lines. Invariant:
//! spaces and line ends are written only when text follows, so they never double up or trail.

use std::borrow::Cow;

const INDENT: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Group {
    /// Its lines are indented if it breaks.
    Indented,
    /// Indented, and deeper than the line on which it starts, even if an earlier group left that line
    /// deep. This is what tells the parser that a command goes on.
    Hanging,
    Aligned,
    /// Forced breaks within it do not break the groups around it. This keeps a call on one line
    /// although its last argument is a lambda with a block.
    Isolated,
    /// It and the groups within it break only where they are forced to, however long the line.
    Unmeasured,
}

enum Element<'a> {
    Text(Cow<'a, str>),
    /// Text that is left out when measuring: a comment that ends its line.
    Remark(&'a str),
    /// Text that appears only if its group breaks.
    IfBroken(&'a str),
    Space,
    /// A break if its group breaks; otherwise a space, or nothing.
    Line {
        is_spaced: bool,
    },
    /// A forced break. Two line ends leave a blank line.
    Break {
        line_ends: usize,
    },
    Open {
        group: Group,
        close: usize,
        must_break: bool,
    },
    Close,
}

#[derive(Default)]
pub(super) struct Document<'a> {
    elements: Vec<Element<'a>>,
    open_groups: Vec<usize>,
}

impl<'a> Document<'a> {
    pub fn text(&mut self, text: impl Into<Cow<'a, str>>) {
        self.elements.push(Element::Text(text.into()));
    }

    /// Takes back the last text, if it is `text`.
    pub fn retract(&mut self, text: &str) {
        let last = self.elements.iter_mut().rfind(|element| !matches!(element, Element::Close));
        if let Some(Element::Text(last)) = last
            && last == text
        {
            *last = Cow::Borrowed("");
        }
    }

    pub fn remark(&mut self, text: &'a str) {
        self.elements.push(Element::Remark(text));
        self.hard_line();
    }

    pub fn if_broken(&mut self, text: &'a str) {
        self.elements.push(Element::IfBroken(text));
    }

    pub fn space(&mut self) {
        self.elements.push(Element::Space);
    }

    pub fn line(&mut self) {
        self.elements.push(Element::Line { is_spaced: true });
    }

    pub fn soft_line(&mut self) {
        self.elements.push(Element::Line { is_spaced: false });
    }

    pub fn hard_line(&mut self) {
        self.elements.push(Element::Break { line_ends: 1 });
        self.force_break();
    }

    /// Right after an opening bracket, this only starts a new line.
    pub fn blank_line(&mut self) {
        let last =
            self.elements.iter().rfind(|element| matches!(element, Element::Text(_) | Element::Remark(_)));
        let follows_opener = matches!(last, Some(Element::Text(text)) if matches!(&**text, "(" | "[" | "{"));
        self.elements.push(Element::Break { line_ends: if follows_opener { 1 } else { 2 } });
        self.force_break();
    }

    /// Makes the innermost open group break, and with it those around it.
    pub fn force_break(&mut self) {
        if let Some(&open) = self.open_groups.last()
            && let Element::Open { must_break, .. } = &mut self.elements[open]
        {
            *must_break = true;
        }
    }

    pub fn open(&mut self, group: Group) {
        self.open_groups.push(self.elements.len());
        self.elements.push(Element::Open { group, close: 0, must_break: false });
    }

    pub fn close(&mut self) {
        let (open, end) = (self.open_groups.pop().expect("a group is open"), self.elements.len());
        self.elements.push(Element::Close);
        if let Element::Open { group, close, must_break } = &mut self.elements[open] {
            *close = end;
            if *must_break && *group != Group::Isolated {
                self.force_break();
            }
        }
    }

    pub fn render(&self, width: usize) -> String {
        let reach = self.measure();
        let mut output = Output::default();
        // For each open group: whether it broke, and the indentation outside it.
        let mut groups: Vec<(bool, usize)> = Vec::new();
        let mut indentation = 0;
        let mut unmeasured_until = 0;
        for (index, element) in self.elements.iter().enumerate() {
            let is_broken = groups.last().is_some_and(|&(is_broken, _)| is_broken);
            match *element {
                Element::Text(ref text) => output.write(text),
                Element::Remark(text) => output.write(text),
                Element::IfBroken(text) if is_broken => output.write(text),
                Element::Line { .. } if is_broken => output.end_line(1, indentation),
                Element::Space | Element::Line { is_spaced: true } => output.wants_space = true,
                Element::IfBroken(_) | Element::Line { is_spaced: false } => {}
                Element::Break { line_ends } => output.end_line(line_ends, indentation),
                Element::Open { group, close, must_break } => {
                    let stop = reach[index].next_forced_break.min(reach[close].next_break);
                    if group == Group::Unmeasured {
                        unmeasured_until = unmeasured_until.max(close);
                    }
                    let is_too_long = output.next_column() + (stop - reach[index].offset) > width;
                    let breaks = must_break || is_too_long && index >= unmeasured_until;
                    groups.push((breaks, indentation));
                    match group {
                        Group::Indented if breaks => indentation += INDENT,
                        Group::Hanging if breaks => indentation = indentation.max(output.margin()) + INDENT,
                        _ => {}
                    }
                }
                Element::Close => {
                    indentation = groups.pop().map_or(0, |(_, outside)| outside);
                    output.indentation = output.indentation.min(indentation);
                }
            }
        }
        output.text
    }

    /// Where each element would lie if the whole document were one line, so that whether a group
    /// fits is a subtraction.
    fn measure(&self) -> Vec<Reach> {
        let first_line = |text: &str| text.chars().take_while(|&character| character != '\n').count();
        let width = |element: &Element| match element {
            Element::Text(text) => first_line(text),
            Element::Space | Element::Line { is_spaced: true } => 1,
            _ => 0,
        };
        let end = self.elements.iter().map(width).sum();
        let mut current = Reach { offset: end, next_break: end, next_forced_break: end };
        let mut reach = vec![current; self.elements.len()];
        for (index, element) in self.elements.iter().enumerate().rev() {
            let after = current.offset;
            current.offset -= width(element);
            match element {
                Element::Line { .. } => current.next_break = current.offset,
                Element::IfBroken(text) => current.next_break = current.offset + text.len(),
                Element::Break { .. } => (current.next_break, current.next_forced_break) = (after, after),
                Element::Text(text) if text.contains('\n') => {
                    (current.next_break, current.next_forced_break) = (after, after)
                }
                _ => {}
            }
            reach[index] = current;
        }
        reach
    }
}

#[derive(Clone, Copy)]
struct Reach {
    offset: usize,
    next_break: usize,
    next_forced_break: usize,
}

#[derive(Default)]
struct Output {
    text: String,
    column: usize,
    /// The spaces that open the latest line of `text`.
    margin: usize,
    wants_space: bool,
    /// Line ends that are owed, and the indentation after them.
    line_ends: usize,
    indentation: usize,
}

impl Output {
    fn end_line(&mut self, line_ends: usize, indentation: usize) {
        self.line_ends = self.line_ends.max(line_ends);
        self.indentation = indentation;
    }

    fn next_column(&self) -> usize {
        if self.line_ends > 0 { self.indentation } else { self.column + usize::from(self.wants_space) }
    }

    /// The indentation of the line that the next text will be on.
    fn margin(&self) -> usize {
        if self.line_ends > 0 { self.indentation } else { self.margin }
    }

    fn write(&mut self, text: &str) {
        if text.is_empty() {
            return;
        }
        if !self.text.is_empty() {
            let spaces = if self.line_ends > 0 { self.indentation } else { usize::from(self.wants_space) };
            (self.column, self.margin) = (self.next_column(), self.margin());
            self.text
                .extend(std::iter::repeat_n('\n', self.line_ends).chain(std::iter::repeat_n(' ', spaces)));
        }
        (self.line_ends, self.wants_space) = (0, false);
        self.text.push_str(text);
        if let Some((_, last_line)) = text.rsplit_once('\n') {
            self.column = last_line.chars().count();
            self.margin = last_line.bytes().take_while(|&byte| byte == b' ').count();
        } else {
            self.column += text.chars().count();
        }
    }
}
