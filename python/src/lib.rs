//! The module `stalsat._native`. It converts values and releases the interpreter lock. The
//! interface that users see is written in Python, in `../stalsat`.

mod convert;
mod domain;
mod maxsat;
mod picture;
mod settings;
mod solver;
mod stop;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use super::convert::check_literals;
    #[pymodule_export]
    use super::domain::check_domain;
    #[pymodule_export]
    use super::maxsat::Problem;
    #[pymodule_export]
    use super::picture::draw;
    #[pymodule_export]
    use super::solver::Core;
    #[pymodule_export]
    use super::stop::Interrupt;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic becomes an exception with its message, so it need not be printed as well.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("VERSION", env!("CARGO_PKG_VERSION"))
    }
}
