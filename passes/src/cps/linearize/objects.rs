//! Building, reading and writing tuples, data, arrays, statics and globals.

use pipeline_framework::{Diagnostic, Name, Result};
use pipeline_ir::core::{Binder, Type, TypeKind};
use pipeline_ir::cps::Atom;
use pipeline_ir::cps::first_order::{self as cps, ExprKind};
use pipeline_ir::machine::{
    Alias, Cell, ELEMENTS, IntOp, Literal, MAX_FIELDS, Static, StaticObject, Ty, UnaryOp,
};
use pipeline_ir::tree::nested::{self as tree, Address, Expr, Stmt};

use super::layout::{Form, Kind};
use super::{Lowering, literal};

/// The places that one store may write: in a typed program, no others can overlap them.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Field(Name, usize),
    /// The elements of the arrays, or the bytes, of this type.
    Elements(Type),
}

/// A kind of record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Record {
    Tuple(Type),
    Data(Name),
}

impl Lowering<'_> {
    /// Emits the effects of `expr`, and gives the expression for its machine value if it has one.
    pub(super) fn expr(&mut self, expr: &cps::Expr) -> Option<Expr> {
        let at = self.at;
        match &*expr.kind {
            ExprKind::Copy { value } => self.atom(*value),
            ExprKind::Bytes { text } => {
                let object =
                    StaticObject::Bytes { length: 2 * text.len() as i64, bytes: text.clone() };
                Some(self.add_static(self.cx.fresh("text"), false, object))
            }
            ExprKind::Prim { op, args } => self.primitive(*op, args),
            ExprKind::Foreign { function, args } => self.foreign(function, args),
            ExprKind::Tuple { items } => Some(self.record(0, items)),
            ExprKind::Project { index, tuple } => {
                let ty = self.types.of(*tuple);
                let cell = self.layout.ty(ty.component(*index)?)?.into();
                let address = self.field(Record::Tuple(ty), *index, *tuple);
                Some(Expr::load(at, cell, Alias::Immutable, address))
            }
            ExprKind::Construct { constructor, args } => self.construct(*constructor, args),
            ExprKind::Get { constructor, index, record } => self.get(*constructor, *index, *record),
            ExprKind::Set { constructor, index, record, value } => {
                let cell = self.layout.ty(self.layout.fields(*constructor)[*index].ty)?.into();
                let alias = self.class(Place::Field(*constructor, *index));
                let address = self.field(Record::Data(*constructor), *index, *record);
                self.emit(Stmt::store(at, cell, alias, address, self.value(*value)));
                None
            }
            ExprKind::Array { element, items } => {
                let ty = Type::array(*element);
                let array = self.new_array(*element, Atom::Int(items.len() as i64));
                let array = self.save(ty, array);
                for (&item, index) in items.iter().zip(0..) {
                    self.set_element(ty, array.clone(), Atom::Int(index), self.value(item));
                }
                Some(array)
            }
            ExprKind::NewArray { element, length } => Some(self.new_array(*element, *length)),
            ExprKind::Undefined { ty } => Some(self.constant(Literal::zero(self.layout.ty(*ty)?))),
            ExprKind::Global { name } => {
                let (cell, address) = self.global(*name)?;
                Some(Expr::load(at, cell, Alias::Once(*name), address))
            }
            ExprKind::SetGlobal { name, value } => {
                let (cell, address) = self.global(*name)?;
                self.emit(Stmt::store(at, cell, Alias::Once(*name), address, self.value(*value)));
                None
            }
            _ => unreachable!("first-order programs have no other operations"),
        }
    }

    /// A record of these values. One with nothing to hold has a word all the same, to be an object.
    fn record(&self, tag: i64, items: &[Atom]) -> Expr {
        let order = self.layout.order(items.iter().map(|&item| self.types.of(item)));
        let mut fields: Vec<Expr> = order.into_iter().map(|it| self.value(items[it])).collect();
        fields.resize_with(fields.len().max(1), || self.number(0));
        Expr::record(self.at, tag as u32, fields)
    }

    pub(super) fn construct(&mut self, constructor: Name, args: &[Atom]) -> Option<Expr> {
        let ordinal = self.layout.ordinal(constructor);
        Some(match self.layout.form(constructor) {
            Form::Nothing => return None,
            Form::Transparent => return self.atom(args[0]),
            Form::Number => self.number(ordinal),
            Form::Immediate => self
                .constant(Literal::Immediate(ordinal << self.layout.immediate_shift(constructor))),
            Form::Shared => match self.shared.get(&constructor) {
                Some(&name) => self.constant(Literal::Static(name)),
                None => {
                    let (name, fields) = (self.cx.fresh(constructor), vec![Literal::Int(0)]);
                    self.shared.insert(constructor, name);
                    self.add_static(
                        name,
                        false,
                        StaticObject::Record { tag: ordinal as u32, fields },
                    )
                }
            },
            Form::Odd => {
                let is_even = self.layout.kind(self.types.of(args[0])) == Kind::Even;
                let even =
                    if is_even { self.value(args[0]) } else { self.doubled(self.value(args[0])) };
                let odd = self.with(IntOp::Add, even, 1);
                match literal(&odd) {
                    Some(Literal::Int(odd)) => self.constant(Literal::Immediate(odd)),
                    _ => Expr::unary(self.at, UnaryOp::IntToPtr, odd),
                }
            }
            Form::Boxed => self.record(ordinal, args),
        })
    }

    fn get(&mut self, constructor: Name, index: usize, record: Atom) -> Option<Expr> {
        let field = &self.layout.fields(constructor)[index];
        let (kind, is_mutable) = (self.layout.kind(field.ty), field.mutable);
        let cell = kind.ty()?.into();
        Some(match self.layout.form(constructor) {
            Form::Transparent => self.value(record),
            Form::Odd => {
                let odd = Expr::unary(self.at, UnaryOp::PtrToInt, self.value(record));
                self.with(if kind == Kind::Even { IntOp::Sub } else { IntOp::Sar }, odd, 1)
            }
            _ => {
                let place = Place::Field(constructor, index);
                let alias = if is_mutable { self.class(place) } else { Alias::Immutable };
                let address = self.field(Record::Data(constructor), index, record);
                Expr::load(self.at, cell, alias, address)
            }
        })
    }

    fn field(&mut self, record: Record, index: usize, base: Atom) -> Address {
        let layout = &self.layout;
        let offsets = self.offsets.entry(record).or_insert_with(|| {
            let types: Vec<Type> = match record {
                Record::Tuple(ty) => ty.kind().parts().collect(),
                Record::Data(name) => layout.fields(name).iter().map(|field| field.ty).collect(),
            };
            let mut offsets = vec![0; types.len()];
            for (index, word) in layout.order(types.into_iter()).into_iter().zip(0..) {
                offsets[index] = 8 * word;
            }
            offsets
        });
        let offset = offsets[index];
        Address::new(self.at, self.value(base), offset, None, 1)
    }

    fn class(&mut self, place: Place) -> Alias {
        Alias::Class(*self.classes.entry(place).or_insert_with(|| match place {
            Place::Field(constructor, _) => self.cx.fresh(constructor),
            Place::Elements(_) => self.cx.fresh("elements"),
        }))
    }

    pub(super) fn refuse_wide_records(&self, program: &cps::Program) -> Result<()> {
        let mut verdict = Ok(());
        program.for_each_expr(&mut |expr| {
            if let ExprKind::Tuple { items } | ExprKind::Construct { args: items, .. } = &*expr.kind
                && items.len() > MAX_FIELDS
            {
                let message = format!("this value has more than {MAX_FIELDS} fields");
                verdict = Err(Diagnostic::new(expr.span, message));
            }
        });
        verdict
    }
}

