//! What the collector has done, printed at exit if `PIPELINE_GC_STATS` is set.

use crate::global::Global;
use crate::{libc, settings};

#[derive(Clone, Copy)]
struct Statistics {
    minors: usize,
    majors: usize,
    allocated: usize,
    promoted: usize,
    copied: usize,
    stack_scanned: usize,
    most_live: usize,
}

static TOTALS: Global<Statistics> = Global::new(Statistics {
    minors: 0,
    majors: 0,
    allocated: 0,
    promoted: 0,
    copied: 0,
    stack_scanned: 0,
    most_live: 0,
});

fn update(change: impl FnOnce(&mut Statistics)) {
    let mut totals = TOTALS.get();
    change(&mut totals);
    TOTALS.set(totals);
}

pub fn count_large(bytes: usize) {
    update(|totals| totals.allocated += bytes);
}

pub fn count_minor(allocated: usize, promoted: usize, stack_scanned: usize) {
    update(|totals| {
        totals.minors += 1;
        totals.allocated += allocated;
        totals.promoted += promoted;
        totals.stack_scanned += stack_scanned;
    });
}

pub fn count_major(allocated: usize, copied: usize, stack_scanned: usize, live: usize) {
    update(|totals| {
        totals.majors += 1;
        totals.allocated += allocated;
        totals.copied += copied;
        totals.stack_scanned += stack_scanned;
        totals.most_live = totals.most_live.max(live);
    });
}

pub fn report() {
    if !settings::switch(c"PIPELINE_GC_STATS") {
        return;
    }
    let totals = TOTALS.get();
    let lines = [
        (c"minor collections", totals.minors),
        (c"major collections", totals.majors),
        (c"bytes allocated before the last collection", totals.allocated),
        (c"bytes promoted", totals.promoted),
        (c"bytes copied by major collections", totals.copied),
        (c"bytes of stack scanned", totals.stack_scanned),
        (c"most bytes alive after a major collection", totals.most_live),
    ];
    for (what, count) in lines {
        // SAFETY: the format takes the string and the number that it is given.
        unsafe { libc::dprintf(2, c"%s: %zu\n".as_ptr(), what.as_ptr(), count) };
    }
}
