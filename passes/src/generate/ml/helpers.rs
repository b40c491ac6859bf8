//! The fixed definitions that generated code may call.

/// Each may use those before it.
const HELPERS: [(&str, &str); 12] = [
    ("note", "let note n = print_int n; print_char '\\n'"),
    ("of_int64", "let of_int64 n = Int64.to_int n lxor Int64.to_int (Int64.shift_right n 40)"),
    ("of_float", "let of_float x = if x <> x then 7 else of_int64 (Int64.bits_of_float x)"),
    ("rounded", "let rounded x = if abs_float x < 1e15 then int_of_float x else 0"),
    ("clip", "let clip s = if String.length s > 30 then String.sub s 3 17 else s"),
    ("take", "let rec take n = function x :: l when n > 0 -> x :: take (n - 1) l | _ -> []"),
    ("choose", "let choose c a b = if c then a else b"),
    ("twice", "let twice f x = f (f x)"),
    ("compose", "let compose f g = fun x -> f (g x)"),
    ("swap", "let swap (a, b) = (b, a)"),
    ("or_else", "let or_else d = function Some x -> x | None -> d"),
    ("iterate", "let rec iterate n f x = if n <= 0 then x else iterate (n - 1) f (f x)"),
];

/// The definitions that `program` needs, one a line.
pub(super) fn needed_by(program: &str) -> String {
    let mut definitions = String::new();
    for (name, definition) in HELPERS.iter().rev() {
        let call = format!("{name} ");
        if program.contains(&call) || definitions.contains(&call) {
            definitions = format!("{definition}\n{definitions}");
        }
    }
    definitions
}