/// Arrays and bytes.
impl Lowering<'_> {
    pub(super) fn new_array(&self, element: Type, length: Atom) -> Expr {
        let (cell, count) = match self.layout.cell(element) {
            Some(cell) => (cell, self.halved(length)),
            None => (Cell::Int, self.number(0)),
        };
        Expr::array(self.at, cell, count, self.value(length))
    }

    pub(super) fn length(&self, array: Atom) -> Expr {
        let address = Address::new(self.at, self.value(array), 0, None, 1);
        Expr::load(self.at, Cell::Int, Alias::Length, address)
    }

    /// Where an element is, in an array or in bytes of type `ty`, if it takes any room.
    pub(super) fn element(
        &mut self,
        ty: Type,
        base: Expr,
        index: Atom,
    ) -> Option<(Cell, Alias, Address)> {
        let cell = match ty.kind() {
            TypeKind::Array(element) => self.layout.cell(*element)?,
            _ => Cell::Byte,
        };
        let (offset, index, scale) = match index {
            Atom::Int(index @ 0..0x100_0000) => ((index * cell.size()) as i32, None, 1),
            _ if cell == Cell::Byte => (0, Some(self.halved(index)), 1),
            _ => (0, Some(self.value(index)), 4),
        };
        let address = Address::new(self.at, base, ELEMENTS + offset, index, scale);
        Some((cell, self.class(Place::Elements(ty)), address))
    }

    pub(super) fn set_element(&mut self, ty: Type, base: Expr, index: Atom, value: Expr) {
        if let Some((cell, alias, address)) = self.element(ty, base, index) {
            self.emit(Stmt::store(self.at, cell, alias, address, value));
        }
    }
}

