//! The text and JSON forms of declared languages.

mod reader;
mod term;
mod terminal;

pub use term::{Term, TermKind};
pub use terminal::Terminal;
