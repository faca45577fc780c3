//! Times primop beside its peers and prints each ratio. See `docs/performance.md`.

mod build_cost;
mod calls;
mod harness;
#[cfg(feature = "js")]
mod js;
#[cfg(feature = "lua")]
mod lua;
#[cfg(feature = "peers")]
mod peers;
#[cfg(feature = "registry")]
mod registry;
#[cfg(feature = "rhai")]
mod rhai;
#[cfg(any(feature = "js", feature = "rhai"))]
mod scripted;

use harness::Row;
use std::process::ExitCode;

const USAGE: &str = "usage: primop-bench [--instructions] [PART OF A ROW'S NAME]...";

fn rows() -> Vec<Row> {
    let groups = [
        calls::rows(),
        #[cfg(feature = "peers")]
        peers::rows(),
        #[cfg(feature = "registry")]
        registry::rows(),
        #[cfg(feature = "lua")]
        lua::rows(),
        #[cfg(feature = "rhai")]
        rhai::rows(),
        #[cfg(feature = "js")]
        js::rows(),
    ];
    groups.into_iter().flatten().collect()
}

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    if let Some(status) = harness::run_counted(&args, rows) {
        return status;
    }
    let (flags, parts): (Vec<_>, Vec<_>) = args.iter().partition(|arg| arg.starts_with('-'));
    let is_chosen = |name: &str| parts.is_empty() || parts.iter().any(|part| name.contains(*part));
    let chosen: Vec<_> =
        rows().into_iter().enumerate().filter(|(_, row)| is_chosen(row.name)).collect();
    let with_builds = is_chosen(build_cost::NAME);
    if (chosen.is_empty() && !with_builds) || flags.iter().any(|flag| *flag != "--instructions") {
        eprintln!("{USAGE}");
        return ExitCode::from(2);
    }
    let reported = harness::report(chosen, !flags.is_empty());
    match reported.and_then(|()| if with_builds { build_cost::report() } else { Ok(()) }) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}
