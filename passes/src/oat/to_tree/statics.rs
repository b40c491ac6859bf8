//! Strings and globals, as static objects.

use pipeline_framework::{Context, Map, Name, Set, Span};
use pipeline_ir::machine::{Alias, Cell, Literal, Static, StaticObject};
use pipeline_ir::oat::typed::{Expr, ExprKind, Program, StmtKind};
use pipeline_ir::oat::{Text, Type};
use pipeline_ir::tree::nested::{self, Address};

use super::{cell, library};

pub(super) struct Statics<'a> {
    cx: &'a Context,
    pub(super) objects: Vec<Static>,
    strings: Map<Text, Literal>,
    constants: Map<Name, Literal>,
}

impl<'a> Statics<'a> {
    /// Lays out the globals. One that is never assigned needs no place: it is its value.
    pub(super) fn new(cx: &'a Context, program: &Program) -> Statics<'a> {
        let mut assigned = Set::default();
        program.for_each_stmt(&mut |stmt| {
            if let StmtKind::SetGlobal { name, .. } = *stmt.kind {
                assigned.insert(name);
            }
        });
        let mut statics =
            Statics { cx, objects: Vec::new(), strings: Map::default(), constants: Map::default() };
        for global in &program.globals {
            let value = statics.literal(&global.value);
            if assigned.contains(&global.name) {
                let object = StaticObject::Record { tag: 0, fields: vec![value] };
                statics.add(library::own_name(global.name), true, object);
            } else {
                statics.constants.insert(global.name, value);
            }
        }
        statics
    }

    pub(super) fn constant_global(&self, name: Name) -> Option<Literal> {
        self.constants.get(&name).copied()
    }

    /// The value of a literal, or of an array of such that is built once.
    pub(super) fn literal(&mut self, expr: &Expr) -> Literal {
        match &*expr.kind {
            ExprKind::Int { value } => Literal::Int(*value),
            ExprKind::Bool { value } => Literal::Int(i64::from(*value)),
            ExprKind::String { text } => self.string(text.clone()),
            ExprKind::Array { element, items } => {
                let items: Vec<_> = items.iter().map(|item| self.literal(item)).collect();
                let length = items.len() as i64;
                let object = if *element == Type::BOOL {
                    let bytes =
                        items.iter().map(|&item| u8::from(item == Literal::Int(1))).collect();
                    StaticObject::Bytes { length, bytes }
                } else {
                    StaticObject::Array { length, items }
                };
                self.add(self.cx.fresh("array"), true, object)
            }
            _ => library::null(),
        }
    }

    pub(super) fn string(&mut self, bytes: Text) -> Literal {
        if let Some(&known) = self.strings.get(&bytes) {
            return known;
        }
        let object = StaticObject::Bytes { length: bytes.len() as i64, bytes: bytes.clone() };
        let literal = self.add(self.cx.fresh("string"), false, object);
        self.strings.insert(bytes, literal);
        literal
    }

    fn add(&mut self, name: Name, mutable: bool, object: StaticObject) -> Literal {
        self.objects.push(Static { name, mutable, object });
        Literal::Static(name)
    }
}

/// Where a global that is assigned keeps its value.
pub(super) fn global_place(at: Span, name: Name, ty: Type) -> (Cell, Alias, Address) {
    let record = nested::Expr::const_(at, Literal::Static(library::own_name(name)));
    (cell(ty).ty().into(), Alias::Class(name), Address::new(at, record, 0, None, 1))
}
