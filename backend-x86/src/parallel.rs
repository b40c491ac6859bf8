//! Works on a program's functions at once. Each result depends on its own function alone, so the
//! output is the same for any number of threads.

use rayon::prelude::*;

use crate::x86::{Function, Program};

/// The fewest instructions for which waking other threads saves time.
const WORTH_SHARING: usize = 4000;

/// `work` on each of `items`, which hold `size` instructions in all.
pub(crate) fn map<T: Send, R: Send>(
    items: Vec<T>,
    size: usize,
    work: &(dyn Fn(T) -> R + Sync),
) -> Vec<R> {
    if size < WORTH_SHARING {
        items.into_iter().map(work).collect()
    } else {
        items.into_par_iter().map(work).collect()
    }
}

impl<Form> Program<Form> {
    /// The number of its instructions.
    pub(crate) fn size(&self) -> usize {
        self.functions.iter().map(Function::size).sum()
    }

    /// Rewrites each function, and says whether `rewrite` changed any.
    pub(crate) fn rewrite(&mut self, rewrite: &(dyn Fn(&mut Function) -> bool + Sync)) -> bool {
        let size = self.size();
        map(self.functions.iter_mut().collect(), size, rewrite).contains(&true)
    }

    /// Takes each function into another language.
    pub(crate) fn translate<To>(mut self, translate: fn(&mut Function)) -> Program<To> {
        self.rewrite(&|function| {
            translate(function);
            true
        });
        self.into_form()
    }
}
