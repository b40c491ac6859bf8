//! The slang stage.

use pipeline_framework::Registry;

pub(crate) fn register(_registry: &mut Registry) {}
