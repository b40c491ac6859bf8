//! The formats of `Printf`.
//!
//! ```text
//! "x=%d"  =>  Format ("x=%d", fun k n -> k (fun sink -> text sink "x="; plain_int sink n))
//! ```
//!
//! `printf` passes a `k` that supplies the sink, so nothing is printed before the last argument.

use pipeline_framework::{Context, Name, Result, Span};
use pipeline_ir::ml::flat::{Expr, Item};

use super::reader::Reader;
use super::{Code, library};
use crate::ml::known;

/// Each stands for the bit of its position.
const FLAGS: &[u8] = b"-0+ #";

pub(crate) fn for_printing(cx: &Context, at: Span, text: &[u8]) -> Result<Expr> {
    let (code, finish, sink) = (Code(at), cx.fresh("finish"), cx.fresh("sink"));
    let reader = Reader { at, rest: text };
    let mut printer = Printer {
        cx,
        code,
        reader,
        sink,
        params: vec![finish],
        text: Vec::new(),
        steps: Vec::new(),
    };
    while !printer.reader.rest.is_empty() {
        printer.text.extend(printer.reader.take_while(|byte| byte != b'%'));
        if printer.reader.eat(b'%') {
            printer.conversion()?;
        }
    }
    printer.write_text();
    let unit = code.construct(Name::new("unit", 0), "()", None);
    let write = code.function(&[sink], Expr::block(at, printer.steps, unit));
    let function = code.function(&printer.params, code.call(finish, [write]));
    let pair = Expr::tuple(at, vec![code.string(text), function]);
    Ok(code.construct(known::print_format(), "Format", Some(pair)))
}

struct Printer<'a> {
    cx: &'a Context,
    code: Code,
    reader: Reader<'a>,
    sink: Name,
    params: Vec<Name>,
    /// Literal text that no step writes yet.
    text: Vec<u8>,
    steps: Vec<Item>,
}

impl Printer<'_> {
    fn conversion(&mut self) -> Result<()> {
        let code = self.code;
        let written = self.reader.take_while(|byte| FLAGS.contains(&byte));
        let flags =
            (0..).zip(FLAGS).map(|(bit, flag)| i64::from(written.contains(flag)) << bit).sum();
        let width = self.amount()?;
        let precision = match self.reader.eat(b'.') {
            true => Some(self.amount()?.unwrap_or_else(|| code.int(0))),
            false => None,
        };
        let is_plain = flags == 0 && width.is_none() && precision.is_none();
        let (letter, integer) = self.reader.conversion()?;
        let function = match (letter, integer) {
            (b'd' | b'i', Some("int")) if is_plain => return self.plain("plain_int"),
            (b's', _) if is_plain => return self.plain("text"),
            (b'c', _) if is_plain => return self.plain("plain_char"),
            (_, Some(integer)) => integer,
            (b'f' | b'e' | b'E' | b'g' | b'G', _) => "float",
            (b'F' | b'h' | b'H', _) => "exact_float",
            (b's', _) => "string",
            (b'S', _) => "quoted_string",
            (b'c' | b'C', _) => "char",
            (b'b' | b'B', _) => "bool",
            _ => return self.special(letter),
        };
        let (width, precision) = (width.unwrap_or(code.int(0)), precision.unwrap_or(code.int(-1)));
        let value = code.var(self.parameter());
        self.step(function, vec![code.int(flags), width, precision, code.char(letter), value]);
        Ok(())
    }

    /// The conversions that print no value of their own.
    fn special(&mut self, letter: u8) -> Result<()> {
        let code = self.code;
        match letter {
            b'%' | b'@' => self.text.push(letter),
            b',' => {}
            b'!' => self.step("flush", Vec::new()),
            b't' => self.plain("custom")?,
            b'a' => {
                let (printer, value, channel) =
                    (self.parameter(), self.parameter(), self.cx.fresh("channel"));
                let print = code.call(printer, [code.var(channel), code.var(value)]);
                self.step("custom", vec![code.function(&[channel], print)]);
            }
            _ => return Err(self.reader.unsupported(letter)),
        }
        Ok(())
    }

    /// A width or a precision.
    fn amount(&mut self) -> Result<Option<Expr>> {
        if self.reader.eat(b'*') {
            return Ok(Some(self.code.var(self.parameter())));
        }
        Ok(self.reader.number()?.map(|number| self.code.int(number)))
    }

    fn parameter(&mut self) -> Name {
        let name = self.cx.fresh("value");
        self.params.push(name);
        name
    }

    fn plain(&mut self, function: &str) -> Result<()> {
        let value = self.code.var(self.parameter());
        self.step(function, vec![value]);
        Ok(())
    }

    fn step(&mut self, function: &str, mut args: Vec<Expr>) {
        self.write_text();
        args.insert(0, self.code.var(self.sink));
        self.steps.push(Item::do_(self.code.0, self.code.call(library("Formats", function), args)));
    }

    fn write_text(&mut self) {
        let text = std::mem::take(&mut self.text);
        if !text.is_empty() {
            self.step("text", vec![self.code.string(&text)]);
        }
    }
}
