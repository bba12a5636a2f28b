//! The `maplabel` command.

use std::process::ExitCode;

/// A map is a great many small allocations, on several threads. The system's allocator takes
/// some 5% longer over it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    maplabel::run_command(std::env::args_os()).into()
}
