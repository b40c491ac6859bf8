//! The ML family: the subset of OCaml, from its syntax tree down to typed core.
//!
//! | language | holds |
//! | --- | --- |
//! | [`surface`] | the program as it is written |
//! | [`flat`] | no modules; every variable, type and exception is resolved to its definition |
//! | [`typed`] | core, with the forms of ML that still have to be expanded |

mod flat_check;
mod flat_language;
mod into_core;
mod path;
mod surface_language;
mod terminals;
mod typed_check;
mod typed_helpers;
mod typed_language;

pub use flat_language::flat;
pub use path::Path;
pub use surface_language::surface;
pub use terminals::{Failure, Label, Literal, PREDEFINED_TYPES, Polarity, Primitive};
pub use typed_language::typed;
