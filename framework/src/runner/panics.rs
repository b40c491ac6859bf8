//! Turns a panic into a message, in place of Rust's own report.

use std::any::Any;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex, Once, PoisonError};

use crate::Map;

/// The calls to [`catch`] that are under way. A pass may panic on one of rayon's threads, so this
/// cannot be kept for each thread.
static CATCHING: AtomicUsize = AtomicUsize::new(0);
/// Where in the source each message came from.
static PLACES: LazyLock<Mutex<Map<String, String>>> = LazyLock::new(Mutex::default);

/// Runs `work`. If it panics, gives the message and its place in the source.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(install_hook);
    CATCHING.fetch_add(1, Ordering::SeqCst);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.fetch_sub(1, Ordering::SeqCst);
    result.map_err(|payload| {
        let message = message(&*payload);
        match PLACES.lock().unwrap_or_else(PoisonError::into_inner).get(message) {
            Some(place) => format!("{message} (at {place})"),
            None => message.to_owned(),
        }
    })
}

fn install_hook() {
    let standard = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        if let Some(place) = info.location() {
            let mut places = PLACES.lock().unwrap_or_else(PoisonError::into_inner);
            places.insert(message(info.payload()).to_owned(), place.to_string());
        }
        let wants_backtrace = std::env::var_os("RUST_BACKTRACE").is_some_and(|it| it != "0");
        if CATCHING.load(Ordering::SeqCst) == 0 {
            standard(info);
        } else if wants_backtrace {
            // One is enough: a reducer meets the same panic thousands of times.
            static FIRST: Once = Once::new();
            FIRST.call_once(|| standard(info));
        }
    }));
}

fn message(payload: &(dyn Any + Send)) -> &str {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    formatted.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}
