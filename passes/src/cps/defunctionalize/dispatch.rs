//! The members of each class of closures, and the code that applies them.

use std::rc::Rc;

use pipeline_framework::{Context, Map, Name, OrderedMap, Span};
use pipeline_ir::core::closed::{Constructor, Datatype, Field};
use pipeline_ir::core::{Binder, Type};
use pipeline_ir::cps::first_order::{
    CaseArm, Continuation, Expr, Function, Let, Transfer, Translate,
};
use pipeline_ir::cps::{Atom, Target, apply_result, higher_order};

use super::Converter;
use super::classes::{Classes, PARAM, Place, RESULT, Shape};
use crate::cps::support::{atoms, bind, get_all, variable};

/// The closures of a function that hold a certain number of its arguments: one constructor.
#[derive(Clone)]
struct Member {
    constructor: Name,
    code: Rc<Code>,
    held: usize,
}

/// What closures need to know of their function, with its types as they were.
struct Code {
    span: Span,
    name: Name,
    params: Vec<Binder>,
    result: Type,
}

impl Member {
    fn ty(&self) -> Type {
        Type::function(self.code.params[self.held..].iter().map(|it| it.ty), self.code.result)
    }
}

#[derive(Default)]
pub(super) struct Closures {
    constructors: Map<(Name, usize), Name>,
    members: Map<Shape, Vec<Member>>,
    datatypes: OrderedMap<Option<Shape>, Name>,
    /// The dispatch function for a class, a number of arguments and a type of result.
    dispatcher_names: Map<(Option<Shape>, usize, Type), Name>,
    pub(super) dispatchers: Vec<Function>,
}

/// Something that can happen in a run.
enum Event {
    Built(Name, usize),
    Applied(Shape, usize),
}

impl Closures {
    /// Finds every closure: those that the program builds, and their partial applications.
    pub(super) fn gather(
        cx: &Context,
        program: &higher_order::Program,
        classes: &mut Classes,
        applications: Vec<(Shape, usize)>,
    ) -> Closures {
        let functions: Map<_, _> = program.functions.iter().map(|it| (it.name, it)).collect();
        let mut closures = Closures::default();
        let mut counts: Map<Shape, Vec<usize>> = Map::default();
        let applied = applications.into_iter().map(|(class, count)| Event::Applied(class, count));
        let built = classes.built.iter().rev().map(|&(code, held)| Event::Built(code, held));
        let mut events: Vec<Event> = applied.chain(built).collect();
        while let Some(event) = events.pop() {
            match event {
                Event::Built(name, held) if !closures.constructors.contains_key(&(name, held)) => {
                    let Some(class) = classes.shape(Place::Closure(name, held)) else { continue };
                    let higher_order::Function { span, params, results, .. } = functions[&name];
                    let code =
                        Code { span: *span, name, params: params.clone(), result: results[0] };
                    let member = Member { constructor: cx.fresh(name), code: Rc::new(code), held };
                    let counts = counts.get(&class).into_iter().flatten();
                    events.extend(counts.filter_map(|&count| outcome(classes, &member, count)));
                    closures.constructors.insert((name, held), member.constructor);
                    closures.members.entry(class).or_default().push(member);
                }
                Event::Applied(class, count)
                    if !counts.entry(class).or_default().contains(&count) =>
                {
                    counts.entry(class).or_default().push(count);
                    let members = closures.members(Some(class)).iter();
                    events.extend(members.filter_map(|member| outcome(classes, member, count)));
                }
                _ => {}
            }
        }
        closures
    }

    pub(super) fn constructor(&self, code: Name, held: usize) -> Name {
        self.constructors[&(code, held)]
    }

    /// The datatype of a class. Places that no closure reaches share an empty one.
    pub(super) fn datatype(&mut self, cx: &Context, class: Option<Shape>) -> Name {
        let class = class.filter(|class| self.members.contains_key(class));
        *self.datatypes.entry(class).or_insert_with(|| cx.fresh("closure"))
    }

    fn members(&self, class: Option<Shape>) -> &[Member] {
        class.and_then(|class| self.members.get(&class)).map_or(&[], Vec::as_slice)
    }
}

