//! What the README's first program adds to a release build that only prints.

use crate::project::Project;
use primop_bench_shared::Report;
use std::io;

pub const FIRST_PROGRAM: Report = Report { name: "first program", builds: true, print };

fn print() -> io::Result<()> {
    let project = Project::new()?;
    let [_, bare] = project.build(r#"fn main() { println!("-2") }"#, "-2\n")?;
    let [_, first] = project.build(include_str!("../../../../examples/quickstart.rs"), "-2\n")?;
    println!("The README's first program adds {:.0} KB, stripped.\n", (first - bare) / 1e3);
    Ok(())
}
