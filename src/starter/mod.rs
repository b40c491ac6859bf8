//! What `new-pass` makes a plugin of.

use pipeline_framework::Syntax;
use pipeline_framework::kit::{Kit, Starter};

/// Each type's language, and its path as it is written here.
macro_rules! rust_types {
    ($($path:ty,)*) => {
        vec![$((<$path>::NAME, stringify!($path))),*]
    };
}

/// Each file's name, and its text.
macro_rules! files {
    ($folder:literal: $($name:literal),*) => {
        &[$(($name, include_str!(concat!($folder, "/", $name)))),*]
    };
}

const SSA: Starter = Starter {
    language: "ssa",
    rust: include_str!("main.rs.txt"),
    python: include_str!("pass.py.txt"),
    cases: files!("cases": "by_two.ir", "by_two.expected", "by_three.ir", "by_three.expected"),
};

pub(crate) fn kit() -> Kit {
    Kit {
        default_language: SSA.language,
        samples: files!("samples": "sample.ml", "sample.slang", "sample.oat"),
        rust_types: rust_types![
            pipeline_ir::slang::surface::Program,
            pipeline_ir::slang::typed::Program,
            pipeline_ir::slang::branching::Program,
            pipeline_ir::slang::printing::Program,
            pipeline_ir::ml::surface::Program,
            pipeline_ir::ml::flat::Program,
            pipeline_ir::ml::typed::Program,
            pipeline_ir::oat::surface::Program,
            pipeline_ir::oat::without_for::Program,
            pipeline_ir::oat::scoped::Program,
            pipeline_ir::oat::typed::Program,
            pipeline_ir::core::sugared::Program,
            pipeline_ir::core::poly::Program,
            pipeline_ir::core::switched::Program,
            pipeline_ir::core::mono::Program,
            pipeline_ir::core::derived::Program,
            pipeline_ir::core::functional::Program,
            pipeline_ir::core::named::Program,
            pipeline_ir::core::closed::Program,
            pipeline_ir::cps::higher_order::Program,
            pipeline_ir::cps::first_order::Program,
            pipeline_ir::tree::nested::Program,
            pipeline_ir::tree::canonical::Program,
            pipeline_ir::graph::cfg::Program,
            pipeline_ir::graph::ssa::Program,
            pipeline_ir::jargon::nested::Program,
            pipeline_ir::jargon::linear::Program,
            pipeline_ir::jargon::framed::Program,
            pipeline_ir::jargon::loaded::Program,
            pipeline_backend_x86::x86::Program<pipeline_backend_x86::x86::Virtual>,
            pipeline_backend_x86::x86::Program<pipeline_backend_x86::x86::Coloured>,
            pipeline_backend_x86::x86::Program<pipeline_backend_x86::x86::Allocated>,
            pipeline_backend_x86::x86::Program<pipeline_backend_x86::x86::Framed>,
        ],
        crates: vec![&pipeline_ir::SOURCE, &pipeline_backend_x86::SOURCE],
        workspace: include_str!("../../Cargo.toml"),
        lock: include_str!("../../Cargo.lock"),
        starters: &[SSA],
    }
}
