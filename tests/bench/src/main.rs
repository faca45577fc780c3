//! Times primop beside all its peers. See `docs/performance.md`.

fn main() -> std::process::ExitCode {
    let groups = [
        primop_bench_own::rows(),
        primop_bench_lua::rows(),
        primop_bench_js::rows(),
        primop_bench_rhai::rows(),
        primop_bench_rest::rows(),
    ];
    let reports = [
        primop_bench_own::CALL_SITE,
        primop_bench_rest::FIRST_PROGRAM,
        primop_bench_rest::BUILD_COST,
    ];
    primop_bench_shared::main(groups.into_iter().flatten().collect(), &reports)
}
