//! Makes each evaluation of `let exception` a new exception, although `exn` has fixed constructors.
//!
//! The declaration draws a *stamp* from a counter. Its constructor stores the stamp in an extra
//! field, and its patterns test that field.
//!
//! Arguments whose types have variables cannot be stored in `exn` at all. Such an exception holds a
//! function that puts them in a *mailbox*, of which each evaluation makes its own. A pattern empties
//! the mailbox, calls the function, and matches what has arrived.

use pipeline_framework::{Context, Map, Name, Result, Rewrite, Span};
use pipeline_ir::core::{Binder, Constant, Prim, Type};
use pipeline_ir::machine::{Comparison, IntOp};
use pipeline_ir::ml::typed::{
    Binding, BindingKind, Constructor, Datatype, Expr, ExprKind, Field, Pattern, PatternKind,
    Program, VisitMut,
};

pub(crate) struct StampLocalExceptions;

/// The type of stamps, which are not shown when an exception is printed.
pub(super) fn stamp_type() -> Type {
    Type::data(stamp(), [])
}

fn stamp() -> Name {
    Name::new("exn.stamp", 0)
}

impl Rewrite for StampLocalExceptions {
    type Language = Program;
    const NAME: &'static str = "stamp-local-exceptions";
    const SUMMARY: &'static str = "Tells the evaluations of one `let exception` apart";
    const NECESSARY: bool = true;
    const PROVIDES: &'static [&'static str] = &["no-local-exception"];

    fn run(&self, cx: &Context, program: &mut Program) -> Result<bool> {
        let mut stamper = Stamper { cx, counter: None, locals: Map::default() };
        stamper.visit_expr(&mut program.body);
        if let Some(counter) = stamper.counter {
            let at = Span::NONE;
            let constructor = Constructor::new(at, stamp(), vec![Field::new(at, Type::INT, false)]);
            program.datatypes.push(Datatype::new(at, stamp(), Vec::new(), vec![constructor]));
            let zero = Expr::array(at, Type::INT, vec![Expr::int(at, 0)]);
            program.prepend(vec![Binding::let_(
                at,
                Binder::new(counter, Type::array(Type::INT)),
                zero,
            )]);
        }
        Ok(!stamper.locals.is_empty())
    }
}

/// The variables that the declaration of a local exception binds.
#[derive(Clone, Copy)]
enum Local {
    /// `is_own` tests a stamp. Without arguments, `value` is the exception itself.
    Stamped { stamp: Name, is_own: Name, value: Option<Name> },
    /// `open` gives an array of the arguments' tuple, or an empty one for another evaluation's.
    Mailed { mailbox: Name, open: Name, letter: Type },
}

struct Stamper<'a> {
    cx: &'a Context,
    counter: Option<Name>,
    locals: Map<Name, Local>,
}

impl VisitMut for Stamper<'_> {
    fn visit_expr(&mut self, expr: &mut Expr) {
        if let ExprKind::Block { bindings, .. } = &mut *expr.kind
            && bindings
                .iter()
                .any(|it| matches!(*it.kind, BindingKind::Exception { is_local: true, .. }))
        {
            *bindings =
                std::mem::take(bindings).into_iter().flat_map(|it| self.declare(it)).collect();
        }
        expr.walk_mut(self);
        let (at, ExprKind::Construct { constructor, args, .. }) = (expr.span, &mut *expr.kind)
        else {
            return;
        };
        match self.locals.get(constructor) {
            Some(&Local::Stamped { value: Some(value), .. }) if args.is_empty() => {
                *expr = Expr::var(at, value)
            }
            Some(&Local::Stamped { value: None, stamp, .. }) => args.push(Expr::var(at, stamp)),
            Some(&Local::Mailed { mailbox, letter, .. }) => {
                args.push(Expr::unit(at));
                let contents = Expr::array(at, letter, vec![Expr::tuple(at, std::mem::take(args))]);
                let (name, binding) = self.define(at, "letter", Type::array(letter), contents);
                let post = Expr::lambda(
                    at,
                    vec![self.binder("unit", Type::UNIT)],
                    store(at, mailbox, Expr::var(at, name)),
                );
                args.push(Expr::block(at, vec![binding], post));
            }
            _ => {}
        }
    }

    fn visit_pattern(&mut self, pattern: &mut Pattern) {
        pattern.walk_mut(self);
        let (at, PatternKind::Construct { constructor, args, .. }) =
            (pattern.span, &mut *pattern.kind)
        else {
            return;
        };
        match self.locals.get(constructor) {
            Some(&Local::Stamped { is_own, .. }) => {
                let holds = Pattern::const_(at, Constant::Bool(true));
                args.push(Pattern::view(at, Expr::var(at, is_own), Type::BOOL, holds));
            }
            Some(&Local::Mailed { open, letter, .. }) => {
                args.push(Pattern::any(at));
                let contents =
                    Pattern::array(at, letter, vec![Pattern::tuple(at, std::mem::take(args))]);
                args.push(Pattern::view(at, Expr::var(at, open), Type::array(letter), contents));
            }
            None => {}
        }
    }
}

