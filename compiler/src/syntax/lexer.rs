//! The tokens of expressions, statements and types.
//!
//! Invariant: lexing is a pure function of an offset. What a character means depends on whether
//! it is in a command, a string or an expression, so the parser asks for one token at a time and
//! reads strings and command words itself.

use std::ops::Range;

use super::ast::BinaryOp;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Alias,
    Assert,
    Break,
    Const,
    Continue,
    Do,
    Else,
    False,
    Fn,
    For,
    If,
    Import,
    Inf,
    NaN,
    Print,
    Println,
    Read,
    Return,
    Scan,
    Then,
    Timeout,
    True,
    Type,
    While,
    Write,
}

/// `as`, `in`, `to`, `let`, `match`, `try`, `catch`, `throw` and `defer` are names, except where the grammar
/// wants them.
fn keyword(word: &str) -> Option<Keyword> {
    Some(match word {
        "alias" => Keyword::Alias,
        "assert" => Keyword::Assert,
        "break" => Keyword::Break,
        "const" => Keyword::Const,
        "continue" => Keyword::Continue,
        "do" => Keyword::Do,
        "else" => Keyword::Else,
        "false" => Keyword::False,
        "fn" => Keyword::Fn,
        "for" => Keyword::For,
        "if" => Keyword::If,
        "import" => Keyword::Import,
        "Inf" => Keyword::Inf,
        "NaN" => Keyword::NaN,
        "print" => Keyword::Print,
        "println" => Keyword::Println,
        "read" => Keyword::Read,
        "return" => Keyword::Return,
        "scan" => Keyword::Scan,
        "then" => Keyword::Then,
        "timeout" => Keyword::Timeout,
        "true" => Keyword::True,
        "type" => Keyword::Type,
        "while" => Keyword::While,
        "write" => Keyword::Write,
        _ => return None,
    })
}

/// Whether `word` is reserved, and so cannot name a variable, function or type.
pub fn is_keyword(word: &str) -> bool {
    keyword(word).is_some()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Keyword(Keyword),
    /// Digits and whatever letters are joined to them, valid or not.
    Number,
    /// The opening of a string: `"`, `'`, `$"` or `$'`.
    Quote,
    Backtick,
    /// `$(`.
    DollarParen,
    Operator(BinaryOp),
    /// `=`, or a compound assignment.
    Assign(Option<BinaryOp>),
    /// `++` or `--`.
    Step(BinaryOp),
    Not,
    Question,
    /// `??`.
    Coalesce,
    /// `?.`, with a name after it.
    QuestionDot,
    Arrow,
    FatArrow,
    Dot,
    Comma,
    Colon,
    Semicolon,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    UnclosedComment,
    /// One character that means nothing in an expression.
    Other,
    End,
}

impl Kind {
    /// A name or a keyword: either can name a field.
    pub fn is_word(self) -> bool {
        matches!(self, Self::Name | Self::Keyword(_))
    }

