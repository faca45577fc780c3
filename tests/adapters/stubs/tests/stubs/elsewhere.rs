//! A type that one dialect gives members, and another only passes around.

use crate::{assert_has, export};
use primop::{Object, Record, builtin, builtins};

#[derive(Object)]
struct Moment(i64);

#[derive(Object)]
struct Zone;

#[builtins(dialect = "clock")]
impl Moment {
    #[builtin(getter)]
    fn seconds(&self) -> i64 {
        self.0
    }
    #[builtin]
    fn zone(&self) -> Zone {
        Zone
    }
}

#[builtin(dialect = "clock")]
fn now() -> Moment {
    Moment(0)
}

#[derive(Record)]
struct Options {
    force: bool,
}

#[builtin(dialect = "disk")]
fn save(data: &[u8], options: Options) -> Moment {
    Moment(data.len() as i64 + i64::from(options.force))
}

#[builtin(dialect = "disk")]
fn space() -> i64 {
    0
}

#[test]
fn a_type_keeps_the_members_of_its_own_dialect() {
    let disk = |format| export(format, &["--dialect", "disk", "--module", "disk"]);
    assert_has(&disk("luau"), &["data: string | buffer", "seconds: number", "type Zone with"]);
    assert_has(&disk("luals"), &["---@field seconds integer", "---@class Zone"]);
    assert_has(&disk("typescript"), &["get seconds()", "export interface Zone"]);
}
