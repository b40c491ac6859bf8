//! Static single assignment form, and the optimisations on it. Any of those may be left out, and
//! they are correct in any order.

mod calls;
mod control;
mod form;
mod loops;
mod memory;
mod options;
mod values;

use pipeline_framework::Registry;

pub(crate) fn register(registry: &mut Registry) {
    form::register(registry);
    values::register(registry);
    memory::register(registry);
    control::register(registry);
    loops::register(registry);
    calls::register(registry);
}
