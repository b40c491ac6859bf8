//! Types, their variables, and the declarations of types and exceptions.

use pipeline_framework::{Diagnostic, Name, OrderedMap, Result, Set, Span, Symbol};
use pipeline_ir::ml::flat;
use pipeline_ir::ml::surface::{self, BodyKind, TypeKind};

use super::scope::{Member, Space};
use super::{Flattener, unknown_form};

/// The type variables in scope.
#[derive(Default)]
pub(super) struct TypeVariables {
    names: OrderedMap<Symbol, Name>,
    /// Those of an annotation `'a. ..`, which hide the others.
    quantified: Vec<(Symbol, Name)>,
    /// Whether a variable that is not there yet is an error, as it is in a declaration.
    are_fixed: bool,
}

impl<'s> Flattener<'s> {
    /// Runs `read`, and gives the type variables that it has met as well.
    pub(super) fn with_type_variables<T>(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Name>, T)> {
        let outer = std::mem::take(&mut self.type_variables);
        let result = read(self)?;
        let own = std::mem::replace(&mut self.type_variables, outer);
        Ok((own.names.into_values().collect(), result))
    }

    /// Runs `read` with new type variables of these names, and gives them as well.
    pub(super) fn quantifying<T>(
        &mut self,
        variables: &[Symbol],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<Name>, T)> {
        self.type_variables.quantified =
            variables.iter().map(|&it| (it, self.cx.fresh(it))).collect();
        let result = read(self)?;
        Ok((self.type_variables.quantified.drain(..).map(|it| it.1).collect(), result))
    }

    fn type_variable(&mut self, at: Span, text: Symbol) -> Result<Name> {
        let TypeVariables { names, quantified, are_fixed } = &mut self.type_variables;
        match quantified.iter().find(|it| it.0 == text).map(|it| &it.1).or(names.get(&text)) {
            Some(&name) => Ok(name),
            None if *are_fixed => {
                Err(Diagnostic::new(at, format!("unbound type variable `'{text}`")))
            }
            None => Ok(*names.entry(text).or_insert(self.cx.fresh(text))),
        }
    }

    pub(super) fn ty(&mut self, ty: &surface::Type) -> Result<flat::Type> {
        let at = ty.span;
        Ok(match &*ty.kind {
            TypeKind::Any if self.type_variables.are_fixed => {
                return Err(Diagnostic::new(at, "a declaration cannot leave a type to inference"));
            }
            TypeKind::Any => flat::Type::any(at),
            TypeKind::Var { name } => flat::Type::var(at, self.type_variable(at, *name)?),
            TypeKind::Arrow { label, param, result } => {
                flat::Type::arrow(at, *label, self.ty(param)?, self.ty(result)?)
            }
            TypeKind::Tuple { items } => flat::Type::tuple(at, self.types(items)?),
            TypeKind::Apply { path, args } => {
                flat::Type::apply(at, self.name(at, Space::Type, path)?, self.types(args)?)
            }
            TypeKind::Alias { .. } if self.type_variables.are_fixed => {
                return Err(Diagnostic::new(at, "`as` in a type declaration is not supported"));
            }
            TypeKind::Alias { ty, name } => {
                flat::Type::alias(at, self.ty(ty)?, self.type_variable(at, *name)?)
            }
            _ => return Err(unknown_form(at)),
        })
    }

    fn types(&mut self, types: &[surface::Type]) -> Result<Vec<flat::Type>> {
        types.iter().map(|ty| self.ty(ty)).collect()
    }

