//! Types as messages show them, in the notation of the source.

use pipeline_framework::OrderedSet;
use pipeline_ir::ml::Label;

use super::nodes::{Shape, Ty, TyCon};

/// How many characters of a type are shown before the rest becomes `...`.
const WIDTH: usize = 400;

/// Writes the types of one message, so that a variable has the same letter in all of them.
#[derive(Default)]
pub(crate) struct Printer<'t> {
    variables: OrderedSet<Ty<'t>>,
    text: String,
}

/// What a type stands in, from the loosest place to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Anywhere,
    Parameter,
    Operand,
}

impl<'t> Printer<'t> {
    pub(crate) fn show(&mut self, ty: Ty<'t>) -> String {
        self.write(ty, Place::Anywhere);
        std::mem::take(&mut self.text)
    }

    fn write(&mut self, ty: Ty<'t>, place: Place) {
        if self.text.len() > WIDTH {
            return self.text.push_str("...");
        }
        match ty.shape() {
            Shape::Arrow(_) if place > Place::Anywhere => self.parenthesized(&[ty]),
            Shape::Tuple(_) if place > Place::Parameter => self.parenthesized(&[ty]),
            Shape::Variable => self.variable(ty),
            Shape::Arrow(arrow) => {
                self.parameter(arrow.label, arrow.param);
                self.text.push_str(" -> ");
                self.write(arrow.result, Place::Anywhere);
            }
            Shape::Tuple(items) => self.separated(items, " * ", Place::Operand),
            Shape::Apply(tycon, args) => {
                match args {
                    [] => {}
                    &[arg] => self.write(arg, Place::Operand),
                    _ => self.parenthesized(args),
                }
                self.text.push_str(if args.is_empty() { "" } else { " " });
                self.text.push_str(usual_name(tycon));
            }
        }
    }

    fn parameter(&mut self, label: Label, mut ty: Ty<'t>) {
        match label {
            Label::Positional => {}
            Label::Labelled(name) => self.text.push_str(&format!("{name}:")),
            Label::Optional(name) => {
                self.text.push_str(&format!("?{name}:"));
                ty = ty.shape().children().next().unwrap_or(ty);
            }
        }
        self.write(ty, Place::Parameter);
    }

    fn variable(&mut self, ty: Ty<'t>) {
        let (index, _) = self.variables.insert_full(ty.root());
        self.text.extend(['\'', char::from(b'a' + (index % 26) as u8)]);
        if index >= 26 {
            self.text.push_str(&(index / 26).to_string());
        }
    }

    fn parenthesized(&mut self, items: &[Ty<'t>]) {
        self.text.push('(');
        self.separated(items, ", ", Place::Anywhere);
        self.text.push(')');
    }

    fn separated(&mut self, items: &[Ty<'t>], separator: &str, place: Place) {
        for (index, &item) in items.iter().enumerate() {
            self.text.push_str(if index == 0 { "" } else { separator });
            let was_full = self.text.len() > WIDTH;
            self.write(item, place);
            if was_full {
                break;
            }
        }
    }
}

/// The library's `String.t` is better known as `string`, and its `List.t` as `list`.
fn usual_name(tycon: TyCon<'_>) -> &'static str {
    let text = tycon.name.text().as_str();
    let manifest = tycon.definition().manifest.filter(|_| tycon.name.number() == 0);
    match manifest.map(Ty::shape) {
        Some(Shape::Apply(original, args)) if text.ends_with(".t") && args == tycon.params => {
            Some(usual_name(original)).filter(|it| !it.contains('.')).unwrap_or(text)
        }
        _ => text,
    }
}
