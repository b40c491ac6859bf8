//! The x86-64 back end: instruction selection, register allocation, encoding, ELF and linking.

use pipeline_framework::Registry;

/// Adds the back end's passes and its target.
pub fn register(_registry: &mut Registry) {}
