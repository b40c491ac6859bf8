//! Pipelines: which passes run, in what order, with what options.
//!
//! A [`Pipeline`] is a file with its `extends`, `insert` and `skip` worked out. It serves every
//! source language, and a [`Plan`] is the part of it that one program goes through.

mod check;
mod edit;
mod file;
mod load;
mod plan;
mod stages;
mod until;

pub(crate) use check::check_plan;
pub(crate) use load::{DEFAULT_FILE, load};
pub(crate) use plan::{Plan, Step};
pub(crate) use stages::Pipeline;
pub(crate) use until::Until;
