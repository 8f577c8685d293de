//! The `pomprove` program.

fn main() -> std::process::ExitCode {
    pomprove::unstable::main()
}
