//! The command line with the example library's refiner compiled in, to compare the two ways of running it.

use bittp_exchange as _;

fn main() -> std::process::ExitCode {
    bittp::main()
}
