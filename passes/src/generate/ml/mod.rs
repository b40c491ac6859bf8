//! Writes random ML programs for `pipeline fuzz`. Each is well typed, ends, and has one meaning.
//!
//! - **Types.** Every expression is written for a wanted type, from what is in scope.
//! - **Ending.** A function calls only earlier ones, or itself with less fuel. Loops count. No
//!   function is kept in anything mutable, and what can double in size is clipped.
//! - **Meaning.** Operands may print and raise, which shows their order. They do not assign unless a
//!   `let` fixes their order, nor do anything at all where OCaml leaves the order open.

mod control;
mod declarations;
mod functions;
mod helpers;
mod literals;
mod operations;
mod patterns;
mod sharing;
mod types;
mod uses;

use types::{Declared, Ty};

/// How deep the expressions of a top-level item are.
const DEPTH: u32 = 4;
/// About how many operations one top-level item may run.
const WORK: u32 = 3000;

/// The program for this seed, with about `size` top-level items.
pub(super) fn program(seed: u64, size: usize) -> String {
    let mut writer = Writer {
        random: fastrand::Rng::with_seed(seed),
        names: 0,
        pool: vec![Ty::Int, Ty::Int, Ty::Int, Ty::Float, Ty::Bool, Ty::String],
        declared: Declared::default(),
        scope: Vec::new(),
        may_assign: true,
        repeats: 1,
        work: 0,
    };
    let mut lines = writer.declarations();
    (0..size).for_each(|_| writer.item(&mut lines));
    for Variable { name, ty, .. } in writer.scope.clone() {
        if ty.is_mutable(&writer.declared) {
            lines.push(reporting(&format!("note {}", writer.digest(&name, &ty))));
        }
    }
    let text = lines.join("\n");
    format!("{}{text}\n", helpers::needed_by(&text))
}

/// A top-level statement that reports an exception and goes on.
fn reporting(statement: &str) -> String {
    format!("let () = try {statement} with e -> note (code e)")
}

struct Writer {
    random: fastrand::Rng,
    names: usize,
    /// The types that this program uses: few, so that its variables often fit.
    pool: Vec<Ty>,
    declared: Declared,
    scope: Vec<Variable>,
    /// Whether the expression being written may assign to what others read.
    may_assign: bool,
    /// How often it runs for each run of the function or item that it is in.
    repeats: u32,
    /// About how many operations that function or item runs so far.
    work: u32,
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Ty,
    /// About how many operations a call of it runs.
    work: u32,
}

impl Writer {
    fn item(&mut self, lines: &mut Vec<String>) {
        self.work = 0;
        match self.random.u32(..10) {
            0..3 => {
                let ty = self.some_type();
                let (value, otherwise) = (self.expr(&ty, DEPTH - 2), self.literal(&ty));
                let name = self.bind("g", &ty);
                lines.push(format!(
                    "let {name} : {ty} = try Sys.opaque_identity {value} with _ -> {otherwise}"
                ));
            }
            3..8 => {
                lines.push(self.definition(DEPTH));
                let Variable { name, ty, .. } = self.scope[self.scope.len() - 1].clone();
                for _ in 0..self.random.u32(1..3) {
                    lines.push(reporting(&format!("note {}", self.digest(&name, &ty))));
                }
            }
            _ => lines.push(reporting(&self.statement(DEPTH))),
        }
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.random.u32(..chances) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    fn fresh(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// Brings a new variable into scope.
    fn bind(&mut self, stem: &str, ty: &Ty) -> String {
        let name = self.fresh(stem);
        self.scope.push(Variable { name: name.clone(), ty: ty.clone(), work: 20 });
        name
    }

    /// Runs `write`, and takes out of scope what it binds.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.scope.len();
        let text = write(self);
        self.scope.truncate(known);
        text
    }

    /// Runs `write` for code that may assign, or not.
    fn assigning<T>(&mut self, may_assign: bool, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.may_assign, may_assign);
        let text = write(self);
        self.may_assign = outer;
        text
    }

    /// Runs `write` for code that is run `times` times.
    fn repeated<T>(&mut self, times: u32, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.repeats;
        self.repeats = outer.saturating_mul(times.max(1));
        let text = self.scoped(write);
        self.repeats = outer;
        text
    }

    /// A number of rounds for a loop: at most `most`, and fewer within other loops.
    fn rounds(&mut self, most: u32) -> u32 {
        self.random.u32(1..=most.min(60 / self.repeats).max(1))
    }

    /// An expression that needs no brackets around it.
    fn expr(&mut self, ty: &Ty, depth: u32) -> String {
        self.work = self.work.saturating_add(self.repeats);
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        match self.random.u32(..100) {
            0..32 => self.operation(ty, depth),
            32..34 => self.scoped(|it| it.aliasing(ty, depth)),
            34..36 => self.scoped(|it| it.capturing(ty, depth)),
            36..54 => self.use_of_variable(ty, depth).unwrap_or_else(|| self.operation(ty, depth)),
            54..62 => self.let_in(ty, depth),
            62..69 => self.conditional(ty, depth),
            69..76 => self.match_(ty, depth),
            76..82 => format!("({}; {})", self.statement(depth), self.expr(ty, depth)),
            82..85 => self.try_(ty, depth),
            85..89 => self.scoped(|it| it.local_function(ty, depth)),
            89..92 => self.accumulation(ty, depth),
            92..96 => self.polymorphic_call(ty, depth),
            96 if depth > 0 => self.scoped(|it| it.pressure(ty, depth)),
            _ => self.leaf(ty),
        }
    }

    /// `template` with an expression of each type for `$0`, `$1` and so on. One that starts with
    /// `=` has them named first, since it repeats them or leaves their order open.
    fn fill(&mut self, template: &str, types: &[Ty], depth: u32) -> String {
        let names_them = template.starts_with('=') || self.may_assign && self.one_in(5);
        let (mut prefix, mut operands) = (String::new(), Vec::new());
        for ty in types {
            let mut operand =
                self.assigning(self.may_assign && names_them, |it| it.expr(ty, depth));
            if names_them && operand.contains(' ') {
                let name = self.fresh("a");
                prefix += &format!("let {name} = {operand} in ");
                operand = name;
            }
            operands.push(operand);
        }
        let substitute = |text: String, (index, operand): (usize, &String)| {
            text.replace(&format!("${index}"), operand)
        };
        let text = operands
            .iter()
            .enumerate()
            .rfold(template.trim_start_matches('=').to_owned(), substitute);
        format!("({prefix}{text})")
    }
}

/// `$0`, `$1` and so on, with `separator` between them.
fn holes(count: usize, separator: &str) -> String {
    (0..count).map(|index| format!("${index}")).collect::<Vec<_>>().join(separator)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_seed_gives_a_program() {
        assert!((0..30_000).all(|seed| super::program(seed, 1).contains("let code = ")));
    }
}
