use super::*;
use crate::testing::{self, message, read, string, without_leaks};

fn width(width: u16) -> Format {
    Format { width: Some(width), ..Format::default() }
}

fn zeros(columns: u16) -> Format {
    Format { pads_with_zeros: true, ..width(columns) }
}

fn aligned(fill: char, alignment: Alignment, columns: u16) -> Format {
    Format { fill: Some(fill), alignment: Some(alignment), ..width(columns) }
}

#[test]
fn packing_loses_nothing() {
    let largest = Format {
        shows_plus: true,
        pads_with_zeros: true,
        groups_thousands: true,
        decimals: Some(u16::MAX),
        radix: Some(Radix::Binary),
        ..aligned(char::MAX, Alignment::Right, u16::MAX)
    };
    for format in [Format::default(), largest, zeros(0), aligned('\0', Alignment::Left, 1)] {
        assert_eq!(Format::unpack(format.pack()), format);
    }
}

#[test]
fn ints() {
    without_leaks(|| {
        for (value, format, expected) in [
            (7, width(3), "  7"),
            (-7, zeros(4), "-007"),
            (7, Format { shows_plus: true, ..zeros(4) }, "+007"),
            (-7, Format { alignment: Some(Alignment::Left), ..zeros(4) }, "-700"),
            (7, aligned('*', Alignment::Centre, 4), "*7**"),
            (123_456, Format { groups_thousands: true, ..width(2) }, "123,456"),
            (1234, Format { groups_thousands: true, ..zeros(8) }, "0,001,234"),
            (-255, Format { radix: Some(Radix::Hexadecimal), ..zeros(5) }, "-00ff"),
            (i64::MIN, Format { radix: Some(Radix::Octal), ..width(1) }, "-1000000000000000000000"),
            (5, Format { radix: Some(Radix::Binary), ..zeros(4) }, "0101"),
            (i64::MAX, Format { decimals: Some(1), ..width(1) }, "9223372036854775807.0"),
        ] {
            assert_eq!(read(int(value, format.pack())), expected, "{format}");
        }
    });
}

#[test]
fn floats() {
    without_leaks(|| {
        for (value, format, expected) in [
            (2.5, width(9), " 2.500000"),
            (2.5, Format { decimals: Some(0), ..width(2) }, " 2"),
            (-0.001, Format { decimals: Some(2), ..zeros(6) }, "-00.00"),
            (-9999.999, Format { decimals: Some(2), groups_thousands: true, ..width(1) }, "-10,000.00"),
            (f64::NEG_INFINITY, Format { groups_thousands: true, ..zeros(7) }, "-000Inf"),
            (-f64::NAN, Format { shows_plus: true, ..width(5) }, " +NaN"),
        ] {
            assert_eq!(read(float(value, format.pack())), expected, "{format}");
        }
    });
}

#[test]
fn widths_are_columns() {
    without_leaks(|| {
        let dotted = aligned('.', Alignment::Right, 5).pack();
        for (value, dots) in
            [("été", 2), ("e\u{301}", 4), ("日本", 1), ("\x1b[1;31mred\x1b[0m", 2), ("too long", 0)]
        {
            assert_eq!(read(text(&string(value), dotted)), ".".repeat(dots) + value);
        }
        assert_eq!(read(text(&string("a"), aligned('日', Alignment::Left, 4).pack())), "a日 ");
        assert_eq!(columns(b"a\xff\xfe"), 3);
    });
}

#[test]
fn an_any_is_checked_when_it_is_formatted() {
    without_leaks(|| {
        let format = |source, format: Format| any(&testing::any(source), format.pack());
        assert_eq!(read(format("7", zeros(3))), "007");
        assert_eq!(read(format("[1]", aligned(' ', Alignment::Left, 4))), "[1] ");
        assert_eq!(message(format("\"a\"", zeros(3))), "the format `03` does not fit string");
        let hexadecimal = Format { radix: Some(Radix::Hexadecimal), ..Format::default() };
        assert_eq!(message(format("1.5", hexadecimal)), "the format `x` does not fit float");
    });
}
