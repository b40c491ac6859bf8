//! The values of number, character and string tokens.

use pipeline_framework::{Diagnostic, Result, SourceFile};
use pipeline_ir::machine::Double;
use pipeline_ir::ml::Literal;

use super::parser::{Parser, unsupported};
use super::token::Token;

impl Parser<'_> {
    pub(super) fn literal(&mut self) -> Result<Literal> {
        let (at, text) = (self.span(), self.text());
        let literal = match self.peek() {
            Token::Number if text.ends_with('n') => {
                return Err(unsupported(at, "`nativeint` literals"));
            }
            Token::Number => number(text).map_err(|message| Diagnostic::new(at, message))?,
            Token::Char => match self.unquoted()?[..] {
                [byte] | [b'\r', byte] => Literal::Char(byte),
                _ => return Err(Diagnostic::new(at, "a character literal must be a single byte")),
            },
            Token::String => Literal::String(self.unquoted()?.into()),
            _ => return Err(self.expected("a constant")),
        };
        self.advance();
        Ok(literal)
    }

    /// The bytes of the character or string that is next.
    pub(super) fn unquoted(&self) -> Result<Vec<u8>> {
        let (file, text) = (self.file, self.text());
        if let Some(bar) = text.strip_prefix('{').and_then(|rest| rest.find('|')) {
            return Ok(file.literal_bytes(&text[bar + 2..text.len() - bar - 2]));
        }
        unescape(file, self.offset() + 1, &text[1..text.len() - 1])
    }
}

/// The literal with the other sign, if it is a number.
pub(super) fn negated(literal: &Literal) -> Option<Literal> {
    Some(match *literal {
        Literal::Int(value) => Literal::Int(value.wrapping_neg() << 1 >> 1),
        Literal::Int32(value) => Literal::Int32(value.wrapping_neg()),
        Literal::Int64(value) => Literal::Int64(value.wrapping_neg()),
        Literal::Float(value) => Literal::Float(Double::new(-value.get())),
        _ => return None,
    })
}

fn number(written: &str) -> Result<Literal, String> {
    let invalid = || format!("`{written}` is not a valid number");
    let text = written.replace('_', "");
    let (radix, digits) = match written.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &text[2..]),
        [b'0', b'o' | b'O', ..] => (8, &text[2..]),
        [b'0', b'b' | b'B', ..] => (2, &text[2..]),
        _ => (10, &text[..]),
    };
    let float =
        |value: Option<f64>| value.map(|it| Literal::Float(Double::new(it))).ok_or_else(invalid);
    match radix {
        10 if digits.contains(['.', 'e', 'E']) => return float(digits.parse().ok()),
        16 if digits.contains(['.', 'p', 'P']) => return float(hexadecimal_float(digits)),
        _ => {}
    }
    let (digits, ty, width) = match digits.split_at(digits.len().saturating_sub(1)) {
        (digits, "l") => (digits, "int32", 32),
        (digits, "L") => (digits, "int64", 64),
        _ => (digits, "int", 63),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err(invalid());
    }
    // Decimal reaches the magnitude of the least integer; the other bases reach every bit pattern.
    let greatest = if radix == 10 { 1 << (width - 1) } else { u64::MAX >> (64 - width) };
    let value = u64::from_str_radix(digits, radix).ok().filter(|&value| value <= greatest);
    let value = value.ok_or_else(|| format!("this literal is outside the range of `{ty}`"))?;
    Ok(match width {
        32 => Literal::Int32(value as i32),
        63 => Literal::Int((value as i64) << 1 >> 1),
        _ => Literal::Int64(value as i64),
    })
}

/// The value of `1.8p3`, which has lost its `0x`.
fn hexadecimal_float(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    // Through a float, which saturates.
    let mut exponent = i64::from(exponent.parse::<f64>().ok()? as i32) - 4 * fraction.len() as i64;
    let mut mantissa = 0u64;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u64::from(digit.to_digit(16)?);
        if mantissa >> 60 == 0 {
            mantissa = mantissa << 4 | digit;
        } else {
            // A digit that does not fit can still break a tie in rounding.
            mantissa |= u64::from(digit != 0);
            exponent += 4;
        }
    }
    // In two steps, since the power of two alone may be out of range.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    Some(mantissa as f64 * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2))
}

/// Replaces the escapes in `text`, which starts at the offset `start` of `file`.
fn unescape(file: &SourceFile, start: usize, text: &str) -> Result<Vec<u8>> {
    let is_string = file.text()[..start].ends_with('"');
    let (mut bytes, mut rest) = (Vec::new(), text);
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend(file.literal_bytes(plain));
        let backslash = start + text.len() - escaped.len() - 1;
        let illegal = || Diagnostic::new(file.span(backslash..backslash + 1), "illegal escape");
        rest = escape(escaped, is_string, &mut bytes).ok_or_else(illegal)?;
    }
    bytes.extend(file.literal_bytes(rest));
    Ok(bytes)
}

/// Adds what the escape after a backslash stands for, and gives the text that follows it.
fn escape<'a>(text: &'a str, is_string: bool, bytes: &mut Vec<u8>) -> Option<&'a str> {
    let code = |digits: &str, radix| u8::from_str_radix(digits, radix).ok();
    let (byte, length) = match *text.as_bytes() {
        [byte @ (b'\\' | b'"' | b'\'' | b' '), ..] => (byte, 1),
        [b'n', ..] => (b'\n', 1),
        [b't', ..] => (b'\t', 1),
        [b'r', ..] => (b'\r', 1),
        [b'b', ..] => (8, 1),
        [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => (code(&text[..3], 10)?, 3),
        [b'o', b'0'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => (code(&text[1..4], 8)?, 4),
        [b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
            (code(&text[1..3], 16)?, 3)
        }
        _ if !is_string => return None,
        [b'u', b'{', first, ..] if first.is_ascii_hexdigit() => {
            let (digits, rest) = text[2..].split_once('}')?;
            let character = char::from_u32(u32::from_str_radix(digits, 16).ok()?)?;
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
            return Some(rest);
        }
        [b'\n', ..] | [b'\r', b'\n', ..] => {
            return Some(text.split_once('\n')?.1.trim_start_matches([' ', '\t']));
        }
        // In a string, a backslash that starts no escape stands for itself.
        _ => (b'\\', 0),
    };
    bytes.push(byte);
    Some(&text[length..])
}
