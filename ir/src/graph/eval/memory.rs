//! The interpreter's heap. It refuses every access that native code would get wrong in silence:
//! out of bounds, of the wrong type, through the wrong alias class, or without a needed barrier.

use std::cell::Cell as Byte;

use pipeline_framework::{Map, Name, Stop};

use crate::host::Arg;
use crate::machine::{
    Alias, Cell, ELEMENTS, IMMEDIATE_LIMIT, Literal, MAX_LENGTH, Static, StaticObject, Ty,
    is_immediate,
};

/// The most elements that an interpreted array can have.
const ARRAY_LIMIT: i64 = 1 << 28;
/// The fewest bytes that are allocated between two collections.
const COLLECTION_INTERVAL: u64 = 8 << 20;

pub(super) fn stuck<T>(message: impl Into<String>) -> Result<T, Stop> {
    Err(Stop::Stuck(message.into()))
}

/// All objects, the statics first. A pointer to one is its index, spread out like an address.
#[derive(Default)]
pub(super) struct Memory {
    objects: Vec<Object>,
    statics: Map<Name, u64>,
    free: Vec<usize>,
    /// The one object that is sure to be young: a record that nothing was allocated after.
    youngest: Option<u64>,
    allocated: u64,
    next_collection: u64,
}

#[derive(Default)]
struct Object {
    contents: Contents,
    is_constant: bool,
    /// The class of the stores to each field. All the elements of an array count as one field.
    classes: Vec<(i64, Name)>,
}

#[derive(Default)]
enum Contents {
    #[default]
    Free,
    Record {
        tag: u32,
        fields: Vec<(Ty, u64)>,
    },
    Words {
        length: i64,
        ty: Ty,
        items: Vec<u64>,
    },
    Bytes {
        length: i64,
        bytes: Vec<Byte<u8>>,
    },
}

/// What a load or a store touches.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) cell: Cell,
    pub(super) alias: Alias,
    pub(super) object: u64,
    pub(super) offset: i64,
}

impl Memory {
    pub(super) fn new(statics: &[Static]) -> Memory {
        let addresses = statics.iter().enumerate().map(|(index, it)| (it.name, address(index)));
        let mut memory = Memory { statics: addresses.collect(), ..Memory::default() };
        for Static { mutable, object, .. } in statics {
            let words = object.literals().iter().map(|&it| (it.ty(), memory.literal(it)));
            let contents = match *object {
                StaticObject::Record { tag, .. } => {
                    Contents::Record { tag, fields: words.collect() }
                }
                StaticObject::Array { length, ref items } => {
                    let ty = items.first().map_or(Ty::Int, |item| item.ty());
                    Contents::Words { length, ty, items: words.map(|(_, bits)| bits).collect() }
                }
                StaticObject::Bytes { length, ref bytes } => {
                    let padded = zeroed_bytes(bytes.len());
                    padded.iter().zip(bytes.iter()).for_each(|(cell, &byte)| cell.set(byte));
                    Contents::Bytes { length, bytes: padded }
                }
            };
            memory.objects.push(Object { contents, is_constant: !mutable, classes: Vec::new() });
        }
        memory
    }

    pub(super) fn literal(&self, literal: Literal) -> u64 {
        match literal {
            Literal::Int(number) | Literal::Immediate(number) => number as u64,
            Literal::Float(number) => number.get().to_bits(),
            Literal::Static(name) => self.statics[&name],
        }
    }

    /// The bytes that native code would have allocated so far.
    pub(super) fn allocated(&self) -> u64 {
        self.allocated
    }

    pub(super) fn new_record(&mut self, tag: u32, fields: Vec<(Ty, u64)>) -> u64 {
        let record = self.insert(Contents::Record { tag, fields });
        *self.youngest.insert(record)
    }

