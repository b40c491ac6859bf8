//! Generators of random programs, for `pipeline fuzz`.

mod ml;
mod slang;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.generator("ml", ml::program).generator("slang", slang::program);
}
