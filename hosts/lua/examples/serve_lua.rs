//! Serves three requests at once from one Lua. Each waits in an async builtin, which suspends only
//! its own coroutine.
//!
//! ```sh
//! cargo run -p primop-lua --features async --example serve_lua
//! ```

use primop::{AsyncCallback, Registry, Result, builtins, library};
use primop_lua::Install;
use primop_lua::mlua::{Function, Lua};
use std::time::{Duration, Instant};

#[builtins]
mod net {
    use super::{AsyncCallback, Duration, Result};

    /// Stands in for a request to another server, which answers after `delay`.
    #[builtin]
    async fn fetch(path: &str, delay: Duration) -> String {
        tokio::time::sleep(delay).await;
        format!("the page at {path}")
    }

    /// Gives what `work` returns, or nil if that takes longer than `limit`.
    #[builtin]
    async fn timeout(limit: Duration, work: AsyncCallback<(), String>) -> Result<Option<String>> {
        tokio::time::timeout(limit, work.call(())).await.ok().transpose()
    }
}

const HANDLER: &str = r#"
---@param path string
---@param delay number
---@return string
return function(path, delay)
    local page = net.timeout(0.25, function() return net.fetch(path, delay) end)
    return page or ("gave up on " .. path)
end
"#;

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let lua = Lua::new();
    let registry = Registry::builder().add(library![mod net]).build()?;
    Install::new(&registry).namespace("net").into_lua(&lua)?;
    let handler: Function = lua.load(HANDLER).eval()?;

    let start = Instant::now();
    let serve = async |path: &str, delay: f64| {
        let answer: String = handler.call_async((path, delay)).await?;
        println!("{:>4} ms  {answer}", start.elapsed().as_millis());
        Ok::<_, primop_lua::mlua::Error>(())
    };
    tokio::try_join!(serve("/stuck", 60.0), serve("/slow", 0.2), serve("/quick", 0.1))?;
    Ok(())
}
