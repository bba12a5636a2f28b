//! `maplabel._native`: the thin, private layer between the Python package and the library.
//!
//! Structures cross as JSON text. The package's own modules give them their Python form.

mod convert;
mod map;
mod plot;
mod solve;
mod work;

use std::ffi::OsString;

use pyo3::prelude::*;

/// As in the binary, whose speed the package should have.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pyfunction]
fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| maplabel::run_command(arguments))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<map::Map>()?;
    module.add_class::<map::Placement>()?;
    module.add_function(wrap_pyfunction!(map::settings, module)?)?;
    module.add_function(wrap_pyfunction!(convert::convert, module)?)?;
    module.add_function(wrap_pyfunction!(solve::solve, module)?)?;
    module.add_function(wrap_pyfunction!(plot::place_on_plot, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)
}
