//! Makes a wasm file into `game.js` and `game_bg.wasm`, as `wasm-bindgen --target web` would.
//!
//! The lock file keeps it at the version that the wasm was built with. `cargo run --example bind -- FILE FOLDER`

use std::{error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [file, folder] = &arguments[..] else { return Err("give a wasm file and a folder".into()) };
    wasm_bindgen_cli_support::Bindgen::new().input_path(file).out_name("game").web(true)?.generate(folder)?;
    Ok(fs::write(folder.join("package.json"), r#"{"type": "module"}"#)?)
}
