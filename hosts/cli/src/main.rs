//! The `bittp` program.

fn main() -> std::process::ExitCode {
    bittp::main()
}
