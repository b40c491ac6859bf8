//! Turns the inferred types into core's, once nothing can refine them any more.
//!
//! Abbreviations and seals unfold, a variable that nothing has constrained becomes `unit`, and only
//! the datatypes that the program mentions are declared.

use pipeline_framework::{Context, Map, Name, Result, Span, Symbol};
use pipeline_ir::core::{Binder, Type, TypeKind};
use pipeline_ir::ml::typed::{self, BindingKind, VisitMut};

use super::types::{Kind, Shape, Sort, Ty, TyCon, Types};

/// The types that the output mentions. Until the end, each is a variable numbered by its place.
pub(super) struct Drafts<'t> {
    text: Symbol,
    types: Vec<Ty<'t>>,
    known: Map<Ty<'t>, Type>,
}

impl Default for Drafts<'_> {
    fn default() -> Self {
        Drafts { text: Symbol::new("?"), types: Vec::new(), known: Map::default() }
    }
}

impl<'t> Drafts<'t> {
    pub(super) fn name(&mut self, ty: Ty<'t>) -> Name {
        self.types.push(ty);
        Name::new(self.text, self.types.len() as u32 - 1)
    }

    pub(super) fn of(&mut self, ty: Ty<'t>) -> Type {
        if let Shape::Apply(tycon, _) = ty.shape()
            && let Sort::Base(base) = tycon.sort
        {
            return base;
        }
        if let Some(&draft) = self.known.get(&ty.root()) {
            return draft;
        }
        let draft = Type::new(TypeKind::Var(self.name(ty)));
        self.known.insert(ty.root(), draft);
        draft
    }

    pub(super) fn binder(&mut self, name: Name, ty: Ty<'t>) -> Binder {
        Binder::new(name, self.of(ty))
    }
}

pub(super) fn finish<'t>(
    cx: &Context,
    types: &Types<'t>,
    drafts: Drafts<'t>,
    mut body: typed::Expr,
) -> Result<typed::Program> {
    let mut output = Output {
        cx,
        drafts: drafts.types,
        scope: Scope::default(),
        templates: Map::default(),
        undeclared: Vec::new(),
        at: body.span,
        too_large: None,
    };
    output.visit_expr(&mut body);
    let mut datatypes = Vec::new();
    while let Some(tycon) = output.undeclared.pop() {
        datatypes.push((tycon.age, output.datatype(tycon)));
    }
    types.check_size(body.span)?;
    if let Some(at) = output.too_large {
        return Err(Types::too_large(at));
    }
    datatypes.sort_by_key(|&(age, _)| age);
    Ok(typed::Program::new(body.span, datatypes.into_iter().map(|it| it.1).collect(), body))
}

/// What types mean in one place: in the program's body, or in one declaration.
#[derive(Default)]
struct Scope<'t> {
    types: Map<Ty<'t>, Type>,
    rigid: Map<TyCon<'t>, Type>,
}

struct Output<'a, 't> {
    cx: &'a Context,
    drafts: Vec<Ty<'t>>,
    scope: Scope<'t>,
    /// What each type constructor is, in terms of these parameters.
    templates: Map<TyCon<'t>, (Vec<Name>, Type)>,
    undeclared: Vec<TyCon<'t>>,
    at: Span,
    too_large: Option<Span>,
}

