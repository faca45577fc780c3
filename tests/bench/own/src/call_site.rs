//! The machine code that one use of `call_with` adds to a VM.

use crate::val::Val;
use primop::{Builtin, Context, Result};
use primop_bench_shared::Report;
use std::hint::black_box;
use std::io;
use std::process::Command;

pub const CALL_SITE: Report = Report { name: "size: a call site", builds: false, print };

#[unsafe(no_mangle)]
#[inline(never)]
fn primop_bench_call_site(builtin: &Builtin, context: &mut Context, args: &[Val]) -> Result<Val> {
    builtin.call_with(&mut (), context, args)
}

fn print() -> io::Result<()> {
    black_box(primop_bench_call_site as fn(&Builtin, &mut Context, &[Val]) -> Result<Val>);
    let output = (Command::new("nm").arg("-P").arg(std::env::current_exe()?).output())
        .map_err(|error| io::Error::other(format!("cannot run nm: {error}")))?;
    let size = String::from_utf8_lossy(&output.stdout).lines().find_map(|line| {
        let size = line.strip_prefix("primop_bench_call_site ")?.split_whitespace().nth(2)?;
        u64::from_str_radix(size, 16).ok()
    });
    let size = size.ok_or_else(|| io::Error::other("nm gives no size for the call site"))?;
    println!("| size | bytes |\n| --- | --- |\n| a call site, on a VM's own enum | {size} |\n");
    Ok(())
}
