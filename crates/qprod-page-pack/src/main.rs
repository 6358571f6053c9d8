//! Gives the page's module its JavaScript, and compresses it: `qprod-page-pack MODULE.wasm FOLDER`.
//!
//! The compressor is a locked crate and not Node's, so that the page's bytes follow from the source.

use flate2::{Compression, write::GzEncoder};
use std::error::Error;
use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [module, folder] = &Vec::from_iter(std::env::args_os().skip(1).map(PathBuf::from))[..]
    else {
        return Err("give the module and a folder".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).out_name("module").web(true)?.omit_default_module_path(true);
    bindgen.remove_name_section(true).remove_producers_section(true).generate(folder)?;

    let mut packed =
        GzEncoder::new(File::create(folder.join("module.gz"))?, Compression::default());
    packed.write_all(&fs::read(folder.join("module_bg.wasm"))?)?;
    Ok(packed.try_finish()?)
}
