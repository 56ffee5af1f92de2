//! Does what `wasm-bindgen --target web --remove-name-section MODULE --out-dir FOLDER` does.
//!
//! That command must have the very version of the crate, and brings a web server and much else with
//! it. This one gets its version from the same lock file, and builds in a fraction of the time.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let [_, module, folder] = &Vec::from_iter(std::env::args())[..] else {
        return Err("usage: bind MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    bindgen.input_path(module).web(true)?.typescript(true).remove_name_section(true);
    Ok(bindgen.generate(folder)?)
}
