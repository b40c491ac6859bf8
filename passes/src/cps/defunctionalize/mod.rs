//! Makes closures into data, and applications into calls of first-order dispatch functions.
//!
//! ```text
//! let f = closure add [n]       let f = construct add' [n]
//! apply f [x]                   call apply [f x]
//!
//!                               apply f x: case f of add' -> call add [(get add' 0 f) x]
//!                                                  | neg' -> call neg [x]
//! ```
//!
//! This is Reynolds's transformation, guided by a flow analysis: each of its [`classes`] becomes a
//! datatype of its own, so a dispatch considers only closures that may arrive, and if there is just
//! one, the application is a direct call. Each arm knows how many arguments its closure still
//! wants. Given too few, it builds a larger closure; given too many, it calls and dispatches again.
//! A tail call stays one throughout.

mod classes;
mod dispatch;

use pipeline_framework::{Context, Map, Name, Pass, Result, Span};
use pipeline_ir::core::closed::{Datatype, Field};
use pipeline_ir::core::{Binder, Type, TypeKind};
use pipeline_ir::cps::first_order::{self, Continuation, Expr, Function, Transfer, Translate};
use pipeline_ir::cps::higher_order::{self, ExprKind, TransferKind};
use pipeline_ir::cps::{Atom, Target, Types};

use classes::{Classes, Place, Shape};
use dispatch::{Application, Closures};

pub(super) struct Defunctionalize;

impl Pass for Defunctionalize {
    type From = higher_order::Program;
    type To = first_order::Program;
    const NAME: &'static str = "defunctionalize";
    const SUMMARY: &'static str = "Makes closures into data, and applications into dispatch";

    fn run(&self, cx: &Context, program: higher_order::Program) -> Result<first_order::Program> {
        let mut converter = Converter {
            cx,
            classes: Classes::of(&program),
            old_types: program.types(),
            new_types: Map::default(),
            closures: Closures::default(),
            added: Vec::new(),
        };
        converter.gather_closures(&program);
        Ok(converter.program(program))
    }
}

struct Converter<'a> {
    cx: &'a Context,
    classes: Classes,
    old_types: Types,
    new_types: Map<(Type, Option<Shape>), Type>,
    closures: Closures,
    /// The continuations that the current function has gained.
    added: Vec<Continuation>,
}

impl Translate for Converter<'_> {
    fn program(&mut self, program: higher_order::Program) -> first_order::Program {
        let higher_order::Program { span, mut datatypes, statics, globals, functions } = program;
        datatypes.iter_mut().for_each(|datatype| self.convert_fields(datatype));
        let statics = statics.into_iter().map(|definition| self.static_(definition)).collect();
        let globals = globals.into_iter().map(|global| self.map_binder(global)).collect();
        let mut functions: Vec<_> = functions.into_iter().map(|it| self.function(it)).collect();
        functions.append(&mut self.closures.dispatchers);
        datatypes.extend(self.closure_datatypes(span));
        first_order::Program::new(span, datatypes, statics, globals, functions)
    }

    fn function(&mut self, function: higher_order::Function) -> Function {
        let higher_order::Function { span, name, params, results, body } = function;
        let params = params.into_iter().map(|param| self.map_binder(param)).collect();
        let result = |(ty, index)| self.type_at(ty, Place::Result(name, index));
        let results = results.into_iter().zip(0..).map(result).collect();
        let mut body: Vec<_> = body.into_iter().map(|it| self.continuation(it)).collect();
        let has_applied = !self.added.is_empty();
        body.append(&mut self.added);
        let mut function = Function::new(span, name, params, results, body);
        if has_applied {
            function.sort();
        }
        function
    }

    fn static_(&mut self, mut node: higher_order::Static) -> first_order::Static {
        let binder = self.map_binder(node.binder);
        retype(&mut node.value, binder.ty);
        first_order::Static::new(node.span, binder, self.expr(node.value))
    }

    fn let_(&mut self, mut node: higher_order::Let) -> first_order::Let {
        let binder = node.binder.map(|binder| self.map_binder(binder));
        match (binder, &*node.value.kind) {
            (Some(binder), _) => retype(&mut node.value, binder.ty),
            // What these build is dropped, and belongs to no class.
            (None, ExprKind::Closure { .. } | ExprKind::Undefined { .. })
            | (None, ExprKind::Array { .. } | ExprKind::NewArray { .. }) => {
                *node.value.kind = ExprKind::Copy { value: Atom::Unit };
            }
            (None, _) => {}
        }
        first_order::Let::new(node.span, binder, self.expr(node.value))
    }

    fn map_binder(&mut self, binder: Binder) -> Binder {
        Binder::new(binder.name, self.type_at(binder.ty, Place::Variable(binder.name)))
    }

    fn expr_closure(&mut self, at: Span, code: Name, captured: Vec<Atom>) -> Expr {
        Expr::construct(at, self.closures.constructor(code, captured.len()), captured)
    }

    fn transfer_apply(
        &mut self,
        at: Span,
        closure: Atom,
        args: Vec<Atom>,
        next: Target,
        handler: Target,
    ) -> Transfer {
        let (ty, class) = (self.old_types.of(closure), self.classes.atom(closure));
        let start = self.apply(&Application { at, closure, ty, class, args: &args, next, handler });
        Transfer::jump(at, start, Vec::new())
    }
}

impl Converter<'_> {
    fn gather_closures(&mut self, program: &higher_order::Program) {
        let mut applications = Vec::new();
        program.for_each_transfer(&mut |transfer| {
            if let TransferKind::Apply { function, args, .. } = &*transfer.kind {
                applications.extend(self.classes.atom(*function).map(|class| (class, args.len())));
            }
        });
        self.closures = Closures::gather(self.cx, program, &mut self.classes, applications);
    }

    fn convert_fields(&mut self, datatype: &mut Datatype) {
        for constructor in &mut datatype.constructors {
            for (index, Field { ty, .. }) in constructor.fields.iter_mut().enumerate() {
                *ty = self.type_at(*ty, Place::Field(constructor.name, index));
            }
        }
    }

    fn type_at(&mut self, ty: Type, place: Place) -> Type {
        if !self.classes.mentions_function(ty) {
            return ty;
        }
        let shape = self.classes.shape(place);
        self.new_type(ty, shape)
    }

    /// The first-order type for values of this type and shape.
    fn new_type(&mut self, ty: Type, shape: Option<Shape>) -> Type {
        if !self.classes.mentions_function(ty) {
            return ty;
        }
        if let Some(&known) = self.new_types.get(&(ty, shape)) {
            return known;
        }
        let mut indices = 0..;
        let converted = match ty.kind() {
            TypeKind::Fun(..) => Type::data(self.closures.datatype(self.cx, shape), []),
            _ => ty.map_parts(|part| {
                let shape = indices.next().and_then(|at| self.classes.existing_part(shape, at));
                self.new_type(part, shape)
            }),
        };
        self.new_types.insert((ty, shape), converted);
        converted
    }
}

/// Makes the type that is written in `value` agree with `result`, the new type of its result.
fn retype(value: &mut higher_order::Expr, result: Type) {
    match (&mut *value.kind, result.kind()) {
        (ExprKind::Array { element, .. }, TypeKind::Array(new))
        | (ExprKind::NewArray { element, .. }, TypeKind::Array(new)) => *element = *new,
        (ExprKind::Undefined { ty }, _) => *ty = result,
        _ => {}
    }
}
