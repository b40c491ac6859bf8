//! Writes operators and calls of the library.

use super::Writer;
use super::types::Signature;
use super::types::Ty::{self, Bool, Char, Float, Int, Int64};

type Operation = (&'static str, &'static [Ty]);

const ON_INTS: &[Operation] = &[
    ("$0 + $1", &[Int, Int]),
    ("$0 + $1", &[Int, Int]),
    ("$0 - $1", &[Int, Int]),
    ("$0 - $1", &[Int, Int]),
    ("$0 * $1", &[Int, Int]),
    ("$0 + $1 * 4 + 3", &[Int, Int]),
    ("=$0 / ($1 lor 1)", &[Int, Int]),
    ("=$0 mod ($1 lor 1)", &[Int, Int]),
    ("=if $1 = 0 then $0 else $0 / $1", &[Int, Int]),
    ("=if $1 > 0 then $0 mod $1 else $1", &[Int, Int]),
    ("$0 land $1", &[Int, Int]),
    ("$0 lor $1", &[Int, Int]),
    ("$0 lxor $1", &[Int, Int]),
    ("$0 lsl ($1 land 31)", &[Int, Int]),
    ("$0 lsr ($1 land 62)", &[Int, Int]),
    ("$0 asr ($1 land 61)", &[Int, Int]),
    ("- $0", &[Int]),
    ("abs $0", &[Int]),
    ("lnot $0", &[Int]),
    ("if $0 then 1 else 0", &[Bool]),
    ("rounded $0", &[Float]),
    ("Char.code $0", &[Char]),
    ("String.length $0", &[Ty::String]),
    ("Hashtbl.hash $0", &[Ty::String]),
    ("Hashtbl.hash ($0, $1)", &[Int, Bool]),
];

const ON_INT64S: &[Operation] = &[
    ("Int64.add $0 $1", &[Int64, Int64]),
    ("Int64.sub $0 $1", &[Int64, Int64]),
    ("Int64.mul $0 $1", &[Int64, Int64]),
    ("=Int64.div $0 (Int64.logor $1 1L)", &[Int64, Int64]),
    ("=Int64.rem $0 $1", &[Int64, Int64]),
    ("Int64.div $0 7L", &[Int64]),
    ("Int64.logxor $0 $1", &[Int64, Int64]),
    ("Int64.shift_left $0 ($1 land 63)", &[Int64, Int]),
    ("Int64.shift_right_logical $0 ($1 land 63)", &[Int64, Int]),
    ("Int64.of_int $0", &[Int]),
    ("Int64.of_int32 (Int32.mul (Int64.to_int32 $0) 40503l)", &[Int64]),
];

const ON_FLOATS: &[Operation] = &[
    ("$0 +. $1", &[Float, Float]),
    ("$0 +. $1", &[Float, Float]),
    ("$0 -. $1", &[Float, Float]),
    ("$0 *. $1", &[Float, Float]),
    ("$0 /. $1", &[Float, Float]),
    ("-. $0", &[Float]),
    ("abs_float $0", &[Float]),
    ("sqrt (abs_float $0)", &[Float]),
    ("floor $0", &[Float]),
    ("float_of_int $0", &[Int]),
    ("float_of_int $0", &[Int]),
];

const ON_BOOLS: &[Operation] = &[
    ("$0 && $1", &[Bool, Bool]),
    ("$0 || $1", &[Bool, Bool]),
    ("not $0", &[Bool]),
    ("$0 land 1 = 0", &[Int]),
];

const ON_CHARS: &[Operation] = &[
    ("Char.chr ($0 land 255)", &[Int]),
    ("=if $0 = \"\" then 'e' else $0.[($1 land 63) mod String.length $0]", &[Ty::String, Int]),
    ("=$0.[$1 land 1]", &[Ty::String, Int]),
];

const ON_STRINGS: &[Operation] = &[
    ("clip ($0 ^ $1)", &[Ty::String, Ty::String]),
    ("string_of_int $0", &[Int]),
    ("String.make ($0 land 15) $1", &[Int, Char]),
];

impl Writer {
    pub(super) fn operation(&mut self, ty: &Ty, depth: u32) -> String {
        let table = match ty {
            Int if self.one_in(4) => return self.with_constant(depth),
            Int if self.one_in(12) => return self.comparison("=compare $0 $1", depth),
            Bool if !self.one_in(3) => {
                let operator = self.pick(&["=", "<>", "<", "<=", ">", ">="]);
                return self.comparison(&format!("=$0 {operator} $1"), depth);
            }
            Ty::Unit => return self.statement(depth),
            Ty::List(item) if self.one_in(2) => return self.list(ty, item, depth),
            Ty::Array(item) if self.one_in(2) => return self.array(ty, item, depth),
            Ty::Record(index) if self.declared.records[*index].len() > 1 && self.one_in(3) => {
                let field = self.pick(&self.declared.records[*index].clone());
                return self.fill(
                    &format!("={{ $0 with {} = $1 }}", field.name),
                    &[ty.clone(), field.ty],
                    depth,
                );
            }
            Int => ON_INTS,
            Int64 => ON_INT64S,
            Float => ON_FLOATS,
            Bool => ON_BOOLS,
            Char => ON_CHARS,
            Ty::String => ON_STRINGS,
            _ => return self.construction(ty, depth),
        };
        let (template, operands) = self.pick(table);
        self.fill(template, operands, depth)
    }

