//! The arguments of a C function, read with the checks that C would not make.

use std::cell::Cell;

use pipeline_framework::{Stop, Symbol};

/// An argument of a C function.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Arg<'a> {
    Int(i64),
    Float(f64),
    Bytes(&'a [Cell<u8>]),
}

/// All the arguments of one call.
pub(super) struct Args<'a> {
    symbol: Symbol,
    values: &'a [Arg<'a>],
}

impl<'a> Args<'a> {
    pub(super) fn new(symbol: Symbol, values: &'a [Arg<'a>]) -> Self {
        Args { symbol, values }
    }

    pub(super) fn misused(&self) -> Stop {
        Stop::Stuck(format!("`{}` was called with unfit arguments", self.symbol))
    }

    pub(super) fn unknown(&self) -> Stop {
        Stop::Unsupported(format!("only native code can call the C function `{}`", self.symbol))
    }

    pub(super) fn int(&self, position: usize) -> Result<i64, Stop> {
        match self.values.get(position) {
            Some(&Arg::Int(value)) => Ok(value),
            _ => Err(self.misused()),
        }
    }

    pub(super) fn float(&self, position: usize) -> Result<f64, Stop> {
        match self.values.get(position) {
            Some(&Arg::Float(value)) => Ok(value),
            _ => Err(self.misused()),
        }
    }

    fn bytes(&self, position: usize) -> Result<&'a [Cell<u8>], Stop> {
        match self.values.get(position) {
            Some(&Arg::Bytes(bytes)) => Ok(bytes),
            _ => Err(self.misused()),
        }
    }

    /// A part of the bytes at `position`.
    pub(super) fn range(
        &self,
        position: usize,
        offset: i64,
        length: i64,
    ) -> Result<&'a [Cell<u8>], Stop> {
        let rest = self.bytes(position)?.get(offset as usize..);
        rest.and_then(|rest| rest.get(..length as usize)).ok_or_else(|| self.misused())
    }

    /// The bytes at `position`, up to the first zero.
    pub(super) fn text(&self, position: usize) -> Result<String, Stop> {
        let bytes = self.bytes(position)?.iter().map(Cell::get).take_while(|&byte| byte != 0);
        Ok(String::from_utf8_lossy(&bytes.collect::<Vec<_>>()).into_owned())
    }

    /// Copies what fits of `text` to the buffer at `position`, whose capacity is the next argument.
    pub(super) fn copy_out(&self, position: usize, text: &str) -> Result<i64, Stop> {
        write(self.range(position, 0, self.int(position + 1)?)?, text.as_bytes());
        Ok(text.len() as i64)
    }
}

pub(super) fn read(cells: &[Cell<u8>]) -> Vec<u8> {
    cells.iter().map(Cell::get).collect()
}

pub(super) fn write(cells: &[Cell<u8>], bytes: &[u8]) {
    cells.iter().zip(bytes).for_each(|(cell, &byte)| cell.set(byte));
}
