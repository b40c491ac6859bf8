//! The front ends and every machine-independent pass: one pass a file, in folders by stage.

mod core;
mod cps;
mod functional;
mod generate;
mod jargon;
mod ml;
mod oat;
mod slang;
mod ssa;
mod tree;

use pipeline_framework::Registry;

/// Adds every front end and pass of this crate. Their order is set by the pipeline file alone.
pub fn register(registry: &mut Registry) {
    slang::register(registry);
    ml::register(registry);
    core::register(registry);
    functional::register(registry);
    cps::register(registry);
    oat::register(registry);
    tree::register(registry);
    ssa::register(registry);
    jargon::register(registry);
    generate::register(registry);
}
