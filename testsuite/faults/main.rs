//! `pipeline`, with passes that are wrong on purpose: they show that the tools find real bugs.
//!
//! Each is a plausible optimisation with one mistake, and has a pipeline file in `pipelines/`.

/// Declares a rewrite that applies `$edit` to the program, and always says that it changed it.
macro_rules! fault {
    ($type:ident, $name:literal, $language:ty, $summary:literal, $edit:expr) => {
        pub(crate) struct $type;

        impl pipeline::Rewrite for $type {
            type Language = $language;
            const NAME: &'static str = $name;
            const SUMMARY: &'static str = $summary;

            fn run(
                &self,
                _: &pipeline::Context,
                program: &mut $language,
            ) -> pipeline::Result<bool> {
                $edit(program);
                Ok(true)
            }
        }
    };
}

mod core;
mod cps;
mod graph;
mod slang;
mod tree;
mod x86;

fn main() -> std::process::ExitCode {
    let mut registry = pipeline::registry();
    registry
        .rewrite(slang::MultiplyByZero)
        .rewrite(core::SwapOperands)
        .rewrite(core::IgnoreGuard)
        .rewrite(core::EqualToItself)
        .rewrite(core::LoseCapture)
        .rewrite(cps::LoseHandler)
        .rewrite(cps::SerialArguments)
        .rewrite(tree::DivideByShift)
        .rewrite(tree::DropStore)
        .rewrite(graph::NegateFloatTest)
        .rewrite(graph::HoistDivision)
        .rewrite(graph::WrongPhiEdge)
        .rewrite(graph::StaleLoad)
        .rewrite(graph::NarrowConstant)
        .rewrite(x86::MissInterference)
        .rewrite(x86::SignedShift);
    pipeline::main(registry)
}