impl Stamper<'_> {
    fn declare(&mut self, binding: Binding) -> Vec<Binding> {
        let (at, BindingKind::Exception { name, fields, is_local: true }) =
            (binding.span, &*binding.kind)
        else {
            return vec![binding];
        };
        let (local, bindings) = match fields.iter().any(|field| field.ty.has_variables()) {
            true => self.with_mailbox(at, *name, fields),
            false => self.with_stamp(at, *name, fields),
        };
        self.locals.insert(*name, local);
        bindings
    }

    fn with_stamp(&mut self, at: Span, name: Name, fields: &[Field]) -> (Local, Vec<Binding>) {
        let counter = *self.counter.get_or_insert_with(|| self.cx.fresh("stamps"));
        let next = Expr::prim(at, Prim::Int(IntOp::Add), vec![load(at, counter), Expr::int(at, 1)]);
        let drawn = Expr::construct(at, stamp_type(), stamp(), vec![load(at, counter)]);
        let (own, draw) = self.define(at, "stamp", stamp_type(), drawn);

        let other = self.binder("other", stamp_type());
        let numbers = [other.name, own].map(|it| Expr::get(at, stamp(), 0, Expr::var(at, it)));
        let test = Expr::lambda(
            at,
            vec![other],
            Expr::prim(at, Prim::CompareInt(Comparison::Eq), numbers.into()),
        );
        let (is_own, test) =
            self.define(at, "is_own", Type::function([stamp_type()], Type::BOOL), test);

        let stamped = [fields, &[Field::new(at, stamp_type(), false)]].concat();
        let count = Binding::do_(at, store(at, counter, next));
        let mut bindings = vec![Binding::exception(at, name, stamped, false), count, draw, test];
        let value = fields.is_empty().then(|| {
            let value = Expr::construct(at, Type::exception(), name, vec![Expr::var(at, own)]);
            let (value, binding) = self.define(at, "exception", Type::exception(), value);
            bindings.push(binding);
            value
        });
        (Local::Stamped { stamp: own, is_own, value }, bindings)
    }

    fn with_mailbox(&self, at: Span, name: Name, fields: &[Field]) -> (Local, Vec<Binding>) {
        // The unit makes a tuple of even one argument.
        let letter = Type::tuple(fields.iter().map(|field| field.ty).chain([Type::UNIT]));
        let (contents, nothing) = (Type::array(letter), || Expr::array(at, letter, Vec::new()));
        let empty = Expr::array(at, contents, vec![nothing()]);
        let (mailbox, make) = self.define(at, "mailbox", Type::array(contents), empty);

        let post = self.binder("post", Type::function([Type::UNIT], Type::UNIT));
        let steps = [
            store(at, mailbox, nothing()),
            Expr::apply(at, Expr::var(at, post.name), vec![Expr::unit(at)]),
        ];
        let body =
            Expr::block(at, steps.map(|step| Binding::do_(at, step)).into(), load(at, mailbox));
        let (open, opener) = self.define(
            at,
            "open",
            Type::function([post.ty], contents),
            Expr::lambda(at, vec![post], body),
        );

        let declaration = Binding::exception(at, name, vec![Field::new(at, post.ty, false)], false);
        (Local::Mailed { mailbox, open, letter }, vec![declaration, make, opener])
    }

    fn binder(&self, text: &str, ty: Type) -> Binder {
        Binder::new(self.cx.fresh(text), ty)
    }

    fn define(&self, at: Span, text: &str, ty: Type, value: Expr) -> (Name, Binding) {
        let binder = self.binder(text, ty);
        (binder.name, Binding::let_(at, binder, value))
    }
}

/// The counter and the mailboxes are arrays of one element.
fn load(at: Span, cell: Name) -> Expr {
    Expr::prim(at, Prim::ArrayGet, vec![Expr::var(at, cell), Expr::int(at, 0)])
}

fn store(at: Span, cell: Name, value: Expr) -> Expr {
    Expr::prim(at, Prim::ArraySet, vec![Expr::var(at, cell), Expr::int(at, 0), value])
}