/// Statics and globals.
impl Lowering<'_> {
    fn add_static(&mut self, name: Name, mutable: bool, object: StaticObject) -> Expr {
        self.statics.push(Static { name, mutable, object });
        self.constant(Literal::Static(name))
    }

    pub(super) fn define_static(&mut self, definition: &cps::Static) {
        let name = definition.binder.name;
        let value = match &*definition.value.kind {
            ExprKind::Array { element, items } => Some(self.static_array(name, *element, items)),
            _ => self.expr(&definition.value),
        };
        let Some(mut value) = value else { return };
        if let tree::ExprKind::Record { tag, fields } = &*value.kind {
            let is_mutable = matches!(*definition.value.kind, ExprKind::Construct { constructor, .. }
                if self.layout.fields(constructor).iter().any(|field| field.mutable));
            let fields = fields.iter().filter_map(literal).collect();
            value = self.add_static(name, is_mutable, StaticObject::Record { tag: *tag, fields });
        }
        self.literals.extend(literal(&value).map(|literal| (name, literal)));
    }

    fn static_array(&mut self, name: Name, element: Type, items: &[Atom]) -> Expr {
        let length = 2 * items.len() as i64;
        let items: Vec<Literal> = self.values(items).iter().filter_map(literal).collect();
        let byte = |item: &Literal| if let Literal::Int(value) = *item { value as u8 } else { 0 };
        let object = match self.layout.cell(element) {
            Some(Cell::Byte) => {
                StaticObject::Bytes { length, bytes: items.iter().map(byte).collect() }
            }
            _ => StaticObject::Array { length, items },
        };
        self.add_static(name, true, object)
    }

    pub(super) fn define_global(&mut self, global: Binder) {
        if let Some(ty) = self.layout.ty(global.ty) {
            let fields = vec![Literal::zero(ty)];
            self.add_static(global.name, true, StaticObject::Record { tag: 0, fields });
        }
    }

    fn global(&self, name: Name) -> Option<(Cell, Address)> {
        let ty: Ty = self.layout.ty(self.types.of(Atom::Var(name)))?;
        Some((ty.into(), Address::new(self.at, self.constant(Literal::Static(name)), 0, None, 1)))
    }
}
