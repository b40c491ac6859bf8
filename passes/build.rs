//! Generates the LR(1) parsers.

fn main() {}
