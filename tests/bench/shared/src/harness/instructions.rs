//! Counts the instructions of all chosen rows in one run of callgrind, which writes a numbered
//! file each time that the child process leaves `primop_bench_counted`.

use super::row::{Measured, Row, Side};
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::{env, fs, io};

pub(super) const CHILD_FLAG: &str = "--counted";

#[unsafe(no_mangle)]
#[inline(never)]
fn primop_bench_counted(side: &mut Side, count: u64) {
    primop_bench_work(side, count);
    black_box(());
}

/// A function of its own, since callgrind takes one rule for each name.
#[unsafe(no_mangle)]
#[inline(never)]
fn primop_bench_work(side: &mut Side, count: u64) {
    side(count);
    black_box(());
}

/// The difference between a side's two counts leaves out the cost of starting its loop.
pub(super) fn run_as_child(rows: &[Row]) -> io::Result<()> {
    for row in rows {
        for mut side in (row.sides)() {
            side(row.repeats.div_ceil(4));
            primop_bench_counted(&mut side, 1);
            primop_bench_counted(&mut side, 1 + row.repeats);
        }
    }
    Ok(())
}

pub(super) fn count<'a>(
    rows: &'a [Row],
    parts: &[String],
    profiles: Option<&Path>,
) -> io::Result<Vec<Measured<'a>>> {
    let folder = env::temp_dir().join(format!("primop-bench-{}", std::process::id()));
    fs::create_dir_all(&folder)?;
    let measured = run_callgrind(parts, &folder).and_then(|()| {
        rows.iter().enumerate().map(|(index, row)| read(row, index, &folder, profiles)).collect()
    });
    fs::remove_dir_all(&folder)?;
    measured
}

fn run_callgrind(parts: &[String], folder: &Path) -> io::Result<()> {
    let status = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", "--collect-atstart=no"])
        .args(["--toggle-collect=primop_bench_work", "--dump-after=primop_bench_counted"])
        .arg(format!("--callgrind-out-file={}", folder.join("part").display()))
        .arg(env::current_exe()?)
        .arg(CHILD_FLAG)
        .args(parts)
        .status()
        .map_err(|error| io::Error::other(format!("cannot run valgrind: {error}")))?;
    if status.success() { Ok(()) } else { Err(io::Error::other("a row failed under valgrind")) }
}

fn read<'a>(
    row: &'a Row,
    index: usize,
    folder: &Path,
    profiles: Option<&Path>,
) -> io::Result<Measured<'a>> {
    let mut costs = [0.0; 2];
    for (side, label) in ["ours", "peer"].into_iter().enumerate() {
        let [once, often] =
            [1, 2].map(|part| folder.join(format!("part.{}", index * 4 + side * 2 + part)));
        costs[side] = (total(&often)? - total(&once)?) / row.repeats as f64;
        if let Some(profiles) = profiles {
            let name = format!("{} {} {label}", row.name(), row.beside);
            let words = name.split(|c: char| !c.is_alphanumeric()).filter(|it| !it.is_empty());
            fs::create_dir_all(profiles)?;
            // `callgrind_annotate` takes a call that began before the dump for its caller's own cost.
            let profile = fs::read_to_string(often)?.replace("\ncalls=0 ", "\ncalls=1 ");
            fs::write(profiles.join(words.collect::<Vec<_>>().join("-")), profile)?;
        }
    }
    Ok(Measured { row, costs, ratio: costs[0] / costs[1], quartiles: None })
}

fn total(path: &Path) -> io::Result<f64> {
    let text = fs::read_to_string(path)?;
    let total = text.lines().find_map(|line| line.strip_prefix("totals:")?.trim().parse().ok());
    total.ok_or_else(|| io::Error::other(format!("{} has no total", path.display())))
}
