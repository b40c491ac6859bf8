//! Declares a program's types and exceptions, with functions that sum their values up.

use super::Writer;
use super::types::{Constructor, Field, Ty, joined};

impl Writer {
    pub(super) fn declarations(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for _ in 0..self.random.u32(2..8) {
            let ty = match self.random.u32(..6) {
                0 => self.variant(&mut lines),
                1 => self.record(&mut lines),
                _ => self.new_type(),
            };
            self.pool.push(ty);
        }
        for _ in 0..self.random.u32(1..3) {
            let exception = (
                self.fresh("E"),
                (0..self.random.u32(..3)).map(|_| self.small_plain_type()).collect(),
            );
            lines.push(format!("exception {}", declaration(&exception)));
            self.declared.exceptions.push(exception);
        }
        let cases = self.digest_cases(&self.declared.exceptions.clone());
        let library =
            "Not_found -> -1 | Division_by_zero -> -2 | Invalid_argument _ -> -3 | _ -> -4";
        lines.push(format!("let code = function {cases} | {library}"));
        lines
    }

    fn variant(&mut self, lines: &mut Vec<String>) -> Ty {
        let ty = Ty::Variant(self.declared.variants.len());
        let mut constructors = Vec::new();
        for position in 0..self.random.u32(1..7) {
            let mut args: Vec<Ty> = (0..self.random.u32(..3)).map(|_| self.small_type()).collect();
            if position > 0 && self.one_in(3) {
                args.insert(self.random.usize(..=args.len()), ty.clone());
            }
            constructors.push((self.fresh("C"), args));
        }
        lines.push(format!("type {ty} = {}", joined(constructors.iter().map(declaration), " | ")));
        self.declared.variants.push(constructors.clone());
        lines.push(format!("let rec digest_{ty} = function {}", self.digest_cases(&constructors)));
        ty
    }

    fn record(&mut self, lines: &mut Vec<String>) -> Ty {
        let ty = Ty::Record(self.declared.records.len());
        let is_all_floats = self.one_in(5);
        let mut fields = Vec::new();
        for _ in 0..self.random.u32(1..5) {
            let ty = if is_all_floats { Ty::Float } else { self.small_type() };
            let is_mutable = self.one_in(2) && !ty.has_function(&self.declared);
            fields.push(Field { name: self.fresh("field"), ty, is_mutable });
        }
        let written = |it: &Field| {
            format!("{}{} : {}", if it.is_mutable { "mutable " } else { "" }, it.name, it.ty)
        };
        lines.push(format!("type {ty} = {{ {} }}", joined(fields.iter().map(written), "; ")));
        let parts: Vec<_> =
            fields.iter().map(|field| (format!("r.{}", field.name), field.ty.clone())).collect();
        lines.push(format!(
            "let digest_{ty} r = {}",
            self.assigning(false, |it| it.digest_all(0, &parts))
        ));
        self.declared.records.push(fields);
        ty
    }

    fn digest_cases(&mut self, constructors: &[Constructor]) -> String {
        let case = |(position, (name, args)): (usize, &Constructor)| {
            let parts: Vec<_> = args.iter().map(|ty| (self.fresh("x"), ty.clone())).collect();
            let pattern = applied(name, parts.iter().map(|part| part.0.clone()).collect());
            format!("{pattern} -> {}", self.assigning(false, |it| it.digest_all(position, &parts)))
        };
        joined(constructors.iter().enumerate().map(case), " | ")
    }
}

fn declaration((name, args): &Constructor) -> String {
    if args.is_empty() { name.clone() } else { format!("{name} of {}", joined(args, " * ")) }
}

/// A constructor with its arguments, as an expression or a pattern.
pub(super) fn applied(constructor: &str, args: Vec<String>) -> String {
    if args.is_empty() {
        constructor.to_owned()
    } else {
        format!("({constructor} ({}))", args.join(", "))
    }
}
