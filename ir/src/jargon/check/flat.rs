//! Checks code that is an array.

use std::ops::Range;

use pipeline_framework::{Diagnostic, Map, Name, OrderedMap, Result, Span};

use super::shape::{Names, Shape};
use crate::jargon::places::{Location, Target};
use crate::jargon::union::Listing;
use crate::jargon::union::flat::InstructionKind as Kind;

/// How a language's code finds its variables.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::jargon) enum Variables {
    Named,
    Placed,
}

pub(in crate::jargon) fn flat(listing: &Listing, variables: Variables) -> Result<()> {
    let code = &listing.code;
    let halt = code.iter().position(|instruction| *instruction.kind == Kind::Halt);
    let halt = halt.ok_or_else(|| Diagnostic::new(listing.span, "the main code has no `halt`"))?;
    let (mut unmade, mut start) = (OrderedMap::default(), halt + 1);
    for function in code[start..].split_inclusive(|it| *it.kind == Kind::Return) {
        unmade.insert(start, start + function.len());
        start += function.len();
    }
    let mut checker = Checker { listing, variables, names: Names::default(), unmade };
    checker.routine(0..halt, None)?;
    match checker.unmade.keys().min() {
        Some(&start) => Err(Diagnostic::new(code[start].span, "no closure has this function")),
        None => Ok(()),
    }
}

struct Checker<'a> {
    listing: &'a Listing,
    variables: Variables,
    names: Names,
    /// The start and end of each function that no instruction has made a closure of yet.
    unmade: OrderedMap<usize, usize>,
}

/// The scope and the number of values with which control reaches a label.
type Arrival = (Option<usize>, usize);

impl Checker<'_> {
    /// Checks the inside of the main code, or of a function with this many captured values.
    fn routine(&mut self, range: Range<usize>, captures: Option<usize>) -> Result<()> {
        let code = &self.listing.code;
        let (mut shape, mut flow) = (Shape::default(), Flow::default());
        let mut addresses = range.clone();
        while let Some(address) = addresses.next() {
            let (at, kind) = (code[address].span, &*code[address].kind);
            flow.arrive(at, address, matches!(kind, Kind::Label { .. }), &mut shape)?;
            match *kind {
                Kind::Bind { name } => shape.bind(&mut self.names, at, name, address)?,
                Kind::Swap => {
                    let pops = addresses.next().is_some_and(|next| *code[next].kind == Kind::Pop);
                    shape.unbind(&mut self.names, at, pops)?;
                }
                _ => {
                    let (taken, given) = self.effect(at, kind, captures)?;
                    shape.exchange(at, taken, given)?;
                }
            }
            if let Kind::Test { target } | Kind::Case { target } | Kind::Goto { target } = *kind {
                let target = self.listing.address(target);
                if !range.contains(&target) || !matches!(*code[target].kind, Kind::Label { .. }) {
                    return Err(Diagnostic::new(
                        at,
                        "a jump must go to a label of its own function",
                    ));
                }
                flow.agree(at, target, &shape)?;
                flow.has_left = matches!(kind, Kind::Goto { .. });
            }
        }
        flow.arrive(code[range.end].span, range.end, false, &mut shape)?;
        shape.finish(code[range.end].span)
    }

    /// How many values an instruction takes, and how many it gives.
    fn effect(&mut self, at: Span, kind: &Kind, captures: Option<usize>) -> Result<(usize, usize)> {
        Ok(match *kind {
            Kind::Operate { operation } => (operation.arity(), 1),
            Kind::Lookup { name: Some(name), .. } => {
                self.names.require(at, name).map(|()| (0, 1))?
            }
            Kind::Lookup { location, .. } => match (location, captures) {
                (Some(Location::Argument | Location::Closure), Some(_)) => (0, 1),
                (Some(Location::Captured(number @ 1..)), Some(count)) if number <= count => (0, 1),
                _ => return Err(Diagnostic::new(at, "this code has no such location")),
            },
            Kind::MkClosure { target, captures } => {
                let captures = captures.unwrap_or(0);
                self.function(at, target, None, captures).map(|()| (captures, 1))?
            }
            Kind::MkRec { name, target } => {
                self.function(at, Target::Label(target), Some(name), 0).map(|()| (0, 1))?
            }
            Kind::Apply => (2, 1),
            Kind::Pop | Kind::Test { .. } => (1, 0),
            Kind::Case { .. } => (1, 1),
            Kind::Return | Kind::Halt => {
                return Err(Diagnostic::new(
                    at,
                    "`halt` ends the main code, and `return` a function",
                ));
            }
            _ => (0, 0),
        })
    }

    fn function(
        &mut self,
        at: Span,
        target: Target,
        own: Option<Name>,
        captures: usize,
    ) -> Result<()> {
        let start = self.listing.address(target);
        let end = self.unmade.swap_remove(&start).ok_or_else(|| {
            Diagnostic::new(at, "a closure needs a function that no other closure has")
        })?;
        let kinds: Vec<&Kind> = self.listing.code[start..end].iter().map(|it| &*it.kind).collect();
        match (self.variables, &kinds[..]) {
            (Variables::Placed, [Kind::Label { .. }, .., Kind::Return]) => {
                self.routine(start + 1..end - 1, Some(captures))
            }
            (
                Variables::Named,
                [Kind::Label { .. }, Kind::Bind { name }, .., Kind::Swap, Kind::Pop, Kind::Return],
            ) => {
                let bound = own.into_iter().chain([*name]);
                bound.clone().for_each(|name| self.names.bind(name));
                self.routine(start + 2..end - 3, None)?;
                bound.for_each(|name| self.names.unbind(name));
                Ok(())
            }
            _ => Err(Diagnostic::new(at, "this function does not start and end as one must")),
        }
    }
}

/// The ways by which control reaches each label of a routine.
#[derive(Default)]
struct Flow {
    arrivals: Map<usize, Arrival>,
    /// Whether the last instruction was a `goto`.
    has_left: bool,
}

impl Flow {
    fn arrive(
        &mut self,
        at: Span,
        address: usize,
        is_label: bool,
        shape: &mut Shape,
    ) -> Result<()> {
        if std::mem::take(&mut self.has_left) {
            let arrival = self.arrivals.get(&address);
            shape.values =
                arrival.ok_or_else(|| Diagnostic::new(at, "no earlier jump leads here"))?.1;
        }
        if is_label { self.agree(at, address, shape) } else { Ok(()) }
    }

    fn agree(&mut self, at: Span, label: usize, shape: &Shape) -> Result<()> {
        let arrival = (shape.scope(), shape.values);
        if *self.arrivals.entry(label).or_insert(arrival) != arrival {
            return Err(Diagnostic::new(at, "the ways to this label bring different stacks"));
        }
        Ok(())
    }
}
