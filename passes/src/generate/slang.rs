//! Writes random Slang programs. Each is well typed and ends.
//!
//! A program prints one value, so it sums up what it computes in the cell `log`, which also shows
//! the order of its steps. Loops and recursion count down, and no cell holds a function.

use std::fmt;

use fastrand::Rng;

/// How deep each top-level expression is.
const DEPTH: u32 = 4;
/// How many top-level definitions can use one another. Calls multiply along such a chain.
const CHAIN: usize = 3;

/// The program for this seed, with `size` top-level definitions.
pub(super) fn program(seed: u64, size: usize) -> String {
    let mut writer = Writer { random: Rng::with_seed(seed), names: 0, scope: Vec::new() };
    let mut text = "let log : int ref = ref 0 in\n\
        let note (n : int) : int = begin log := (((!log) * 31) + n); n end in\n"
        .to_owned();
    for position in 0..size {
        writer.scope.truncate(position % CHAIN);
        let ty = Ty::Function(Box::new((writer.ty(1), writer.ty(2))));
        let value = writer.construction(&ty, DEPTH);
        let name = writer.bind(&ty);
        text += &format!("let {name} : {ty} = {value} in\n");
        text += &format!("let used : int = note {} in\n", writer.digest(&name, &ty));
    }
    format!("{text}!log\n{}\n", vec!["end"; 2 * size + 2].join(" "))
}

#[derive(Clone, PartialEq)]
enum Ty {
    Int,
    Bool,
    Unit,
    Ref(Box<Ty>),
    Pair(Box<(Ty, Ty)>),
    Sum(Box<(Ty, Ty)>),
    Function(Box<(Ty, Ty)>),
}

impl fmt::Display for Ty {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Int => f.write_str("int"),
            Ty::Bool => f.write_str("bool"),
            Ty::Unit => f.write_str("unit"),
            Ty::Ref(item) => write!(f, "({item} ref)"),
            Ty::Pair(parts) => write!(f, "({} * {})", parts.0, parts.1),
            Ty::Sum(parts) => write!(f, "({} + {})", parts.0, parts.1),
            Ty::Function(parts) => write!(f, "({} -> {})", parts.0, parts.1),
        }
    }
}

struct Writer {
    random: Rng,
    names: usize,
    scope: Vec<(String, Ty)>,
}

impl Writer {
    fn ty(&mut self, depth: u32) -> Ty {
        let parts = |it: &mut Self| Box::new((it.ty(depth - 1), it.ty(depth - 1)));
        match self.random.u32(..if depth == 0 { 7 } else { 13 }) {
            0..5 => Ty::Int,
            5 => Ty::Bool,
            6 => Ty::Unit,
            7..9 => Ty::Ref(Box::new(self.ty(0))),
            9 => Ty::Pair(parts(self)),
            10 => Ty::Sum(parts(self)),
            _ => Ty::Function(parts(self)),
        }
    }

    fn fresh(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn bind(&mut self, ty: &Ty) -> String {
        let name = self.fresh();
        self.scope.push((name.clone(), ty.clone()));
        name
    }

    /// A new variable of type `bound`, and an expression of type `ty` that may use it.
    fn under(&mut self, bound: &Ty, ty: &Ty, depth: u32) -> (String, String) {
        let written = (self.bind(bound), self.expr(ty, depth));
        self.scope.pop();
        written
    }

    fn variable(&mut self, fits: impl Fn(&Ty) -> bool) -> Option<(String, Ty)> {
        let fitting: Vec<_> = self.scope.iter().filter(|variable| fits(&variable.1)).collect();
        self.random.choice(fitting).cloned()
    }

    /// An expression that needs no brackets around it.
    fn expr(&mut self, ty: &Ty, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            let variable = self.variable(|it| it == ty).filter(|_| self.random.u32(..4) > 0);
            return variable.map_or_else(|| self.literal(ty), |variable| variable.0);
        };
        let text = match self.random.u32(..16) {
            0..5 => return self.construction(ty, depth),
            5..8 => return self.use_of_variable(ty, depth).unwrap_or_else(|| self.expr(ty, depth)),
            8..10 => {
                let bound = self.ty(2);
                let (value, (name, body)) =
                    (self.expr(&bound, depth), self.under(&bound, ty, depth));
                format!("let {name} : {bound} = {value} in {body} end")
            }
            10 => {
                let (test, then) = (self.expr(&Ty::Bool, depth), self.expr(ty, depth));
                format!("if {test} then {then} else {} end", self.expr(ty, depth))
            }
            11 => {
                let (left, right) = (self.ty(1), self.ty(1));
                let subject = self.expr(&Ty::Sum(Box::new((left.clone(), right.clone()))), depth);
                let ((a, first), (b, second)) =
                    (self.under(&left, ty, depth), self.under(&right, ty, depth));
                format!(
                    "case {subject} of inl ({a} : {left}) -> {first} | inr ({b} : {right}) -> {second} end"
                )
            }
            12 => {
                let param = self.ty(1);
                let function =
                    self.expr(&Ty::Function(Box::new((param.clone(), ty.clone()))), depth);
                format!("{function} {}", self.expr(&param, depth))
            }
            13 => self.recursion(ty, depth),
            _ => format!(
                "begin {}; {} end",
                self.construction(&Ty::Unit, depth),
                self.expr(ty, depth)
            ),
        };
        format!("({text})")
    }

