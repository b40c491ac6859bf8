//! Resolves every name to its definition, and so does away with modules.
//!
//! ```text
//! module M = struct let x = 1 end  open M  let y = x      =>      let M.x = 1  let y = M.x
//! ```
//!
//! Modules exist at compile time only. A structure is a table of names, and a functor is a closure
//! whose body is flattened again at each application (Elsman, "Static interpretation of modules",
//! 1999). A signature leaves behind a *view*: new types and values that stand for the module's own,
//! and that `infer-types` checks against them.

mod expressions;
mod functors;
mod history;
mod items;
mod modules;
mod owners;
mod patterns;
mod place;
mod scope;
mod signatures;
mod types;

use pipeline_framework::{Context, Diagnostic, Map, Name, Pass, Result, Set, Span, Symbol};
use pipeline_ir::ml::{PREDEFINED_TYPES, Path, flat, surface};

use history::History;
use items::Exports;
use place::Place;
use scope::{Key, Member, Module, Scope, Space};
use types::TypeVariables;

/// The most nodes that functor applications and named signatures may add to a program.
const EXPANSION_LIMIT: usize = 2_000_000;

pub(crate) struct FlattenModules;

impl Pass for FlattenModules {
    type From = surface::Program;
    type To = flat::Program;
    const NAME: &'static str = "flatten-modules";
    const SUMMARY: &'static str = "Resolves names, and expands modules and functors away";

    fn run(&self, cx: &Context, program: surface::Program) -> Result<flat::Program> {
        let mut flattener = Flattener::new(cx);
        for unit in &program.library {
            flattener.library_unit(unit)?;
        }
        for (index, unit) in program.units.iter().enumerate() {
            let place = Place::of_unit(unit.name, index + 1 == program.units.len());
            let names = flattener.unit(unit, place)?.values();
            flattener.out.push(flat::Item::export(unit.span, names));
        }
        Ok(flat::Program::new(program.span, flattener.out))
    }
}

struct Flattener<'s> {
    cx: &'s Context,
    scope: Scope<'s>,
    place: Place,
    /// The members so far of the structure being read. A block of local definitions has none.
    exports: Option<Exports<'s>>,
    /// The items so far of the program, or of the innermost block, seal or trial.
    out: Vec<flat::Item>,
    type_variables: TypeVariables,
    history: History,
    /// The labels of each record type.
    labels: Map<Name, Set<Symbol>>,
    /// The library's modules, which are members of `Stdlib` too.
    library: Map<Symbol, Module<'s>>,
    /// The names that have been given the number zero.
    plain_names: Set<Key>,
    /// Whether this is a copy of a functor's body, which was checked where it was defined.
    is_copy: bool,
    /// How many more nodes may be copied.
    budget: usize,
}

impl<'s> Flattener<'s> {
    fn new(cx: &'s Context) -> Flattener<'s> {
        let mut scope = Scope::default();
        for &text in PREDEFINED_TYPES {
            scope.bind((Space::Type, text.into()), Member::Name(Name::new(text, 0)));
        }
        for (text, owner) in [("()", "unit"), ("false", "bool"), ("true", "bool")] {
            scope.bind((Space::Constructor, text.into()), Member::Name(Name::new(owner, 0)));
        }
        Flattener {
            cx,
            scope,
            place: Place::default(),
            exports: None,
            out: Vec::new(),
            type_variables: TypeVariables::default(),
            history: History::default(),
            labels: Map::default(),
            library: Map::default(),
            plain_names: Set::default(),
            is_copy: false,
            budget: EXPANSION_LIMIT,
        }
    }

    fn unit(&mut self, unit: &'s surface::Unit, place: Place) -> Result<Module<'s>> {
        let module = self.placed(place, |this| this.structure(&unit.items))?;
        self.scope.bind((Space::Module, unit.name), Member::Module(module.clone()));
        Ok(module)
    }

    fn library_unit(&mut self, unit: &'s surface::Unit) -> Result<()> {
        let module = self.unit(unit, Place::of_library_unit(unit.name))?;
        if unit.name.as_str() == place::STDLIB {
            self.scope.open(module.members(unit.span)?);
        }
        self.library.insert(unit.name, module);
        Ok(())
    }

    /// Runs `action`, and then forgets what it brought into scope.
    fn scoped<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mark = self.scope.mark();
        let result = action(self);
        self.scope.restore(mark);
        result
    }

    /// Runs `action`, and gives the items that it makes as well.
    fn gathered<T>(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<(Vec<flat::Item>, T)> {
        let outer = std::mem::take(&mut self.out);
        let result = action(self)?;
        Ok((std::mem::replace(&mut self.out, outer), result))
    }

    /// Counts one copied node against the limit.
    fn spend(&mut self, at: Span) -> Result<()> {
        self.budget = self.budget.checked_sub(1).ok_or_else(|| {
            Diagnostic::new(at, "the program is too large once its modules are expanded")
                .note(format!("functors and signatures may add {EXPANSION_LIMIT} nodes in all"))
        })?;
        Ok(())
    }
}

/// The place of a path that ends the node at `at`.
fn ending(at: Span, path: &Path) -> Span {
    Span::new(at.end.saturating_sub(path.name.as_str().len() as u32).max(at.start), at.end)
}

fn unknown_form(at: Span) -> Diagnostic {
    Diagnostic::new(at, "this form is not supported")
}
