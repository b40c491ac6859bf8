//! Static single assignment form, and the optimisations on it. Any of those may be left out, and
//! they are correct in any order.

mod control;
mod form;
mod values;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    form::register(registry);
    values::register(registry);
    control::register(registry);
}