    /// Brings a group of types into scope, with their constructors and fields.
    pub(super) fn declare_types(
        &mut self,
        is_recursive: bool,
        group: &[surface::Declaration],
    ) -> Result<Vec<flat::Declaration>> {
        let names: Vec<_> = group.iter().map(|it| self.logged_name(Space::Type, it.name)).collect();
        let named = || group.iter().zip(names.iter().copied());
        let add = |this: &mut Self| {
            named().try_for_each(|(it, name)| {
                this.add_once(it.span, (Space::Type, it.name), Member::Name(name))
            })
        };
        if is_recursive {
            add(self)?;
        }
        let declarations =
            named().map(|(it, name)| self.declaration(name, it)).collect::<Result<_>>()?;
        if !is_recursive {
            add(self)?;
        }
        // Of two constructors or fields in one group, the first is preferred.
        for (declaration, name) in named().rev() {
            match &*declaration.body.kind {
                BodyKind::Variant { constructors } => {
                    constructors
                        .iter()
                        .for_each(|it| self.add((Space::Constructor, it.name), Member::Name(name)));
                }
                BodyKind::Record { fields } => {
                    let labels = || fields.iter().filter_map(|field| field.label);
                    labels().for_each(|label| self.add((Space::Field, label), Member::Name(name)));
                    self.labels.insert(name, labels().collect());
                }
                _ => {}
            }
        }
        Ok(declarations)
    }

    pub(super) fn emit_types(&mut self, at: Span, declarations: Vec<flat::Declaration>) {
        if !self.history.is_replaying() {
            self.out.push(flat::Item::types(at, declarations));
        }
    }

    pub(super) fn declaration(
        &mut self,
        name: Name,
        written: &surface::Declaration,
    ) -> Result<flat::Declaration> {
        let named = written.params.iter().filter(|param| param.name.as_str() != "_");
        distinct("parameter", named.map(|param| (param.span, param.name)))?;
        let param = |it: &surface::Parameter| {
            flat::Parameter::new(it.span, self.cx.fresh(it.name), it.polarity)
        };
        let params: Vec<_> = written.params.iter().map(param).collect();
        let (manifest, body) = self.with_parameters(&params, |this| {
            Ok((written.manifest.as_ref().map(|ty| this.ty(ty)).transpose()?, this.body(written)?))
        })?;
        Ok(flat::Declaration::new(
            written.span,
            name,
            params,
            manifest,
            body,
            written.is_private,
            None,
        ))
    }

    fn with_parameters<T>(
        &mut self,
        params: &[flat::Parameter],
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (_, result) = self.with_type_variables(|this| {
            this.type_variables.names = params.iter().map(|it| (it.name.text(), it.name)).collect();
            this.type_variables.are_fixed = true;
            read(this)
        })?;
        Ok(result)
    }

    fn body(&mut self, declaration: &surface::Declaration) -> Result<flat::Body> {
        let at = declaration.body.span;
        Ok(match &*declaration.body.kind {
            BodyKind::Variant { constructors } => {
                distinct("constructor", constructors.iter().map(|it| (declaration.span, it.name)))?;
                let constructor = |it: &surface::Constructor| {
                    Ok(flat::Constructor::new(it.span, it.name, self.fields(&it.fields)?))
                };
                flat::Body::variant(
                    at,
                    constructors.iter().map(constructor).collect::<Result<_>>()?,
                )
            }
            BodyKind::Record { fields } => flat::Body::record(at, self.fields(fields)?),
            _ => flat::Body::abstract_(at),
        })
    }

    fn fields(&mut self, fields: &[surface::Field]) -> Result<Vec<flat::Field>> {
        distinct("field", fields.iter().filter_map(|field| Some((field.span, field.label?))))?;
        let field = |it: &surface::Field| {
            Ok(flat::Field::new(it.span, self.ty(&it.ty)?, it.mutable, it.label))
        };
        fields.iter().map(field).collect()
    }

    pub(super) fn declare_exception(
        &mut self,
        at: Span,
        written: &surface::Constructor,
        stands_for: Option<Name>,
    ) -> Result<()> {
        let fields = self.with_parameters(&[], |this| this.fields(&written.fields))?;
        let name = self.new_name(Space::Exception, written.name);
        self.out.push(flat::Item::exception(at, name, fields, stands_for));
        self.add_exception(written.span, written.name, name)
    }
}

fn distinct(what: &str, mut names: impl Iterator<Item = (Span, Symbol)>) -> Result<()> {
    let mut seen = Set::default();
    match names.find(|&(_, name)| !seen.insert(name)) {
        Some((at, name)) => {
            Err(Diagnostic::new(at, format!("the {what} `{name}` is declared twice")))
        }
        None => Ok(()),
    }
}
