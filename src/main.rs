//! The `maplabel` command.

mod cli;

use std::process::ExitCode;

use maplabel::ErrorKind;

use cli::exit_code;

/// What a shell reports for a process ended by Ctrl-C: 128 plus the number of SIGINT.
const INTERRUPTED: i32 = 130;

/// A map is a great many small allocations, on several threads. The system's allocator takes
/// some 5% longer over it.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    // Without a handler the program still works; an interrupt then leaves hidden `.part` files.
    let _ = ctrlc::set_handler(|| maplabel::abandon_outputs_and_exit(INTERRUPTED));

    match cli::run() {
        Ok(code) => code,
        Err(error) if error.kind() == ErrorKind::ClosedPipe => ExitCode::SUCCESS,
        Err(error) => {
            cli::console::error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Usage {
                exit_code::BAD_USAGE
            } else {
                exit_code::BAD_DATA
            })
        }
    }
}
