//! Lays out everything but the code: statics, constants, jump tables and the collector's tables.

use pipeline_framework::OrderedSet;
use pipeline_ir::machine::{Literal, Static, StaticObject, Ty};

use super::assembly::{Data, Datum, FrameMap, Interface, Place};
use super::instructions::SIGN;
use crate::abi;

pub(super) fn sections(statics: &[Static], interfaces: &[&Interface]) -> Data {
    let mut constant = constants(interfaces);
    frame_maps(interfaces, &mut constant);
    let mut relocated = roots(statics);
    for (block, targets) in interfaces.iter().flat_map(|interface| &interface.tables) {
        relocated.push(Datum::Label(Place::Table(*block)));
        relocated.extend(targets.iter().map(|&target| Datum::Address(Place::Code(target))));
    }
    // Even a constant string is writable, since a front end may let a program treat it as bytes.
    let mut writable = Vec::new();
    statics.iter().for_each(|object| static_object(object, &mut writable));
    let overflow_bytes = interfaces.iter().map(|interface| interface.overflow_bytes).max();
    writable.extend([Datum::Label(Place::Overflow), Datum::Zeros(overflow_bytes.unwrap_or(0))]);
    Data { constant, relocated, writable }
}

fn constants(interfaces: &[&Interface]) -> Vec<Datum> {
    let mut data = Vec::new();
    for bits in [SIGN, !SIGN] {
        data.extend([Datum::Label(Place::Mask(bits)), Datum::Quad(bits), Datum::Quad(bits)]);
    }
    let doubles: OrderedSet<_> = interfaces.iter().flat_map(|it| &it.doubles).copied().collect();
    for value in doubles {
        data.extend([Datum::Label(Place::Double(value)), Datum::Quad(value.get().to_bits())]);
    }
    data
}

fn frame_maps(interfaces: &[&Interface], data: &mut Vec<Datum>) {
    let maps = interfaces.iter().flat_map(|interface| &interface.maps);
    data.extend([
        Datum::Label(Place::Global("pipeline_frames")),
        Datum::Long(maps.clone().count() as u32),
    ]);
    for FrameMap { return_address, size, registers, slots } in maps {
        data.push(Datum::CodeOffset(*return_address));
        data.extend([*size, *registers, slots.len() as u32].map(Datum::Long));
        data.extend(slots.iter().copied().map(Datum::Long));
    }
}

fn roots(statics: &[Static]) -> Vec<Datum> {
    let roots = statics.iter().filter(|it| it.mutable && pointers(it.object.literals()) > 0);
    let mut data = vec![
        Datum::Label(Place::Global("pipeline_roots")),
        Datum::Quad(roots.clone().count() as u64),
    ];
    data.extend(roots.map(|root| Datum::Address(Place::Static(root.name))));
    data
}

fn pointers(literals: &[Literal]) -> usize {
    literals.iter().filter(|literal| literal.ty() == Ty::Ptr).count()
}

fn static_object(Static { name, object, .. }: &Static, data: &mut Vec<Datum>) {
    let mut start = |header| data.extend([Datum::Quad(header), Datum::Label(Place::Static(*name))]);
    match object {
        StaticObject::Record { tag, fields } => {
            start(abi::record_header(*tag, fields.len(), pointers(fields)))
        }
        StaticObject::Array { length, items } => {
            start(abi::array_header(items.len() + 1, pointers(items) > 0));
            data.push(Datum::Quad(*length as u64));
        }
        StaticObject::Bytes { length, bytes } => {
            start(abi::array_header(abi::words_for_bytes(bytes.len()), false));
            let padding = Datum::Zeros(8 - bytes.len() % 8);
            data.extend([Datum::Quad(*length as u64), Datum::Bytes(bytes.clone()), padding]);
        }
        _ => unreachable!("the machine has three kinds of static"),
    }
    data.extend(object.literals().iter().map(|&literal| match literal {
        Literal::Int(number) | Literal::Immediate(number) => Datum::Quad(number as u64),
        Literal::Float(value) => Datum::Quad(value.get().to_bits()),
        Literal::Static(name) => Datum::Address(Place::Static(name)),
        _ => unreachable!("the machine has four kinds of literal"),
    }));
}
