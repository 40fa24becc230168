//! Files as editors save them.

use crate::syntax::decode;

const SAVED: &str = "a = 'é😀';\r\nb = 2;";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn marks_and_line_ends_make_no_difference() {
    let marked = format!("\u{feff}{SAVED}");
    let files = [
        SAVED.into(),
        SAVED.replace('\n', "").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        marked.into_bytes(),
    ];
    for bytes in files {
        let decoded = decode(&bytes);
        assert_eq!((decoded.text.as_str(), decoded.problem.is_none()), ("a = 'é😀';\nb = 2;", true));
    }
}

#[test]
fn other_encodings_are_named() {
    let utf32 = |text: &str| text.chars().flat_map(|character| (character as u32).to_le_bytes()).collect();
    let files: [(Vec<u8>, &str); 7] = [
        (utf16(SAVED, u16::to_le_bytes), "UTF-16 without"),
        (utf16(SAVED, u16::to_be_bytes), "UTF-16 without"),
        (utf32(SAVED), "UTF-32"),
        (utf32("\u{feff}a"), "UTF-32"),
        (b"\xff\xfea\0b".into(), "half a character"),
        (b"\x7fELF\x02\x01\0\0\0\0\0\0\xf0".into(), "binary"),
        (vec![b' '; crate::limits::MAX_SOURCE_BYTES + 1], "16 MB"),
    ];
    for (bytes, cause) in files {
        let message = decode(&bytes).problem.expect(cause).message;
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn a_legacy_code_page_is_pointed_at() {
    let decoded = decode(b"a;\r\nb caf\xe9;");
    assert_eq!(&decoded.text[..decoded.problem.unwrap().range.start], "a;\nb caf");
}
