#![no_main]

mod echo;

use primop::Registry;
use primop_cli::Command;
use serde_json::value::RawValue;

fn batch(input: &[u8]) -> String {
    let mut out = Vec::new();
    let command = Command::new().registry(Registry::builder().add(echo::LIBRARY));
    assert!(command.run_with(["batch"], input, &mut out, std::io::sink()) < 2);
    String::from_utf8(out).unwrap()
}

fn call(value: &[u8]) -> Vec<u8> {
    [br#"{"name":"f","args":["#, value, b"]}\n"].concat()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    for reply in batch(&[data, b"\n", &call(data)].concat()).lines() {
        serde_json::from_str::<&RawValue>(reply).unwrap();
        assert!(!reply.starts_with(r#"{"error":{"kind":"panic""#), "{reply}");
        if let Some(value) = reply.strip_prefix(r#"{"ok":"#).and_then(|rest| rest.strip_suffix('}'))
        {
            assert_eq!(batch(&call(value.as_bytes())).trim_end(), reply);
        }
    }
});
