//! Writes code whose result depends on what is shared: mutable cells, and captured variables.

use super::Writer;
use super::types::{Ty, joined};

/// How to make a cell of `$0`, read the cell `$c`, and write `$0` to it.
const CELLS: [(&str, &str, &str); 3] = [
    ("ref $0", "!$c", "$c := $0"),
    ("Array.make 2 $0", "$c.(1)", "$c.(1) <- $0"),
    ("(ref $0, 0)", "!(fst $c)", "fst $c := $0"),
];

impl Writer {
    /// Reads and writes two cells that may be one, and shows what was read.
    pub(super) fn aliasing(&mut self, ty: &Ty, depth: u32) -> String {
        let (item, (make, read, write)) = ([self.small_plain_type()], self.pick(&CELLS));
        let cells = [self.fresh("m"), self.fresh("m")];
        let (first, second) = (self.fill(make, &item, 0), self.fill(make, &item, 0));
        let ([one, other], is_shared) = (&cells, self.random.bool());
        let mut text = format!(
            "let {one} = Sys.opaque_identity {first} in \
             let {other} = if Sys.opaque_identity {is_shared} then {one} else {second} in "
        );
        let mut seen = Vec::new();
        for _ in 0..self.random.u32(2..4) {
            let (name, cell) = (self.bind("v", &item[0]), self.pick(&cells));
            text += &format!("let {name} = {} in ", read.replace("$c", &cell));
            seen.push((name, item[0].clone()));
            let write = write.replace("$c", &self.pick(&cells));
            text += &match self.random.u32(..5) {
                0 => self.loop_(|it| it.fill(&write, &item, 1)),
                1 => format!("(if {} then {})", self.leaf(&Ty::Bool), self.fill(&write, &item, 1)),
                2 => format!("Sys.opaque_identity (fun () -> {}) ()", self.fill(&write, &item, 1)),
                _ => self.fill(&write, &item, 1),
            };
            text += "; ";
        }
        seen.extend(
            cells.map(|cell| (format!("({})", read.replace("$c", &cell)), item[0].clone())),
        );
        format!("({text}note {}; {})", self.digest_all(0, &seen), self.expr(ty, depth))
    }

    /// Calls a closure that cannot be inlined, and that shows what it captured.
    pub(super) fn capturing(&mut self, ty: &Ty, depth: u32) -> String {
        let (usual, maker) = (self.small_plain_type(), self.fresh("make"));
        let types: Vec<Ty> = (0..self.random.u32(2..5))
            .map(|_| if self.one_in(3) { self.small_plain_type() } else { usual.clone() })
            .collect();
        let hidden = (0..types.len()).map(|index| format!("(Sys.opaque_identity ${index})"));
        let call = format!("=Sys.opaque_identity {maker} {} ()", joined(hidden, " "));
        let call = self.fill(&call, &types, 0);
        let captured: Vec<_> = types.into_iter().map(|ty| (self.bind("x", &ty), ty)).collect();
        let params = joined(captured.iter().map(|(name, _)| name), " ");
        let body = format!("note {}; {}", self.digest_all(0, &captured), self.expr(ty, depth));
        format!("(let {maker} {params} = Sys.opaque_identity (fun () -> {body}) in {call})")
    }
}
