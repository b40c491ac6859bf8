//! Removing the functions and statics that a program cannot reach.

use pipeline_framework::{Map, Name, Set};

use crate::graph::function::{Function, Program};
use crate::graph::instruction::Operand;

impl<Form> Program<Form> {
    /// Removes the functions and statics that `main` does not lead to, and says whether any went.
    pub fn remove_unused(&mut self) -> bool {
        let count = self.functions.len() + self.statics.len();
        let functions: Map<_, _> = self.functions.iter().map(|it| (it.name, it)).collect();
        let called = reachable(vec![Function::main_name()], &|name, pending| {
            pending
                .extend(functions.get(&name).into_iter().flat_map(|it| it.calls()).map(|it| it.1));
        });
        self.functions.retain(|function| called.contains(&function.name));

        let mut roots = Vec::new();
        self.functions
            .iter()
            .for_each(|it| it.for_each_operand(|operand| roots.extend(operand.as_static())));
        let statics: Map<_, _> = self.statics.iter().map(|it| (it.name, &it.object)).collect();
        let mentioned = reachable(roots, &|name, pending| {
            let literals = statics.get(&name).into_iter().flat_map(|object| object.literals());
            pending.extend(literals.filter_map(|&literal| Operand::from(literal).as_static()));
        });
        self.statics.retain(|object| mentioned.contains(&object.name));
        self.functions.len() + self.statics.len() < count
    }
}

fn reachable(mut pending: Vec<Name>, follow: &dyn Fn(Name, &mut Vec<Name>)) -> Set<Name> {
    let mut found = Set::default();
    while let Some(name) = pending.pop() {
        if found.insert(name) {
            follow(name, &mut pending);
        }
    }
    found
}
