fn main() -> std::process::ExitCode {
    primop_bench_shared::main(primop_bench_rhai::rows(), &[])
}
