//! Tells the crate which Python it is built for, as `Py_3_12`, `Py_LIMITED_API` and the like.

fn main() {
    pyo3_build_config::use_pyo3_cfgs();
}
