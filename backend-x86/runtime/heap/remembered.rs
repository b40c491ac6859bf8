//! The fields outside the nursery that may point into it, as the write barrier noted them.

use super::nursery::Nursery;
use crate::global::Global;
use crate::list::List;

/// Adjacent fields.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Run {
    start: usize,
    end: usize,
}

/// The runs. `pipeline_remember` appends to them, and relies on there always being one to extend
/// and room for another.
pub static REMEMBERED: Global<List<Run>> = Global::new(List::new());

fn runs() -> &'static mut List<Run> {
    // SAFETY: each function here borrows the list once, and none calls another.
    unsafe { REMEMBERED.borrow() }
}

pub fn create() {
    let runs = runs();
    runs.reserve(16 << 10);
    runs.push(Run { start: 0, end: 0 });
}

/// Calls `visit` on each noted field, and forgets them all.
#[inline(always)]
pub fn drain(mut visit: impl FnMut(*mut usize)) {
    let runs = runs();
    for run in runs.iter() {
        (run.start..run.end).step_by(8).for_each(|field| visit(field as *mut usize));
    }
    runs.truncate(1);
}

/// Makes room in a full list. The barrier cannot collect, so the next allocation is made to; and a
/// loop that stores without allocating is kept in bounds by merging the fields noted twice.
pub fn make_room() {
    Nursery::close();
    let runs = runs();
    if runs.len() >= 1 << 20 {
        runs.sort_unstable_by_key(|run| run.start);
        let mut last = 0;
        for index in 1..runs.len() {
            let run = runs[index];
            if run.start <= runs[last].end {
                runs[last].end = runs[last].end.max(run.end);
            } else {
                last += 1;
                runs[last] = run;
            }
        }
        runs.truncate(last + 1);
    }
    if runs.len() > runs.capacity() / 2 {
        runs.reserve(2 * runs.capacity());
    }
}
