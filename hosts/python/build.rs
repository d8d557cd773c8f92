//! Gives the package the two modules that it shares with subprocess plugins. `pyproject.toml` takes them from `OUT_DIR`.

use std::error::Error;
use std::path::Path;

const SHARED_MODULES: [(&str, &str); 2] = [("bittp.py", "_plugin.py"), ("dimod_solver.py", "_dimod.py")];

fn main() -> Result<(), Box<dyn Error>> {
    for (source, module) in SHARED_MODULES {
        let source = Path::new("../../plugins/bridge/python").join(source);
        println!("cargo::rerun-if-changed={}", source.display());
        std::fs::copy(source, Path::new(&std::env::var("OUT_DIR")?).join(module))?;
    }
    // Python's own functions are there only once it loads the module, and Apple's linker must be told so.
    if std::env::var("CARGO_CFG_TARGET_OS")? == "macos" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-undefined,dynamic_lookup");
    }
    Ok(())
}
