//! Lets plain cargo link the module on macOS, where Python's own symbols are found only when it is loaded.

fn main() {
    pyo3_build_config::add_extension_module_link_args();
}
