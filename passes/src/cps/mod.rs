//! From closure-converted core to the tree language, by way of continuation-passing style.

mod convert;
mod defunctionalize;
mod linearize;
mod support;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    registry.pass(convert::Cps).pass(defunctionalize::Defunctionalize).pass(linearize::Linearize);
}