    /// Whether a statement can stop before it. One that is a lambda's body may stand in brackets.
    pub fn ends_statement(self) -> bool {
        use Kind::*;
        matches!(self, Semicolon | CloseBrace | CloseParen | CloseBracket | Comma | End)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
    /// No space or comment comes before it.
    pub touches: bool,
    pub is_on_new_line: bool,
}

impl Token {
    pub fn range(self) -> Range<usize> {
        self.start..self.end
    }
}

/// The first token at or after `offset`.
pub fn token_at(text: &str, offset: usize) -> Token {
    let start = skip_trivia(text, offset, |_| {});
    let (kind, length) = classify(&text[start..]);
    let is_on_new_line = text.as_bytes()[offset..start].contains(&b'\n');
    Token { kind, start, end: start + length, touches: start == offset, is_on_new_line }
}

/// Passes white space and comments. An unclosed comment is left to become a token.
pub fn skip_trivia(text: &str, mut offset: usize, mut on_comment: impl FnMut(Range<usize>)) -> usize {
    loop {
        offset += text[offset..].bytes().take_while(|byte| b" \t\n\r".contains(byte)).count();
        let Some(end) = comment_end(text, offset) else { return offset };
        on_comment(offset..end);
        offset = end;
    }
}

/// The end of the comment that starts at `offset`, if one does and is closed.
pub fn comment_end(text: &str, offset: usize) -> Option<usize> {
    match text.as_bytes()[offset..] {
        [b'/', b'/', ..] => Some(line_end(text, offset)),
        [b'/', b'*', ..] => text[offset + 2..].find("*/").map(|inside| offset + inside + "/**/".len()),
        _ => None,
    }
}

/// Where the string, the backticks or the `$(...)` that `opener` starts ends, for looking ahead. It
/// knows only quotes and braces, so a comment within `${...}` can mislead it.
pub fn quoted_end(text: &str, opener: Token) -> usize {
    let bytes = text.as_bytes();
    // For each thing that is open: its closer, and whether a bare `{` starts an expression in it.
    let mut open = vec![match opener.kind {
        Kind::DollarParen => (b')', false),
        _ => (bytes[opener.end - 1], bytes[opener.start] == b'$'),
    }];
    let mut at = opener.end;
    while let (Some(&(closer, has_braces)), Some(&byte)) = (open.last(), bytes.get(at)) {
        let follows_dollar = bytes[at - 1] == b'$';
        match byte {
            b'\\' => at += 1,
            _ if byte == closer => _ = open.pop(),
            b'{' if has_braces || follows_dollar && closer != b'\'' => open.push((b'}', true)),
            b'"' | b'\'' | b'`' if matches!(closer, b'}' | b'`' | b')') => open.push((byte, follows_dollar)),
            b'(' if closer == b')' => open.push((b')', false)),
            _ => {}
        }
        at += 1;
    }
    at.min(text.len())
}

/// The offset of the LF that ends the line, or of the text's end.
pub fn line_end(text: &str, offset: usize) -> usize {
    text[offset..].find('\n').map_or(text.len(), |length| offset + length)
}

/// The white space that opens the line holding `offset`.
pub fn indentation(text: &str, offset: usize) -> &str {
    let line = &text[text[..offset].rfind('\n').map_or(0, |at| at + 1)..];
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// The length of the ASCII name that opens `text`, or 0.
pub fn name_length(text: &str) -> usize {
    if text.starts_with(|first: char| first.is_ascii_digit()) {
        return 0;
    }
    text.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count()
}

/// Letters outside ASCII are taken in, so that the parser can refuse `café` as a whole.
fn word_length(text: &str) -> usize {
    text.find(|character: char| !character.is_alphanumeric() && character != '_').unwrap_or(text.len())
}

fn number_length(text: &str) -> usize {
    let mut length = word_length(text);
    let is_decimal = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit() || b"_.".contains(&byte));
    if is_decimal(&text[..length]) && matches!(text.as_bytes()[length..], [b'.', b'0'..=b'9', ..]) {
        length += 1 + word_length(&text[length + 1..]);
    }
    let awaits_exponent = text[..length].strip_suffix(['e', 'E']).is_some_and(is_decimal);
    if awaits_exponent && matches!(text.as_bytes()[length..], [b'+' | b'-', b'0'..=b'9', ..]) {
        length += 1 + word_length(&text[length + 1..]);
    }
    length
}

fn classify(text: &str) -> (Kind, usize) {
    let Some(first) = text.chars().next() else { return (Kind::End, 0) };
    if first.is_ascii_digit() {
        return (Kind::Number, number_length(text));
    }
    if first.is_alphabetic() || first == '_' {
        let length = word_length(text);
        return (keyword(&text[..length]).map_or(Kind::Name, Kind::Keyword), length);
    }
    let bytes = text.as_bytes();
    let assignable = |operator, length: usize| match bytes.get(length) {
        Some(b'=') => (Kind::Assign(Some(operator)), length + 1),
        _ => (Kind::Operator(operator), length),
    };
    match bytes {
        [b'/', b'*', ..] => (Kind::UnclosedComment, text.len()),
        [b'$', b'"' | b'\'', ..] => (Kind::Quote, 2),
        [b'$', b'(', ..] => (Kind::DollarParen, 2),
        [b'+', b'+', ..] => (Kind::Step(BinaryOp::Add), 2),
        [b'-', b'-', ..] => (Kind::Step(BinaryOp::Subtract), 2),
        [b'?', b'?', ..] => (Kind::Coalesce, 2),
        [b'?', b'.', ..] if name_length(&text[2..]) > 0 => (Kind::QuestionDot, 2),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'=', b'>', ..] => (Kind::FatArrow, 2),
        [b'=', b'=', ..] => (Kind::Operator(BinaryOp::Equal), 2),
        [b'!', b'=', ..] => (Kind::Operator(BinaryOp::NotEqual), 2),
        [b'<', b'=', ..] => (Kind::Operator(BinaryOp::LessEqual), 2),
        [b'>', b'=', ..] => (Kind::Operator(BinaryOp::GreaterEqual), 2),
        [b'&', b'&', ..] => (Kind::Operator(BinaryOp::And), 2),
        [b'|', b'|', ..] => (Kind::Operator(BinaryOp::Or), 2),
        [b'*', b'*', ..] => assignable(BinaryOp::Power, 2),
        [b'<', b'<', ..] => assignable(BinaryOp::ShiftLeft, 2),
        [b'>', b'>', ..] => assignable(BinaryOp::ShiftRight, 2),
        [b'+', ..] => assignable(BinaryOp::Add, 1),
        [b'-', ..] => assignable(BinaryOp::Subtract, 1),
        [b'*', ..] => assignable(BinaryOp::Multiply, 1),
        [b'/', ..] => assignable(BinaryOp::Divide, 1),
        [b'%', ..] => assignable(BinaryOp::Remainder, 1),
        [b'&', ..] => assignable(BinaryOp::BitAnd, 1),
        [b'|', ..] => assignable(BinaryOp::BitOr, 1),
        [b'^', ..] => assignable(BinaryOp::BitXor, 1),
        _ => (punctuation(first), first.len_utf8()),
    }
}

fn punctuation(character: char) -> Kind {
    match character {
        '"' | '\'' => Kind::Quote,
        '`' => Kind::Backtick,
        '<' => Kind::Operator(BinaryOp::Less),
        '>' => Kind::Operator(BinaryOp::Greater),
        '=' => Kind::Assign(None),
        '!' => Kind::Not,
        '?' => Kind::Question,
        '.' => Kind::Dot,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        ';' => Kind::Semicolon,
        '(' => Kind::OpenParen,
        ')' => Kind::CloseParen,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        _ => Kind::Other,
    }
}
