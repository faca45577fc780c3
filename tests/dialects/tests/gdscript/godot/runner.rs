//! Runs calls in the engine. Values travel in its binary format, which keeps every bit of a float.

use super::Call;
use crate::Session;
use primop::Value;
use std::collections::BTreeSet;
use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub const ENGINE: &str = "godot3-server";
const MARK: &str = "<~~>";

/// A failed call leaves its function with null, so each result comes wrapped in an Array.
const MAIN: &str = r#"extends SceneTree
func _init():
    quit()
    var file = File.new()
    file.open("calls", File.READ)
    printraw("<~~>")
    while file.get_position() < file.get_len():
        var next = bytes2var(file.get_buffer(file.get_32()))
        var reply = call(next[0], next[1])
        printraw("<~~>", var2bytes(reply).hex_encode(), "<~~>")
"#;

pub struct Reply {
    /// `None` if the call failed.
    pub result: Option<Value>,
    pub printed: String,
}

pub fn is_installed() -> bool {
    Command::new(ENGINE).arg("--version").output().is_ok()
}

pub fn run(calls: &[Call]) -> Vec<Reply> {
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("godot-{}", std::process::id()));
    let mut session = Session::new();
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("main.gd"), script(calls)).unwrap();
    std::fs::write(folder.join("calls"), encode(&mut session, calls)).unwrap();
    let mut engine = Command::new(ENGINE);
    engine.args(["-s", "main.gd"]).current_dir(&folder).env("HOME", &folder).stderr(Stdio::null());
    let stdout = engine.output().unwrap().stdout;
    std::fs::remove_dir_all(&folder).unwrap();

    let stdout = String::from_utf8_lossy(&stdout);
    let parts: Vec<_> = stdout.split(MARK).skip(1).collect();
    let reply = |[printed, hex]: &[&str; 2]| {
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let bytes: Vec<_> = (0..hex.len()).step_by(2).map(byte).collect();
        let wrapped = session.call("bytes2var", &[bytes[..].into()]);
        // What we cannot decode, such as a lone surrogate, stands as its bytes.
        let result = wrapped.map_or(Some(bytes[..].into()), |it| Some(it.to::<(Value,)>().ok()?.0));
        Reply { result, printed: (*printed).to_owned() }
    };
    let replies: Vec<_> = parts.as_chunks().0.iter().map(reply).collect();
    if let Some(Call { name, args }) = calls.get(replies.len()) {
        panic!("the engine stopped at call {}: {name}{args:?}", replies.len());
    }
    replies
}

/// Arguments pass through untyped variables, so that the compiler neither checks nor folds a call.
fn script(calls: &[Call]) -> String {
    let shapes: BTreeSet<_> = calls.iter().map(|call| (call.name, call.args.len())).collect();
    let mut script = MAIN.to_owned();
    for (name, count) in shapes {
        let args = (0..count).map(|index| format!("a[{index}]")).collect::<Vec<_>>().join(", ");
        writeln!(script, "func {name}_{count}(a):\n    return [{name}({args})]").unwrap();
    }
    script
}

fn encode(session: &mut Session, calls: &[Call]) -> Vec<u8> {
    let mut file = Vec::new();
    for Call { name, args } in calls {
        let call = vec![format!("{name}_{}", args.len()).into(), Value::from(args.clone())];
        let bytes: Box<[u8]> = session.ok("var2bytes", &[call.into()]).to().unwrap();
        file.extend((bytes.len() as u32).to_le_bytes());
        file.extend(bytes);
    }
    file
}
