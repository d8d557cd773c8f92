//! Takes the Rust code out of CONTRIBUTING.md, so that the tests compile and run it.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=../CONTRIBUTING.md");
    let page = std::fs::read_to_string("../CONTRIBUTING.md")?.replace("\r\n", "\n");
    let code: String = page.split("```rust\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    // Whoever follows the page has a sampler of that name already.
    let code = code.replace("name = \"threshold\"", "name = \"from-the-page\"");
    Ok(std::fs::write(std::path::Path::new(&std::env::var("OUT_DIR")?).join("contributing.rs"), code)?)
}