    fn literal(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Int if self.random.u32(..4) > 0 => self.random.u32(..10).to_string(),
            Ty::Int => ((1u64 << self.random.u32(1..63)) - 1).to_string(),
            Ty::Bool => self.random.bool().to_string(),
            Ty::Unit => "()".to_owned(),
            _ => self.construction(ty, 0),
        }
    }

    fn construction(&mut self, ty: &Ty, depth: u32) -> String {
        let text = match (ty, self.random.usize(..6)) {
            (Ty::Int, 0) => format!("note {}", self.expr(ty, depth)),
            (Ty::Int, 1) => format!("- {}", self.expr(ty, depth)),
            (Ty::Int, 2) => {
                format!("{} / (({} * 2) + 1)", self.expr(ty, depth), self.expr(ty, depth))
            }
            (Ty::Int, choice) => self.binary(["+", "-", "*"][choice - 3], ty, depth),
            (Ty::Bool, 0) => format!("~ {}", self.expr(ty, depth)),
            (Ty::Bool, choice @ 1..4) => self.binary(["&&", "||", "="][choice - 1], ty, depth),
            (Ty::Bool, choice) => self.binary(["<", "="][choice - 4], &Ty::Int, depth),
            (Ty::Unit, _) => self.statement(depth),
            (Ty::Ref(item), _) => format!("ref {}", self.expr(item, depth)),
            (Ty::Pair(parts), _) => {
                format!("{}, {}", self.expr(&parts.0, depth), self.expr(&parts.1, depth))
            }
            (Ty::Sum(parts), 0..3) => format!("inl {} {}", parts.1, self.expr(&parts.0, depth)),
            (Ty::Sum(parts), _) => format!("inr {} {}", parts.0, self.expr(&parts.1, depth)),
            (Ty::Function(parts), _) => {
                let (name, body) = self.under(&parts.0, &parts.1, depth);
                format!("fun ({name} : {}) -> {body} end", parts.0)
            }
        };
        format!("({text})")
    }

    fn binary(&mut self, operator: &str, ty: &Ty, depth: u32) -> String {
        format!("{} {operator} {}", self.expr(ty, depth), self.expr(ty, depth))
    }

    fn statement(&mut self, depth: u32) -> String {
        match (self.variable(|ty| matches!(ty, Ty::Ref(_))), self.random.u32(..4)) {
            (Some((cell, Ty::Ref(item))), 0..2) => format!("{cell} := {}", self.expr(&item, depth)),
            (_, 2) => {
                let (left, rounds) = (self.fresh(), self.random.u32(..4));
                let (count, body) = self.under(&Ty::Int, &Ty::Unit, depth);
                let round = format!(
                    "let {count} : int = !{left} in begin {left} := ({count} - 1); {body} end end"
                );
                format!(
                    "let {left} : int ref = ref {rounds} in while 0 < (!{left}) do {round} end end"
                )
            }
            _ => format!("begin note {}; () end", self.expr(&Ty::Int, depth)),
        }
    }

    /// Defines and calls a function that counts down, by a tail call or not.
    fn recursion(&mut self, ty: &Ty, depth: u32) -> String {
        let (name, fuel) = (self.fresh(), self.bind(&Ty::Int));
        let (last, call) = (self.expr(ty, depth), format!("{name} ({fuel} - 1)"));
        let step = if self.random.bool() {
            format!("begin {}; {call} end", self.expr(&Ty::Unit, depth))
        } else {
            let (result, rest) = self.under(ty, ty, depth);
            format!("let {result} : {ty} = {call} in {rest} end")
        };
        self.scope.pop();
        let (body, rounds) =
            (format!("if {fuel} < 1 then {last} else {step} end"), self.random.u32(..4));
        format!("let {name} ({fuel} : int) : {ty} = {body} in {name} {rounds} end")
    }

    fn use_of_variable(&mut self, wanted: &Ty, depth: u32) -> Option<String> {
        let (name, ty) = self.variable(|ty| match ty {
            _ if *wanted == Ty::Int => true,
            Ty::Ref(item) => **item == *wanted,
            Ty::Pair(parts) | Ty::Function(parts) => parts.1 == *wanted,
            _ => false,
        })?;
        Some(match &ty {
            Ty::Function(parts) if parts.1 == *wanted => {
                format!("({name} {})", self.expr(&parts.0, depth))
            }
            _ if *wanted == Ty::Int => self.digest(&name, &ty),
            Ty::Ref(_) => format!("(!{name})"),
            _ => format!("(snd {name})"),
        })
    }

    /// An integer that depends on all of `value`.
    fn digest(&mut self, value: &str, ty: &Ty) -> String {
        let part = |it: &mut Self, value: String, ty: &Ty| {
            let name = it.fresh();
            format!("(let {name} : {ty} = {value} in {} end)", it.digest(&name, ty))
        };
        match ty {
            Ty::Int => value.to_owned(),
            Ty::Bool => format!("(if {value} then 1 else 0 end)"),
            Ty::Unit => "0".to_owned(),
            Ty::Ref(item) => part(self, format!("!{value}"), item),
            Ty::Pair(parts) => {
                let first = part(self, format!("fst {value}"), &parts.0);
                format!("(({first} * 31) + {})", part(self, format!("snd {value}"), &parts.1))
            }
            Ty::Sum(parts) => {
                let ((left, right), name) = (&**parts, self.fresh());
                let (first, second) = (self.digest(&name, left), self.digest(&name, right));
                format!(
                    "(case {value} of inl ({name} : {left}) -> {first} | inr ({name} : {right}) -> 1 - {second} end)"
                )
            }
            Ty::Function(parts) => {
                let call = format!("{value} {}", self.literal(&parts.0));
                part(self, call, &parts.1)
            }
        }
    }
}