    /// An operator with a constant on its right, which an optimiser treats specially.
    fn with_constant(&mut self, depth: u32) -> String {
        let operator =
            self.pick(&["+", "-", "*", "*", "/", "/", "mod", "mod", "land", "lsl", "lsr", "asr"]);
        let constant = match operator {
            "lsl" | "lsr" | "asr" => self.random.i64(0..63),
            _ => Some(self.integer() << 1 >> 1).filter(|&value| value != 0).unwrap_or(2),
        };
        self.fill(&format!("$0 {operator} ({constant})"), &[Int], depth)
    }

    fn comparison(&mut self, template: &str, depth: u32) -> String {
        let ty = if self.one_in(3) { Int } else { self.plain_type() };
        self.fill(template, &[ty.clone(), ty], depth)
    }

    /// Calls a function of the library that calls its first operand for each of some elements.
    fn higher_order(
        &mut self,
        template: &str,
        callback: (&[Ty], &Ty),
        rest: &[Ty],
        depth: u32,
    ) -> String {
        let signature = Signature {
            params: callback.0.to_vec(),
            result: callback.1.clone(),
            may_assign: false,
        };
        let function = self.repeated(4, |it| it.expr(&Ty::Function(Box::new(signature)), depth));
        let name = self.fresh("f");
        format!(
            "(let {name} = {function} in {})",
            self.fill(&template.replace("$f", &name), rest, depth)
        )
    }

    fn list(&mut self, list: &Ty, item: &Ty, depth: u32) -> String {
        let (list, other) = (list.clone(), self.small_type());
        let others = Ty::List(Box::new(other.clone()));
        match self.random.u32(..7) {
            0..2 => self.fill("$0 :: $1", &[item.clone(), list], depth),
            2 => self.fill("take 6 ($0 @ $1)", &[list.clone(), list], depth),
            3 => self.fill("List.rev $0", &[list], depth),
            4 => self.higher_order(
                "List.filter $f $0",
                (std::slice::from_ref(item), &Bool),
                &[list],
                depth,
            ),
            _ => self.higher_order("List.map $f (take 5 $0)", (&[other], item), &[others], depth),
        }
    }

    fn array(&mut self, array: &Ty, item: &Ty, depth: u32) -> String {
        match self.random.u32(..4) {
            0 => self.fill("Array.make (1 + $0 land 7) $1", &[Int, item.clone()], depth),
            1 => self.fill("Array.copy $0", std::slice::from_ref(array), depth),
            _ => self.higher_order("Array.init (1 + $0 land 7) $f", (&[Int], item), &[Int], depth),
        }
    }

    /// Calls a function that works at any type.
    pub(super) fn polymorphic_call(&mut self, ty: &Ty, depth: u32) -> String {
        let (same, other) = ([ty.clone()], self.small_type());
        let is_plain = !ty.has_function(&self.declared);
        match self.random.u32(..9) {
            0 => self.fill("choose $0 $1 $2", &[Bool, ty.clone(), ty.clone()], depth),
            1 => self.fill("snd (swap ($0, $1))", &[ty.clone(), other], depth),
            2 => self.fill("or_else $0 $1", &[ty.clone(), Ty::Option(Box::new(ty.clone()))], depth),
            3 if is_plain => self.higher_order(
                "iterate ($0 land 3) $f $1",
                (&same, ty),
                &[Int, ty.clone()],
                depth,
            ),
            4 if is_plain => {
                let rest = [ty.clone(), Ty::List(Box::new(other.clone()))];
                self.higher_order(
                    "List.fold_left $f $0 (take 5 $1)",
                    (&[ty.clone(), other], ty),
                    &rest,
                    depth,
                )
            }
            5 if is_plain => {
                let template = self.pick(&["min $0 $1", "max $0 $1"]);
                self.fill(template, &[ty.clone(), ty.clone()], depth)
            }
            6 => self.higher_order("=compose $f $f $0", (&same, ty), &same, depth),
            7 => {
                // Without its type, the first use could be at another than the second.
                let cell = format!("let l : {ty} Lazy.t = lazy $0");
                self.fill(&format!("{cell} in ignore (Lazy.force l); Lazy.force l"), &same, depth)
            }
            _ => self.higher_order("twice $f $0", (&same, ty), &same, depth),
        }
    }
}
