fn main() -> std::process::ExitCode {
    primop_bench_shared::main(primop_bench_rest::rows(), &[primop_bench_rest::BUILD_COST])
}
