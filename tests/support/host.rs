//! The command line under test. Cargo tells a test only where the binaries of its own package are.

fn main() -> std::process::ExitCode {
    bittp::main()
}
