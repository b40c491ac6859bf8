//! The formats of `Scanf`.
//!
//! ```text
//! " %d"  =>  Scan (fun input -> blanks input; let n = int input (-1) 'd' in fun f -> f n)
//! ```

use pipeline_framework::{Context, Name, Result, Span};
use pipeline_ir::ml::flat::{Binding, Expr, Item, Pattern};

use super::reader::Reader;
use super::{Code, library};
use crate::ml::known;

/// Stands for a width or a stopping character that is not given.
const NONE: i64 = -1;

pub(crate) fn for_scanning(cx: &Context, at: Span, text: &[u8]) -> Result<Expr> {
    let (code, input, receiver) = (Code(at), cx.fresh("input"), cx.fresh("receiver"));
    let reader = Reader { at, rest: text };
    let mut scanner = Scanner { cx, code, reader, input, values: Vec::new(), steps: Vec::new() };
    while !scanner.reader.rest.is_empty() {
        scanner.directive()?;
    }
    let deliver = code.function(&[receiver], code.call(receiver, scanner.values));
    let function = code.function(&[input], Expr::block(at, scanner.steps, deliver));
    Ok(code.construct(known::scan_format(), "Scan", Some(function)))
}

struct Scanner<'a> {
    cx: &'a Context,
    code: Code,
    reader: Reader<'a>,
    input: Name,
    values: Vec<Expr>,
    steps: Vec<Item>,
}

impl Scanner<'_> {
    fn directive(&mut self) -> Result<()> {
        let text = self.reader.take_while(|byte| !b" \n%".contains(&byte));
        if !text.is_empty() {
            self.step("text", vec![self.code.string(text)], false);
            return Ok(());
        }
        match self.reader.next()? {
            b' ' => self.step("blanks", Vec::new(), false),
            b'\n' => self.step("newline", Vec::new(), false),
            _ => self.conversion()?,
        }
        Ok(())
    }

    fn conversion(&mut self) -> Result<()> {
        let code = self.code;
        let is_kept = !self.reader.eat(b'_');
        let width = code.int(self.reader.number()?.unwrap_or(NONE));
        if self.reader.eat(b'.') {
            self.reader.number()?;
        }
        let (function, args, has_value) = match self.reader.conversion()? {
            (letter, Some(integer)) => (integer, vec![width, code.char(letter)], true),
            (b'f' | b'F' | b'e' | b'E' | b'g' | b'G', _) => ("float", vec![width], true),
            (b's', _) => ("string", vec![width, self.stop()], true),
            (b'[', _) => {
                let members = code.string(&self.set()?);
                ("range", vec![width, self.stop(), members], true)
            }
            (b'S', _) => ("quoted_string", Vec::new(), true),
            (b'c', _) if width == code.int(NONE) => ("char", Vec::new(), true),
            (b'C', _) => ("quoted_char", Vec::new(), true),
            (b'b' | b'B', _) => ("bool", Vec::new(), true),
            (b'n', _) => ("count", Vec::new(), true),
            (b'!', _) => ("finish", Vec::new(), false),
            (letter @ (b'%' | b'@'), _) => ("text", vec![code.string(&[letter])], false),
            (b',', _) => return Ok(()),
            (letter, _) => return Err(self.reader.unsupported(letter)),
        };
        self.step(function, args, has_value && is_kept);
        Ok(())
    }

    /// The character after an `@`, at which a string ends.
    fn stop(&mut self) -> Expr {
        let (stop, rest) = match self.reader.rest {
            [b'@', b'%', stop @ (b'%' | b'@'), rest @ ..] | [b'@', stop, rest @ ..] => {
                (i64::from(*stop), rest)
            }
            rest => (NONE, rest),
        };
        self.reader.rest = rest;
        self.code.int(stop)
    }

    /// The rest of `%[^a-z]`, as a byte for each character that says whether it belongs.
    fn set(&mut self) -> Result<[u8; 256]> {
        let is_negated = self.reader.eat(b'^');
        let mut members = [u8::from(is_negated); 256];
        loop {
            let low = self.reader.next()?;
            if low == b'%' {
                self.reader.eat(b'%');
            }
            let is_range = matches!(self.reader.rest, [b'-', high, ..] if *high != b']');
            let high = if is_range && self.reader.eat(b'-') { self.reader.next()? } else { low };
            (low..=high).for_each(|member| members[usize::from(member)] = u8::from(!is_negated));
            if self.reader.eat(b']') {
                return Ok(members);
            }
        }
    }

    fn step(&mut self, function: &str, mut args: Vec<Expr>, is_kept: bool) {
        let at = self.code.0;
        args.insert(0, self.code.var(self.input));
        let call = self.code.call(library("Scans", function), args);
        if !is_kept {
            return self.steps.push(Item::do_(at, call));
        }
        let name = self.cx.fresh("value");
        let binding = Binding::new(at, Pattern::var(at, name), Vec::new(), call);
        self.steps.push(Item::let_(at, Vec::new(), vec![binding]));
        self.values.push(self.code.var(name));
    }
}
