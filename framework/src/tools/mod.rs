//! The pass author's tools, apart from how the command line asks for them.

pub(crate) mod behaviour;
mod bisect;
pub(crate) mod blame;
pub(crate) mod cases;
pub(crate) mod compiler;
pub(crate) mod diff;
pub(crate) mod dot;
pub(crate) mod explore;
pub(crate) mod fuzz;
pub(crate) mod manual;
pub(crate) mod measure;
pub(crate) mod reduce;
pub(crate) mod scaffold;
