//! What new names are called: `x` in the module `M` becomes `M.x`.

use pipeline_framework::{Name, Result, Symbol};

use super::Flattener;
use super::scope::Space;

/// The library's first module, which is open in all the others.
pub(super) const STDLIB: &str = "Stdlib";

/// The exceptions that are printed without the `Stdlib.` before them.
const PREDEFINED_EXCEPTIONS: [&str; 12] = [
    "Assert_failure",
    "Division_by_zero",
    "End_of_file",
    "Failure",
    "Invalid_argument",
    "Match_failure",
    "Not_found",
    "Out_of_memory",
    "Stack_overflow",
    "Sys_blocked_io",
    "Sys_error",
    "Undefined_recursive_module",
];

/// Where a definition stands. The default is within an expression.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    /// What goes before the names of values and types.
    pub(super) prefix: Option<Symbol>,
    /// What goes before the name of an exception when the program prints it.
    pub(super) path: Option<Symbol>,
    /// Whether names get the number zero, so that passes can refer to them.
    pub(super) is_plain: bool,
}

impl Place {
    pub(super) fn of_unit(name: Symbol, is_main: bool) -> Place {
        Place { prefix: (!is_main).then_some(name), path: Some(name), is_plain: false }
    }

    pub(super) fn of_library_unit(name: Symbol) -> Place {
        let stdlib = Place { prefix: None, path: Some(STDLIB.into()), is_plain: true };
        if name.as_str() == STDLIB { stdlib } else { stdlib.within(name) }
    }

    pub(super) fn within(self, module: Symbol) -> Place {
        let path = self.path.map(|path| qualified(Some(path), module));
        Place { prefix: Some(qualified(self.prefix, module)), path, ..self }
    }
}

fn qualified(prefix: Option<Symbol>, text: Symbol) -> Symbol {
    prefix.map_or(text, |prefix| Symbol::new(&[prefix.as_str(), text.as_str()].join(".")))
}

impl Flattener<'_> {
    pub(super) fn placed<T>(
        &mut self,
        place: Place,
        action: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = std::mem::replace(&mut self.place, place);
        let result = action(self);
        self.place = outer;
        result
    }

    /// The name for a new definition here.
    pub(super) fn new_name(&mut self, space: Space, text: Symbol) -> Name {
        let Place { prefix, path, is_plain } = self.place;
        let text = match space {
            Space::Exception if is_plain && PREDEFINED_EXCEPTIONS.contains(&text.as_str()) => text,
            Space::Exception => qualified(path, text),
            _ => qualified(prefix, text),
        };
        if is_plain && self.plain_names.insert((space, text)) {
            return Name::new(text, 0);
        }
        self.cx.fresh(text)
    }
}
