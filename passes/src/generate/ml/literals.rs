//! Writes constants, and builds data.

use super::declarations::applied;
use super::types::{Ty, joined};
use super::{Writer, holes};

const FLOATS: [&str; 14] = [
    "0.",
    "(-0.)",
    "1.",
    "(-1.)",
    "0.5",
    "2.",
    "0.1",
    "1e300",
    "5e-324",
    "4503599627370497.",
    "nan",
    "infinity",
    "neg_infinity",
    "max_float",
];

/// Many start alike, and some end just around a multiple of eight bytes.
const STRINGS: [&str; 10] = [
    "",
    "a",
    "b",
    "a\\000",
    "ab",
    "\\255",
    "abcdefg",
    "abcdefgh",
    "abcdefghi",
    "abcdefghijklmnop\\200",
];

impl Writer {
    /// A variable if one fits, or else a literal, which is sometimes hidden from the optimiser.
    pub(super) fn leaf(&mut self, ty: &Ty) -> String {
        match self.variable(|_, variable| variable.ty == *ty) {
            Some(variable) if !self.one_in(5) => variable.name,
            _ if self.one_in(3) => format!("(Sys.opaque_identity {})", self.literal(ty)),
            _ => self.literal(ty),
        }
    }

    /// An expression that has no effect.
    pub(super) fn literal(&mut self, ty: &Ty) -> String {
        match ty {
            Ty::Unit => "()".to_owned(),
            Ty::Int => bracketed((self.integer() << 1 >> 1).to_string()),
            Ty::Int64 => bracketed(format!("{}L", self.integer())),
            Ty::Bool => self.random.bool().to_string(),
            Ty::Char => {
                format!("'{}'", self.pick(&["a", "b", "m", "z", "A", "0", "\\000", "\\255"]))
            }
            Ty::Float if self.one_in(3) => self.pick(&FLOATS).to_owned(),
            Ty::Float => bracketed(format!("{:?}", f64::from(self.random.i32(-40..200)) / 8.0)),
            Ty::String => format!("\"{}\"", self.pick(&STRINGS)),
            _ => self.construction(ty, 0),
        }
    }

    /// Mostly small; otherwise next to a power of two, or anything.
    pub(super) fn integer(&mut self) -> i64 {
        let sign = if self.one_in(4) { -1 } else { 1 };
        let size = match self.random.u32(..10) {
            0..6 => self.random.i64(0..10),
            6 => self.random.i64(0..1000),
            7..9 => {
                let power = self.pick(&[4, 6, 7, 8, 15, 16, 29, 30, 31, 32, 33, 61, 62, 62, 63]);
                (1i64 << power).wrapping_add(self.random.i64(-1..=1))
            }
            _ => self.random.i64(..),
        };
        size.wrapping_mul(sign)
    }

    /// Builds a value of a type that is not a base type. At depth zero, it has no effect.
    pub(super) fn construction(&mut self, ty: &Ty, depth: u32) -> String {
        let some = |it: &mut Self, item: &Ty, least| vec![item.clone(); it.random.usize(least..4)];
        let (template, parts) = match ty {
            Ty::Tuple(items) => (holes(items.len(), ", "), items.clone()),
            Ty::List(item) => {
                let items = some(self, item, 0);
                (format!("[{}]", holes(items.len(), "; ")), items)
            }
            Ty::Array(item) => {
                let least = usize::from(!self.one_in(8));
                let items = some(self, item, least);
                (format!("[|{}|]", holes(items.len(), "; ")), items)
            }
            Ty::Option(_) if self.one_in(3) => return "None".to_owned(),
            Ty::Option(item) => ("Some $0".to_owned(), vec![(**item).clone()]),
            Ty::Ref(item) => ("ref $0".to_owned(), vec![(**item).clone()]),
            Ty::Variant(index) => {
                let constructors = self.declared.variants[*index].clone();
                let (name, args) = self.pick(&constructors);
                let is_cut_short = depth == 0 && args.contains(ty) && self.one_in(2);
                let (name, args) =
                    if is_cut_short { constructors[0].clone() } else { (name, args) };
                (applied(&name, (0..args.len()).map(|index| format!("${index}")).collect()), args)
            }
            Ty::Record(index) => {
                let fields = &self.declared.records[*index];
                let written =
                    fields.iter().enumerate().map(|(index, it)| format!("{} = ${index}", it.name));
                (
                    format!("{{ {} }}", joined(written, "; ")),
                    fields.iter().map(|it| it.ty.clone()).collect(),
                )
            }
            Ty::Function(signature) => return self.lambda(signature, depth.max(1)),
            _ => return self.literal(ty),
        };
        self.fill(&template, &parts, depth)
    }
}

fn bracketed(number: String) -> String {
    if number.starts_with('-') { format!("({number})") } else { number }
}
