//! Showing a script's own text in a message.

/// Whether a byte of UTF-8 is one that no character starts with.
#[inline]
pub fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// The start of some text, quoted for an error message.
pub fn excerpt(text: &[u8]) -> String {
    const CHARACTERS: usize = 40;
    let start = String::from_utf8_lossy(&text[..text.len().min(4 * CHARACTERS + 1)]);
    let mut characters = start.chars();
    let mut quoted = String::from('"');
    for character in characters.by_ref().take(CHARACTERS) {
        match character {
            '"' | '\\' | '\0'..' ' | '\x7f' => quoted.extend(character.escape_default()),
            _ => quoted.push(character),
        }
    }
    quoted + if characters.next().is_some() { "...\"" } else { "\"" }
}

/// A name or a command as a message shows it: on one line, and of a bounded length.
pub fn printable(text: &[u8]) -> Vec<u8> {
    const LONGEST: usize = 300;
    let mut shown = Vec::new();
    for (index, &byte) in text.iter().enumerate() {
        let is_mid_character = is_continuation(byte) && index < LONGEST + 3;
        if index >= LONGEST && !is_mid_character {
            shown.extend(b"...");
            break;
        } else if byte.is_ascii_control() {
            shown.extend(byte.escape_ascii());
        } else {
            shown.push(byte);
        }
    }
    shown
}