    pub(super) fn new_array(&mut self, cell: Cell, count: i64, length: i64) -> Result<u64, Stop> {
        if count > ARRAY_LIMIT {
            return Err(Stop::Unsupported(format!("only native code can make {count} elements")));
        }
        if !(0..=MAX_LENGTH).contains(&length) {
            return stuck("an array's length word is out of range");
        }
        let Ok(count) = usize::try_from(count) else {
            return stuck("an array's count is negative");
        };
        Ok(self.insert(match cell {
            Cell::Byte => Contents::Bytes { length, bytes: zeroed_bytes(count) },
            _ => Contents::Words { length, ty: cell.ty(), items: vec![0; count] },
        }))
    }

    fn insert(&mut self, contents: Contents) -> u64 {
        self.allocated += contents.size();
        self.age();
        let index = self.free.pop().unwrap_or_else(|| {
            self.objects.push(Object::default());
            self.objects.len() - 1
        });
        self.objects[index].contents = contents;
        address(index)
    }

    /// Notes that the native collector could have run here.
    pub(super) fn age(&mut self) {
        self.youngest = None;
    }

    fn object(&self, pointer: u64) -> Result<&Object, Stop> {
        match index(pointer) {
            Some(index) => Ok(&self.objects[index]),
            None => stuck(format!("the immediate #{} was used as an object", pointer as i64)),
        }
    }

    pub(super) fn tag(&self, pointer: u64) -> Result<u64, Stop> {
        match self.object(pointer)?.contents {
            Contents::Record { tag, .. } => Ok(tag.into()),
            _ => stuck("an array has no tag"),
        }
    }

    pub(super) fn load(&self, place: Place) -> Result<u64, Stop> {
        let object = self.object(place.object)?;
        if place.alias == Alias::Length && matches!(object.contents, Contents::Record { .. }) {
            return Ok(0);
        }
        object.check_class(place)?;
        let Place { cell, offset, .. } = place;
        let found = match &object.contents {
            Contents::Words { length, .. } | Contents::Bytes { length, .. } if offset == 0 => {
                (cell == Cell::Int).then_some(*length as u64)
            }
            Contents::Record { fields, .. } => word(offset, 0)
                .and_then(|index| fields.get(index))
                .and_then(|&(ty, bits)| (cell == ty.into()).then_some(bits)),
            Contents::Words { ty, items, .. } => word(offset, ELEMENTS)
                .and_then(|index| items.get(index).copied())
                .filter(|_| cell == (*ty).into()),
            Contents::Bytes { bytes, .. } => byte_range(bytes, place)
                .map(|bytes| bytes.iter().rfold(0, |bits, byte| bits << 8 | u64::from(byte.get()))),
            Contents::Free => None,
        };
        found.map_or_else(|| misses(place), Ok)
    }

    pub(super) fn store(&mut self, place: Place, bits: u64, has_barrier: bool) -> Result<(), Stop> {
        let old = self.load(place)?;
        let may_be_young = place.cell == Cell::Ptr && index(bits) >= Some(self.statics.len());
        if may_be_young && !has_barrier && self.youngest != Some(place.object) && old != bits {
            return stuck("a store that needs a write barrier has none");
        }
        let object = &mut self.objects[index(place.object).unwrap_or_default()];
        if object.is_constant {
            return stuck("a constant was stored to");
        }
        if object.class(place.offset).is_none() {
            let field = object.field(place.offset);
            object.classes.extend(place.alias.class().map(|class| (field, class)));
        }
        // The load has shown that the place exists.
        let slot = place.offset as usize / 8;
        match &mut object.contents {
            Contents::Record { fields, .. } => fields[slot].1 = bits,
            Contents::Words { length, .. } | Contents::Bytes { length, .. } if slot == 0 => {
                *length = bits as i64;
            }
            Contents::Words { items, .. } => items[slot - 1] = bits,
            Contents::Bytes { bytes, .. } => {
                let cells = byte_range(bytes, place).unwrap_or_default();
                cells.iter().zip(bits.to_le_bytes()).for_each(|(cell, byte)| cell.set(byte));
            }
            Contents::Free => {}
        }
        Ok(())
    }

