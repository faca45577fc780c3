use primop::builtin;

#[builtin]
fn f(
    #[cfg(target_os = "aix")] _aix: i64,
    #[cfg(target_os = "ios")] _ios: i64,
    #[cfg(target_os = "linux")] _linux: i64,
    #[cfg(target_os = "macos")] _macos: i64,
    #[cfg(target_os = "netbsd")] _netbsd: i64,
    #[cfg(target_os = "none")] _none: i64,
    #[cfg(target_os = "redox")] _redox: i64,
    #[cfg(target_os = "solaris")] _solaris: i64,
    #[cfg(target_os = "wasi")] _wasi: i64,
) {}

fn main() {}
