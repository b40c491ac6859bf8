//! The checker of the core family. It enforces that:
//!
//! - every variable, label, global, code, datatype, constructor and type parameter is in scope;
//! - none of them is declared twice, save the two sides of an or-pattern, which bind alike;
//! - a jump crosses no function;
//! - every operand fits the type that is wanted of it, and the branches of a choice agree;
//! - a generic variable is used through instances, except within its own group;
//! - only mutable fields are assigned, and no switch has two arms for one value;
//! - from `mono` on, no datatype has parameters.

mod bindings;
mod expressions;
mod patterns;

use pipeline_framework::{Diagnostic, Map, Name, Result, Set, Span};

use super::datatypes::{Datatypes, Variant};
use super::terminals::{Binder, Constant};
use super::types::{Type, TypeKind};
use super::union::any::{Code, Datatype, Expr, Program};

/// Whether a member of the family has type parameters.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Polymorphism {
    Allowed,
    Gone,
}

pub(super) fn check(program: &Program, polymorphism: Polymorphism) -> Result<()> {
    let mut checker =
        Checker { datatypes: Datatypes::new(&program.datatypes), ..Checker::default() };
    checker.datatypes(&program.datatypes, polymorphism)?;
    for global in &program.globals {
        checker.declare(program.span, global.name)?;
        checker.well_formed(program.span, global.ty)?;
        checker.globals.insert(global.name, global.ty);
    }
    for code in &program.codes {
        checker.declare(code.span, code.name)?;
        checker.well_formed(code.span, code.result)?;
        checker.codes.insert(code.name, code);
    }
    for code in &program.codes {
        let result = checker.function(code.span, &code.params, &code.body)?;
        fit(code.body.span, result, code.result)?;
    }
    checker.expect(&program.body, Type::UNIT)
}

#[derive(Default)]
struct Checker<'a> {
    datatypes: Datatypes,
    globals: Map<Name, Type>,
    codes: Map<Name, &'a Code>,
    /// Every name that has been bound so far, in any scope.
    declared: Set<Name>,
    variables: Map<Name, Variable<'a>>,
    labels: Map<Name, &'a [Binder]>,
    type_params: Set<Name>,
    /// Types without parameters that are known to be well formed.
    good_types: Set<Type>,
}

#[derive(Clone, Copy)]
struct Variable<'a> {
    ty: Type,
    generic_in: Option<&'a [Name]>,
}

fn fault<T>(at: Span, message: impl Into<String>) -> Result<T> {
    Err(Diagnostic::new(at, message))
}

fn fit(at: Span, found: Type, wanted: Type) -> Result<()> {
    if found.fits(wanted) {
        return Ok(());
    }
    fault(at, format!("expected type `{wanted}`, found `{found}`"))
}

fn count(at: Span, what: &str, found: usize, wanted: usize) -> Result<()> {
    if found == wanted {
        return Ok(());
    }
    fault(at, format!("wrong number of {what}: expected {wanted}, found {found}"))
}

fn look_up<T: Copy>(at: Span, what: &str, table: &Map<Name, T>, name: Name) -> Result<T> {
    let missing = || Diagnostic::new(at, format!("the {what} `{name}` is not in scope"));
    table.get(&name).copied().ok_or_else(missing)
}

fn constant(at: Span, constant: &Constant) -> Result<Type> {
    match *constant {
        Constant::Int(value) if value << 1 >> 1 != value => {
            fault(at, format!("{value} does not fit 63 bits"))
        }
        _ => Ok(constant.ty()),
    }
}

