//! The ways in which both interpreters give up.

use pipeline_framework::Stop;

/// One level deeper, unless that would risk the interpreter's own stack.
pub fn deeper(depth: usize) -> Result<usize, Stop> {
    match depth {
        ..100_000 => Ok(depth + 1),
        _ => Err(Stop::Unsupported("recursion more than 100,000 deep".to_owned())),
    }
}

pub fn not_a_function() -> Stop {
    Stop::Stuck("an integer is applied".to_owned())
}

pub fn not_an_integer() -> Stop {
    Stop::Stuck("a function is used as an integer".to_owned())
}
