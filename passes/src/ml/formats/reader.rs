//! Reads the parts of a format.

use pipeline_framework::{Diagnostic, Result, Span};

pub(super) struct Reader<'a> {
    pub(super) at: Span,
    pub(super) rest: &'a [u8],
}

impl<'a> Reader<'a> {
    /// Skips the next byte if it is this one.
    pub(super) fn eat(&mut self, byte: u8) -> bool {
        self.one_of(&[byte]).is_some()
    }

    pub(super) fn one_of(&mut self, bytes: &[u8]) -> Option<u8> {
        bytes.contains(self.rest.first()?).then(|| self.rest.split_off_first().copied())?
    }

    /// The next byte, which a conversion needs.
    pub(super) fn next(&mut self) -> Result<u8> {
        let unfinished =
            || Diagnostic::new(self.at, "this format ends in the middle of a conversion");
        self.rest.split_off_first().copied().ok_or_else(unfinished)
    }

    pub(super) fn take_while(&mut self, accept: impl Fn(u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.iter().take_while(|&&it| accept(it)).count());
        taken
    }

    pub(super) fn number(&mut self) -> Result<Option<i64>> {
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        let too_large = |_| Diagnostic::new(self.at, "a number in this format is too large");
        let number = (!digits.is_empty()).then(|| String::from_utf8_lossy(digits).parse::<u32>());
        Ok(number.transpose().map_err(too_large)?.map(i64::from))
    }

    /// The conversion's letter, and the type of its value if that is an integer.
    pub(super) fn conversion(&mut self) -> Result<(u8, Option<&'static str>)> {
        const INTEGERS: &[u8] = b"diuxXo";
        let first = self.next()?;
        let second = if b"lLn".contains(&first) { self.one_of(INTEGERS) } else { None };
        match (first, second) {
            (b'l', Some(letter)) => Ok((letter, Some("int32"))),
            (b'L', Some(letter)) => Ok((letter, Some("int64"))),
            (_, Some(_)) => {
                Err(Diagnostic::new(self.at, "`Nativeint` conversions are not supported"))
            }
            _ => Ok((first, INTEGERS.contains(&first).then_some("int"))),
        }
    }

    pub(super) fn unsupported(&self, letter: u8) -> Diagnostic {
        let letter = letter.escape_ascii();
        Diagnostic::new(
            self.at,
            format!("the conversion `%{letter}` is not supported in this format"),
        )
    }
}
