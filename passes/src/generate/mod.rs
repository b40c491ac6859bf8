//! Generators of random programs, for `pipeline fuzz`.

mod ml;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.generator("ml", ml::program);
}