impl<'t> Output<'_, 't> {
    fn convert(&mut self, ty: Ty<'t>) -> Type {
        if let Some(&known) = self.scope.types.get(&ty.root()) {
            return known;
        }
        let mut converted = match ty.shape() {
            Shape::Variable => Type::UNIT,
            Shape::Arrow(arrow) => {
                Type::function([self.convert(arrow.param)], self.convert(arrow.result))
            }
            Shape::Tuple(items) => Type::tuple(items.iter().map(|&item| self.convert(item))),
            Shape::Apply(tycon, args) => self.apply(tycon, args),
        };
        if converted.size() > Types::SIZE_LIMIT {
            self.too_large.get_or_insert(self.at);
            converted = Type::UNIT;
        }
        self.scope.types.insert(ty.root(), converted);
        converted
    }

    fn apply(&mut self, tycon: TyCon<'t>, args: &[Ty<'t>]) -> Type {
        match tycon.sort {
            Sort::Base(base) => base,
            Sort::Array => Type::array(self.convert(args[0])),
            Sort::Rigid => match (self.scope.rigid.get(&tycon), tycon.definition().manifest) {
                (Some(&param), _) => param,
                (None, variable) => variable.map_or(Type::UNIT, |variable| self.convert(variable)),
            },
            _ => {
                let mut args: Vec<_> = args.iter().map(|&arg| self.convert(arg)).collect();
                args.extend(tycon.captured.iter().map(|&rigid| self.apply(rigid, &[])));
                if !self.templates.contains_key(&tycon) {
                    let template = self.within(tycon, |this, params| this.template(tycon, params));
                    self.templates.insert(tycon, template);
                }
                let (params, template) = &self.templates[&tycon];
                template.instantiate(params, &args)
            }
        }
    }

    fn template(&mut self, tycon: TyCon<'t>, params: &[Name]) -> Type {
        let definition = tycon.definition();
        match definition.representation.or(definition.manifest) {
            Some(same) => self.convert(same),
            None if definition.kind == Kind::Abstract => Type::UNIT,
            None => {
                self.undeclared.push(tycon);
                Type::data(tycon.name, params.iter().map(|&param| Type::new(TypeKind::Var(param))))
            }
        }
    }

    /// Runs `action` in the scope of new names for the type constructor's parameters.
    fn within<T>(
        &mut self,
        tycon: TyCon<'t>,
        action: impl FnOnce(&mut Self, &[Name]) -> T,
    ) -> (Vec<Name>, T) {
        let params = self.parameters(tycon.params.len() + tycon.captured.len());
        let mut variables = params.iter().map(|&param| Type::new(TypeKind::Var(param)));
        let types = tycon.params.iter().copied().zip(&mut variables).collect();
        let rigid = tycon.captured.iter().copied().zip(variables).collect();
        let outer = std::mem::replace(&mut self.scope, Scope { types, rigid });
        let result = action(self, &params);
        self.scope = outer;
        (params, result)
    }

    fn parameters(&self, count: usize) -> Vec<Name> {
        const LETTERS: &str = "abcdefghijklmnopqrstuvwxyz";
        (0..count).map(|index| self.cx.fresh(&LETTERS[index % 26..=index % 26])).collect()
    }

    fn datatype(&mut self, tycon: TyCon<'t>) -> typed::Datatype {
        let at = tycon.definition().span;
        self.at = at;
        let (params, constructors) = self.within(tycon, |this, _| {
            let mut constructors = Vec::new();
            for constructor in &tycon.definition().constructors {
                let stored = constructor.stored_fields();
                let fields =
                    stored.iter().map(|it| typed::Field::new(at, this.convert(it.ty), it.mutable));
                constructors.push(typed::Constructor::new(at, constructor.name, fields.collect()));
            }
            constructors
        });
        typed::Datatype::new(at, tycon.name, params, constructors)
    }
}

impl VisitMut for Output<'_, '_> {
    fn visit_expr(&mut self, node: &mut typed::Expr) {
        self.at = node.span;
        node.walk_mut(self);
    }

    fn visit_binding(&mut self, node: &mut typed::Binding) {
        self.at = node.span;
        if let BindingKind::Generic { params, .. } = &mut *node.kind {
            let variables: Vec<_> =
                params.iter().map(|it| self.drafts[it.number() as usize].root()).collect();
            // The members of one `let .. and ..` may share a variable, which each names anew.
            if variables.iter().any(|variable| self.scope.types.contains_key(variable)) {
                self.scope.types.retain(|ty, _| matches!(ty.shape(), Shape::Variable));
            }
            *params = self.parameters(params.len());
            let named = params.iter().map(|&param| Type::new(TypeKind::Var(param)));
            self.scope.types.extend(variables.into_iter().zip(named));
        }
        node.walk_mut(self);
    }

    fn visit_type(&mut self, ty: &mut Type) {
        if let TypeKind::Var(draft) = ty.kind() {
            *ty = self.convert(self.drafts[draft.number() as usize]);
        }
    }

    fn visit_binder(&mut self, binder: &mut Binder) {
        self.visit_type(&mut binder.ty);
    }
}
