//! Turns the panic of another crate's parser, on a damaged file, into a fault.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::fault::{DAMAGED, Outcome, refuse};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// Whatever `parse` has touched must be dropped if this fails.
pub(crate) fn guarded<T>(parse: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
    // Every other panic is still reported as it was.
    static QUIET_HOOK: Once = Once::new();
    QUIET_HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                report(panic);
            }
        }));
    });

    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| refuse(format!("it contradicts itself; {DAMAGED}")))
}