/// What else happens when `member` is applied to `count` arguments.
fn outcome(classes: &mut Classes, member: &Member, count: usize) -> Option<Event> {
    let (code, all) = (member.code.name, member.held + count);
    match all.checked_sub(member.code.params.len()) {
        None => Some(Event::Built(code, all)),
        Some(0) => None,
        Some(extra) => Some(Event::Applied(classes.shape(Place::Result(code, 0))?, extra)),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Application<'a> {
    pub(super) at: Span,
    pub(super) closure: Atom,
    /// The closure's type as it was.
    pub(super) ty: Type,
    pub(super) class: Option<Shape>,
    pub(super) args: &'a [Atom],
    pub(super) next: Target,
    pub(super) handler: Target,
}

impl Converter<'_> {
    /// Adds the continuations that carry out an application, and gives the first.
    pub(super) fn apply(&mut self, application: &Application<'_>) -> Target {
        let Application { at, closure, class, args, next, handler, .. } = *application;
        if self.closures.members(class).len() <= 1 {
            return self.dispatch(application);
        }
        let args = std::iter::once(closure).chain(args.iter().copied()).collect();
        let call = Transfer::call(at, self.dispatcher(application), args, next, handler);
        self.add("apply", Vec::new(), Vec::new(), call)
    }

    fn add(&mut self, role: &str, params: Vec<Binder>, steps: Vec<Let>, end: Transfer) -> Target {
        let name = self.cx.fresh(role);
        self.added.push(Continuation::new(end.span, name, params, steps, end));
        Target::Local(name)
    }

    /// The function that carries out all applications like this one.
    fn dispatcher(&mut self, application: &Application<'_>) -> Name {
        let Application { at, ty, class, args, .. } = *application;
        let mut params = vec![self.new_type(ty, class)];
        let mut shape = class;
        for param in ty.params().take(args.len()) {
            let param_shape = self.classes.existing_part(shape, PARAM);
            params.push(self.new_type(param, param_shape));
            shape = self.classes.existing_part(shape, RESULT);
        }
        let result = self.new_type(apply_result(ty, args.len()), shape);
        let key = (class, args.len(), result);
        if let Some(&name) = self.closures.dispatcher_names.get(&key) {
            return name;
        }
        let name = self.cx.fresh("apply");
        self.closures.dispatcher_names.insert(key, name);

        let params: Vec<Binder> = params.into_iter().map(|ty| variable(self.cx, ty)).collect();
        let (all, outer) = (atoms(&params), std::mem::take(&mut self.added));
        let (next, handler) = (Target::Return, Target::Raise);
        self.dispatch(&Application {
            closure: all[0],
            args: &all[1..],
            next,
            handler,
            ..*application
        });
        let mut body = std::mem::replace(&mut self.added, outer);
        body.rotate_right(1);
        self.closures.dispatchers.push(Function::new(at, name, params, vec![result], body));
        name
    }

    /// Adds an arm for each closure that may arrive, and last of all the choice among them.
    fn dispatch(&mut self, application: &Application<'_>) -> Target {
        let Application { at, closure, ty, class, args, .. } = *application;
        // A closure that returns shares its class with those that cannot, but not their places.
        let returns = |ty| apply_result(ty, args.len()) != Type::NEVER;
        let mut members = self.closures.members(class).to_vec();
        members.retain(|member| returns(ty) || !returns(member.ty()));
        let arm = |it: &Member| CaseArm::new(at, it.constructor, self.arm(it, application));
        let arms: Vec<CaseArm> = members.iter().map(arm).collect();
        match arms[..] {
            [] => self.add("apply", Vec::new(), Vec::new(), Transfer::unreachable(at)),
            [CaseArm { target, .. }] => target,
            _ => self.add("apply", Vec::new(), Vec::new(), Transfer::case(at, closure, arms, None)),
        }
    }

    fn arm(&mut self, member: &Member, application: &Application<'_>) -> Target {
        let Application { at, closure, args, mut next, handler, .. } = *application;
        let (cx, code, mut steps) = (self.cx, &*member.code, Vec::new());
        let held = code.params[..member.held].iter().map(|&param| self.map_binder(param).ty);
        let mut all = get_all(cx, at, &mut steps, (member.constructor, closure), held);
        all.extend(args);
        if all.len() < code.params.len() {
            let class = self.classes.shape(Place::Closure(code.name, all.len()));
            let ty = Type::data(self.closures.datatype(cx, class), []);
            let partial = Expr::construct(at, self.closures.constructor(code.name, all.len()), all);
            let partial = bind(cx, &mut steps, ty, partial);
            return self.add("partial", Vec::new(), steps, Transfer::jump(at, next, vec![partial]));
        }
        let extra = all.split_off(code.params.len());
        if !extra.is_empty() && code.result != Type::NEVER {
            let class = self.classes.shape(Place::Result(code.name, 0));
            let result = variable(cx, self.new_type(code.result, class));
            let (closure, ty) = (Atom::Var(result.name), code.result);
            let rest =
                self.apply(&Application { closure, ty, class, args: &extra, ..*application });
            next = self.add("rest", vec![result], Vec::new(), Transfer::jump(at, rest, Vec::new()));
        }
        self.add("exact", Vec::new(), steps, Transfer::call(at, code.name, all, next, handler))
    }

    /// Declares the classes that the program has mentioned, and any that those mention in turn.
    pub(super) fn closure_datatypes(&mut self, at: Span) -> Vec<Datatype> {
        let mut datatypes = Vec::new();
        while let Some((&class, &name)) = self.closures.datatypes.get_index(datatypes.len()) {
            let members = self.closures.members(class).to_vec();
            let constructors = members.into_iter().map(|Member { constructor, code, held }| {
                let field = |&param| Field::new(code.span, self.map_binder(param).ty, false);
                Constructor::new(
                    code.span,
                    constructor,
                    code.params[..held].iter().map(field).collect(),
                )
            });
            let constructors: Vec<_> = constructors.collect();
            let at = constructors.first().map_or(at, |first| first.span);
            datatypes.push(Datatype::new(at, name, Vec::new(), constructors));
        }
        datatypes
    }
}