impl<'a> Checker<'a> {
    fn datatypes(&mut self, datatypes: &[Datatype], polymorphism: Polymorphism) -> Result<()> {
        let (mut names, mut constructors) = (Set::default(), Set::default());
        for Datatype { span, name, params, .. } in datatypes {
            if !names.insert(*name) {
                return fault(*span, format!("the datatype `{name}` is declared twice"));
            }
            if polymorphism == Polymorphism::Gone && !params.is_empty() {
                return fault(*span, format!("`{name}` has parameters in a monomorphic program"));
            }
        }
        for datatype in datatypes {
            self.enter_params(datatype.span, &datatype.params)?;
            for constructor in &datatype.constructors {
                if !constructors.insert(constructor.name) {
                    let message =
                        format!("the constructor `{}` is declared twice", constructor.name);
                    return fault(constructor.span, message);
                }
                for field in &constructor.fields {
                    self.well_formed(field.span, field.ty)?;
                }
            }
            self.type_params.clear();
        }
        Ok(())
    }

    fn enter_params(&mut self, at: Span, params: &[Name]) -> Result<()> {
        match params.iter().find(|&&param| !self.type_params.insert(param)) {
            Some(param) => fault(at, format!("the type parameter `{param}` is bound twice")),
            None => Ok(()),
        }
    }

    fn well_formed(&mut self, at: Span, ty: Type) -> Result<()> {
        if self.good_types.contains(&ty) {
            return Ok(());
        }
        match ty.kind() {
            TypeKind::Var(name) if !self.type_params.contains(name) => {
                return fault(at, format!("the type parameter `{name}` is not in scope"));
            }
            TypeKind::Data(name, args) => match self.datatypes.datatype(*name) {
                Some(datatype) => count(at, "type arguments", args.len(), datatype.params.len())?,
                None => return fault(at, format!("the datatype `{name}` is not declared")),
            },
            _ => {}
        }
        ty.kind().parts().try_for_each(|part| self.well_formed(at, part))?;
        if !ty.has_variables() {
            self.good_types.insert(ty);
        }
        Ok(())
    }

    fn declare(&mut self, at: Span, name: Name) -> Result<()> {
        if self.declared.insert(name) {
            return Ok(());
        }
        fault(at, format!("`{name}` is bound twice"))
    }

    fn bind(&mut self, at: Span, binders: &[Binder]) -> Result<()> {
        for &Binder { name, ty } in binders {
            self.declare(at, name)?;
            self.well_formed(at, ty)?;
            self.variables.insert(name, Variable { ty, generic_in: None });
        }
        Ok(())
    }

    fn unbind(&mut self, binders: &[Binder]) {
        for binder in binders {
            self.variables.remove(&binder.name);
        }
    }

    /// The type of `body` with `binders` in scope.
    fn under(&mut self, at: Span, binders: &[Binder], body: &'a Expr) -> Result<Type> {
        self.bind(at, binders)?;
        let ty = self.expr(body)?;
        self.unbind(binders);
        Ok(ty)
    }

    /// The type of a function's body.
    fn function(&mut self, at: Span, params: &[Binder], body: &'a Expr) -> Result<Type> {
        if params.is_empty() {
            return fault(at, "a function needs a parameter");
        }
        let outer_labels = std::mem::take(&mut self.labels);
        let result = self.under(at, params, body);
        self.labels = outer_labels;
        result
    }

    fn expect(&mut self, expr: &'a Expr, wanted: Type) -> Result<()> {
        fit(expr.span, self.expr(expr)?, wanted)
    }

    fn variant(&self, at: Span, constructor: Name) -> Result<&Variant> {
        let missing = || format!("the constructor `{constructor}` is not declared");
        self.datatypes.constructor(constructor).ok_or_else(|| Diagnostic::new(at, missing()))
    }

    /// The types of a constructor's fields in a value of type `ty`, which is well formed.
    fn fields(&self, at: Span, constructor: Name, ty: Type) -> Result<Vec<Type>> {
        let variant = self.variant(at, constructor)?;
        if !matches!(ty.kind(), TypeKind::Data(name, _) if *name == variant.datatype) {
            return fault(at, format!("`{constructor}` does not build a `{ty}`"));
        }
        let field = |index| self.datatypes.field_type(constructor, index, ty);
        Ok((0..variant.fields.len()).filter_map(field).collect())
    }
}
