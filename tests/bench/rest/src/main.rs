fn main() -> std::process::ExitCode {
    primop_bench_shared::main(
        primop_bench_rest::rows(),
        &[primop_bench_rest::FIRST_PROGRAM, primop_bench_rest::BUILD_COST],
    )
}
