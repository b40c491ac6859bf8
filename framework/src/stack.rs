//! Room for passes to recurse over long programs: a chain of lets is as deep as it is long.

use std::thread;

/// Address space only: pages are taken as they are touched.
const SIZES: [usize; 3] = [2 << 30, 256 << 20, 32 << 20];

/// Runs `work` on a thread with a deep stack, and gives rayon's threads the same.
///
/// The command line and [`serve`](crate::serve) do this themselves. Tests that call a pass, a
/// parser or an interpreter on a large program need it.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    for size in SIZES {
        let run = || {
            let pool = rayon::ThreadPoolBuilder::new().stack_size(size / 2).use_current_thread();
            // Only the first call in a process sets the pool up.
            _ = pool.build_global();
            work.take().expect("only one thread starts")()
        };
        let joined = thread::scope(|scope| {
            thread::Builder::new().stack_size(size).spawn_scoped(scope, run).map(|it| it.join())
        });
        if let Ok(result) = joined {
            return result.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    }
    work.expect("no thread started")()
}
