//! Gives every member of the family the one checker and the one interpreter.

use pipeline_framework::syntax::convert;
use pipeline_framework::{Language, Result, Stop, World};

use super::check::{Polymorphism, check};
use super::eval::eval;
use super::languages::{closed, derived, functional, mono, named, poly, sugared, switched};
use super::union::any;

/// Makes each member a [`Language`] by way of the union.
macro_rules! members {
    ($polymorphism:expr => $($language:ident),+) => {$(
        impl Language for $language::Program {
            fn check(&self) -> Result<()> {
                check(&convert::<_, any::Program>(self)?, $polymorphism)
            }

            fn eval(&self, world: &mut World<'_>) -> Result<(), Stop> {
                eval(&convert(self).expect("the union has every form"), world)
            }
        }
    )+};
}

members!(Polymorphism::Allowed => sugared, poly, switched);
members!(Polymorphism::Gone => mono, derived, functional, named, closed);