    /// A value as C receives it.
    pub(super) fn argument(&self, ty: Ty, bits: u64) -> Result<Arg<'_>, Stop> {
        match (ty, index(bits)) {
            (Ty::Float, _) => Ok(Arg::Float(f64::from_bits(bits))),
            (Ty::Int, _) | (Ty::Ptr, None) => Ok(Arg::Int(bits as i64)),
            (Ty::Ptr, Some(index)) => match &self.objects[index].contents {
                Contents::Bytes { bytes, .. } => Ok(Arg::Bytes(bytes)),
                _ => Err(Stop::Unsupported(
                    "only native code can pass C anything but bytes".to_owned(),
                )),
            },
        }
    }

    pub(super) fn wants_collection(&self) -> bool {
        self.allocated > self.next_collection + COLLECTION_INTERVAL
    }

    /// Frees what neither the statics nor `roots` reach.
    pub(super) fn collect(&mut self, mut roots: Vec<u64>) {
        roots.extend(self.statics.values());
        let mut is_live = vec![false; self.objects.len()];
        let mut work = 8 * roots.len() as u64;
        while let Some(pointer) = roots.pop() {
            let Some(index) = index(pointer).filter(|&index| !is_live[index]) else { continue };
            is_live[index] = true;
            work += self.objects[index].contents.size();
            match &self.objects[index].contents {
                Contents::Record { fields, .. } => {
                    roots.extend(fields.iter().filter(|it| it.0 == Ty::Ptr).map(|it| it.1));
                }
                Contents::Words { ty: Ty::Ptr, items, .. } => roots.extend(items),
                _ => {}
            }
        }
        self.free = (0..is_live.len()).filter(|&index| !is_live[index]).collect();
        self.free.iter().for_each(|&index| self.objects[index] = Object::default());
        self.next_collection = self.allocated + work;
    }
}

impl Object {
    fn field(&self, offset: i64) -> i64 {
        let is_record = matches!(self.contents, Contents::Record { .. });
        if is_record { offset } else { offset.min(ELEMENTS.into()) }
    }

    fn class(&self, offset: i64) -> Option<Name> {
        let field = self.field(offset);
        self.classes.iter().find(|it| it.0 == field).map(|it| it.1)
    }

    fn check_class(&self, Place { alias, offset, .. }: Place) -> Result<(), Stop> {
        match self.class(offset) {
            Some(class) if alias.class() != Some(class) => {
                stuck(format!("a place that was stored to as `{class}` was used as `{alias}`"))
            }
            _ => Ok(()),
        }
    }
}

impl Contents {
    /// Its size in native code, with the header.
    fn size(&self) -> u64 {
        (match self {
            Contents::Free => 0,
            Contents::Record { fields, .. } => 8 + 8 * fields.len(),
            Contents::Words { items, .. } => 16 + 8 * items.len(),
            Contents::Bytes { bytes, .. } => 16 + bytes.len(),
        }) as u64
    }
}

fn address(index: usize) -> u64 {
    IMMEDIATE_LIMIT as u64 + 8 * index as u64
}

fn index(pointer: u64) -> Option<usize> {
    (!is_immediate(pointer as i64)).then(|| (pointer - IMMEDIATE_LIMIT as u64) as usize / 8)
}

fn zeroed_bytes(count: usize) -> Vec<Byte<u8>> {
    vec![Byte::new(0); count / 8 * 8 + 8]
}

/// The index of the word at `offset`, counting from the one at `first`.
fn word(offset: i64, first: i32) -> Option<usize> {
    let distance = usize::try_from(offset.checked_sub(first.into())?).ok()?;
    distance.is_multiple_of(8).then_some(distance / 8)
}

fn byte_range(bytes: &[Byte<u8>], Place { cell, offset, .. }: Place) -> Option<&[Byte<u8>]> {
    let start = usize::try_from(offset.checked_sub(ELEMENTS.into())?).ok()?;
    bytes.get(start..)?.get(..cell.size() as usize).filter(|_| cell.ty() == Ty::Int)
}

fn misses(Place { cell, offset, .. }: Place) -> Result<u64, Stop> {
    stuck(format!("the object has no {cell} at offset {offset}"))
}
