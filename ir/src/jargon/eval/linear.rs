//! The machine for linear code. It has a code pointer, and stacks return addresses.

use pipeline_framework::{Stop, World};

use super::named_stack::NamedStack;
use super::trace::{Trace, list_code, text};
use crate::jargon::places::Target;
use crate::jargon::union::Listing;
use crate::jargon::union::flat::InstructionKind as Kind;
use crate::slang::Side;

pub(in crate::jargon) fn linear(listing: &Listing, world: &mut World<'_>) -> Result<(), Stop> {
    let (mut stack, mut trace, mut cp) = (NamedStack::new(), Trace::default(), 0);
    list_code(world, listing);
    loop {
        let instruction = &listing.code[cp];
        trace.state(world, || {
            vec![format!("cp = {cp}: {}", text(instruction)), format!("stack = {stack}")]
        });
        world.step()?;
        cp += 1;
        match *instruction.kind {
            Kind::Operate { operation } => stack.operate(world, operation)?,
            Kind::Lookup { name, .. } => stack.look_up(name.expect("linear code has names"))?,
            Kind::Bind { name } => stack.bind(name),
            Kind::Swap => stack.swap(),
            Kind::Pop => stack.discard(),
            Kind::MkClosure { target, .. } => stack.make_closure(None, listing.address(target)),
            Kind::MkRec { name, target } => {
                stack.make_closure(Some(name), listing.address(Target::Label(target)));
            }
            Kind::Apply => {
                cp = stack.apply(|stack| {
                    let is_tail_call = stack.is_deep() && listing.only_returns(cp);
                    let address = if is_tail_call { stack.pop_frame() } else { cp };
                    stack.push_return_address(address);
                })?;
            }
            Kind::Return => {
                let result = stack.pop();
                cp = stack.pop_frame();
                stack.push(result);
            }
            Kind::Test { target } if !stack.pop().scalar()?.truth()? => {
                cp = listing.address(target)
            }
            Kind::Case { target } => {
                let (side, value) = stack.pop().injected()?;
                stack.push(value);
                if side == Side::Right {
                    cp = listing.address(target);
                }
            }
            Kind::Goto { target } => cp = listing.address(target),
            Kind::Test { .. } | Kind::Label { .. } => {}
            Kind::Halt => break,
        }
    }
    stack.print_result(world);
    Ok(())
}
