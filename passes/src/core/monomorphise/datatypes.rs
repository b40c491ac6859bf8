//! Makes types concrete, declaring a datatype without parameters for each that is met.

use pipeline_framework::{Context, Map, Name};
use pipeline_ir::core::mono::{Constructor, Datatype, Field};
use pipeline_ir::core::{Datatypes, Type, TypeKind, Typing};

/// A limit that the program has passed.
#[derive(Clone, Copy)]
pub(super) enum Excess {
    Copies,
    TypeSize,
}

pub(super) struct Types<'a> {
    cx: &'a Context,
    generic: Datatypes,
    /// The concrete datatypes, and the types of the variables translated so far.
    pub(super) typing: Typing,
    declared: Vec<Datatype>,
    /// The concrete type that each parameter in scope stands for.
    assumed: Map<Name, Type>,
    /// The images of types without parameters.
    known: Map<Type, Type>,
    /// The concrete datatype for each generic one at concrete arguments.
    instances: Map<(Name, Vec<Type>), Name>,
    /// Instances that have a name but no declaration yet.
    pending: Vec<(Name, Vec<Type>, Name)>,
    /// What each generic constructor is called in each concrete datatype.
    constructors: Map<(Name, Name), Name>,
    copies_left: i64,
    largest_type: i64,
    excess: Option<Excess>,
}

impl<'a> Types<'a> {
    pub(super) fn new(
        cx: &'a Context,
        datatypes: &[Datatype],
        copies: i64,
        largest_type: i64,
    ) -> Self {
        Types {
            cx,
            generic: Datatypes::new(datatypes),
            typing: Typing::default(),
            declared: Vec::new(),
            assumed: Map::default(),
            known: Map::default(),
            instances: Map::default(),
            pending: Vec::new(),
            constructors: Map::default(),
            copies_left: copies,
            largest_type,
            excess: None,
        }
    }

    pub(super) fn finish(self) -> Result<Vec<Datatype>, Excess> {
        self.excess.map_or(Ok(self.declared), Err)
    }

    /// Whether a limit has been passed. From then on, the types given out mean nothing.
    pub(super) fn is_in_excess(&self) -> bool {
        self.excess.is_some()
    }

    pub(super) fn spend(&mut self, copied: usize) {
        self.copies_left -= copied as i64;
        if self.copies_left < 0 {
            self.excess.get_or_insert(Excess::Copies);
        }
    }

    /// Lets `params` stand for `args`, and gives what they stood for before.
    pub(super) fn assume(&mut self, params: &[Name], args: &[Type]) -> Vec<Type> {
        let replace =
            |(param, arg): (&Name, &Type)| self.assumed.insert(*param, *arg).unwrap_or(*arg);
        params.iter().zip(args).map(replace).collect()
    }

    /// What a generic constructor is called in the concrete type `ty`, unless that is `never`.
    pub(super) fn constructor(&self, constructor: Name, ty: Type) -> Option<Name> {
        let TypeKind::Data(datatype, _) = ty.kind() else { return None };
        self.constructors.get(&(constructor, *datatype)).copied()
    }

    pub(super) fn concrete(&mut self, ty: Type) -> Type {
        let concrete = self.image(ty);
        while let Some((generic, args, name)) = self.pending.pop().filter(|_| !self.is_in_excess())
        {
            self.declare(generic, &args, name);
        }
        concrete
    }

    fn image(&mut self, ty: Type) -> Type {
        if let Some(&image) = self.known.get(&ty) {
            return image;
        }
        if !self.admits(ty) {
            return Type::NEVER;
        }
        let image = match ty.kind() {
            TypeKind::Var(param) => self.assumed[param],
            TypeKind::Data(name, args) => {
                let args = args.iter().map(|arg| self.image(*arg)).collect();
                Type::data(self.instance(*name, args), [])
            }
            _ => ty.map_parts(|part| self.image(part)),
        };
        if self.admits(image) && !ty.has_variables() {
            self.known.insert(ty, image);
        }
        image
    }

    fn admits(&mut self, ty: Type) -> bool {
        if ty.size() as i64 > self.largest_type {
            self.excess.get_or_insert(Excess::TypeSize);
        }
        !self.is_in_excess()
    }

    fn instance(&mut self, generic: Name, args: Vec<Type>) -> Name {
        *self.instances.entry((generic, args)).or_insert_with_key(|(_, args)| {
            let name = if args.is_empty() { generic } else { self.cx.fresh(generic) };
            self.pending.push((generic, args.clone(), name));
            name
        })
    }

    fn declare(&mut self, generic: Name, args: &[Type], name: Name) {
        let generic = self.generic.datatype(generic).expect("the program is checked").clone();
        let outer = self.assume(&generic.params, args);
        let mut constructors = Vec::new();
        for Constructor { span, name: old, fields } in generic.constructors {
            let new = if args.is_empty() { old } else { self.cx.fresh(old) };
            self.constructors.insert((old, name), new);
            self.spend(if args.is_empty() { 0 } else { 1 + fields.len() });
            let fields =
                fields.into_iter().map(|field| Field { ty: self.image(field.ty), ..field });
            constructors.push(Constructor::new(span, new, fields.collect()));
        }
        self.assume(&generic.params, &outer);
        let datatype = Datatype::new(generic.span, name, Vec::new(), constructors);
        self.typing.datatypes.insert(&datatype);
        self.declared.push(datatype);
    }
}
