//! Which calls are worth inlining. Sizes count operations.

/// How much copying a run may do.
#[derive(Clone, Copy)]
pub(in crate::functional) struct Budget {
    /// The largest function that is copied to any call.
    pub(in crate::functional) small: usize,
    /// The largest function that is copied to a call which passes a known function.
    pub(in crate::functional) specialised: usize,
    /// The most that may be copied in all, in percent of the program.
    pub(in crate::functional) growth_percent: usize,
}

/// A function this small is no larger than a call to it, and is copied whatever the budget.
const TRIVIAL: usize = 2;
/// A function this small is worth copying even where it seldom runs: it may give a constant, or be
/// a raise that can become a jump.
const BARE: usize = 3;
/// A function this small, such as a checked array access, is worth copying even to a crowded place.
const TINY: usize = 8;
/// The largest first-order function at the top level that is moved to its one call. A larger one
/// gains nothing, and would compete for registers with its caller.
const MOVED_FROM_TOP_LEVEL: usize = 60;
/// The largest function of any other kind that is moved to its one call.
const MOVED: usize = 1500;
/// A function that has grown to this size takes in only what removes a closure.
const CROWDED: usize = 2000;
/// Inlining within inlined code stops here, as data can tie a knot that no definition shows.
const DEEPEST: u32 = 24;
/// Growth is reckoned as if the program had at least this size.
const LEAST_PROGRAM: usize = 2000;

/// Where in the program the reducer is.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Whether the code here runs at most once: it is in no function and no loop.
    pub(super) runs_once: bool,
    /// Whether the code here is on its way to a raise, and in no loop.
    pub(super) is_failing: bool,
    /// The number of copies that are being made around this point.
    pub(super) copy_depth: u32,
    /// The size so far of the function being written.
    pub(super) host_size: usize,
}

impl Place {
    pub(super) const TOP_LEVEL: Place =
        Place { runs_once: true, is_failing: false, copy_depth: 0, host_size: 0 };
}

/// What a call could gain from inlining.
#[derive(Clone, Copy)]
pub(super) struct Call {
    pub(super) place: Place,
    /// An argument is a known function.
    pub(super) passes_function: bool,
    /// An argument is a constant, or built by a known constructor.
    pub(super) passes_data: bool,
    /// The callee returns a function.
    pub(super) returns_function: bool,
    /// The callee always raises.
    pub(super) fails: bool,
}

pub(super) struct Policy {
    budget: Budget,
    fuel: usize,
}

impl Policy {
    pub(super) fn new(budget: Budget, program_size: usize) -> Policy {
        Policy { budget, fuel: program_size.max(LEAST_PROGRAM) * budget.growth_percent / 100 }
    }

    /// No larger function is ever copied.
    pub(super) fn largest_copy(&self) -> usize {
        self.budget.specialised.max(3 * self.budget.small).max(TRIVIAL)
    }

    /// Whether to copy a function of this size to the call. If so, the copy is paid for.
    pub(super) fn grant_copy(&mut self, call: Call, size: usize) -> bool {
        let Budget { small, specialised, .. } = self.budget;
        let limit = match call {
            Call { fails: true, .. } => small.min(BARE),
            Call { passes_function: true, .. } => specialised,
            Call { returns_function: true, .. } => 3 * small,
            Call { place, .. } if place.runs_once || place.is_failing => small.min(BARE),
            Call { place, .. } if place.host_size > CROWDED => small.min(TINY),
            Call { passes_data: true, .. } => small + small / 2,
            _ => small,
        };
        let is_granted =
            call.place.copy_depth < DEEPEST && (size <= TRIVIAL || size <= limit.min(self.fuel));
        if is_granted {
            self.fuel = self.fuel.saturating_sub(size);
        }
        is_granted
    }

    /// The largest function defined at `home` that is moved to this call, its only one.
    pub(super) fn largest_move(call: Call, home: Place) -> usize {
        match call {
            Call { fails: true, .. } if home.runs_once => BARE,
            Call { passes_function: true, .. } | Call { returns_function: true, .. } => MOVED,
            Call { place, .. } if home.runs_once && place.host_size > CROWDED => TINY,
            Call { place, .. } if home.runs_once && (place.runs_once || place.copy_depth == 0) => {
                MOVED_FROM_TOP_LEVEL
            }
            _ => MOVED,
        }
    }
}
