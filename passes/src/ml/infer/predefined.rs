//! The types that the language itself knows.

use pipeline_framework::{Map, Name, Result, Span, Symbol};
use pipeline_ir::core::{Constant, Type};
use pipeline_ir::ml::Literal;

use super::types::{Constructor, Kind, Sort, Ty, TyCon, Types};
use super::unknown_form;

pub(super) struct Predefined<'t> {
    pub(super) unit: Ty<'t>,
    pub(super) bool: Ty<'t>,
    pub(super) int: Ty<'t>,
    pub(super) char: Ty<'t>,
    pub(super) exn: Ty<'t>,
    pub(super) array: TyCon<'t>,
    int32: Ty<'t>,
    int64: Ty<'t>,
    float: Ty<'t>,
    string: Ty<'t>,
}

impl<'t> Predefined<'t> {
    pub(super) fn declare(types: &Types<'t>, tycons: &mut Map<Name, TyCon<'t>>) -> Predefined<'t> {
        let array = types.declare(Name::new("array", 0), &[types.parameter()], Sort::Array);
        tycons.insert(array.name, array);
        let mut base = |text: &str, representation, constructors: &[&str]| {
            let tycon = types.declare(Name::new(text, 0), &[], Sort::Base(representation));
            for (index, text) in constructors.iter().copied().map(Symbol::new).enumerate() {
                tycon.define(|definition| {
                    let (name, fields) = (Name::new(text, 0), [].into());
                    definition.kind = Kind::Variant;
                    definition.positions.insert(text, index);
                    definition.constructors.push(Constructor { text, name, fields });
                });
            }
            tycons.insert(tycon.name, tycon);
            types.apply(tycon, &[])
        };
        base("bytes", Type::BYTES, &[]);
        Predefined {
            unit: base("unit", Type::UNIT, &["()"]),
            bool: base("bool", Type::BOOL, &["false", "true"]),
            int: base("int", Type::INT, &[]),
            char: base("char", Type::INT, &[]),
            exn: base("exn", Type::exception(), &[]),
            int32: base("int32", Type::INT, &[]),
            int64: base("int64", Type::WORD, &[]),
            float: base("float", Type::FLOAT, &[]),
            string: base("string", Type::BYTES, &[]),
            array,
        }
    }

    /// A literal's value and type.
    pub(super) fn literal(&self, at: Span, literal: &Literal) -> Result<(Constant, Ty<'t>)> {
        Ok(match literal {
            Literal::Int(value) => (Constant::Int(*value), self.int),
            Literal::Int32(value) => (Constant::Int(i64::from(*value)), self.int32),
            Literal::Int64(value) => (Constant::Word(*value), self.int64),
            Literal::Char(value) => (Constant::Int(i64::from(*value)), self.char),
            Literal::Float(value) => (Constant::Float(*value), self.float),
            Literal::String(bytes) => (Constant::Bytes(bytes.clone()), self.string),
            _ => return Err(unknown_form(at)),
        })
    }
}

/// The constant that a constructor of `unit` or `bool` is.
pub(super) fn constant(constructor: Name) -> Option<Constant> {
    match (constructor.number(), constructor.text().as_str()) {
        (0, "()") => Some(Constant::Unit),
        (0, "false") => Some(Constant::Bool(false)),
        (0, "true") => Some(Constant::Bool(true)),
        _ => None,
    }
}
