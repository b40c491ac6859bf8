//! Gives each of the stack machines' languages its checker and its interpreter.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Language, Result, Stop, World};

use super::check::{self, Variables};
use super::eval;
use super::languages::{framed, linear, loaded, nested};
use super::union::Listing;

impl Language for nested::Program {
    fn check(&self) -> Result<()> {
        check::nested(self)
    }

    fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
        eval::nested(self, world)
    }
}

macro_rules! flat_member {
    ($language:ident, $variables:expr, $eval:path) => {
        impl Language for $language::Program {
            fn check(&self) -> Result<()> {
                check::flat(&Listing::new(convert(self)?)?, $variables)
            }

            fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
                $eval(&convert(self).and_then(Listing::new).expect("it is checked"), world)
            }
        }
    };
}

flat_member!(linear, Variables::Named, eval::linear);
flat_member!(framed, Variables::Placed, eval::jargon);
flat_member!(loaded, Variables::Placed, eval::jargon);
