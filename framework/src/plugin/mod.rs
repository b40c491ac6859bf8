//! Passes that are programs of their own: both ends of the protocol in `docs/plugins.md`.

mod call;
mod protocol;
mod serve;

pub(crate) use call::{DEFAULT_TIME_LIMIT, Plugin};
pub(crate) use protocol::Format;
pub use serve::{Servable, serve};

/// The plugin's end, for Python.
pub(crate) const PYTHON_HELPER: &str = include_str!("pipeline_plugin.py");
