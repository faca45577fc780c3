fn main() -> std::process::ExitCode {
    primop_bench_shared::main(primop_bench_own::rows(), &[primop_bench_own::CALL_SITE])
}
