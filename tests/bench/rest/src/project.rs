//! A scratch crate that depends on primop and Rhai, and is built as a user's would be.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use std::{fs, io};

pub struct Project(PathBuf);

impl Project {
    pub fn new() -> io::Result<Self> {
        let bench = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
        let folder = bench.join("target/build-cost");
        fs::create_dir_all(folder.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"program\"\nedition = \"2024\"\n[workspace]\n\
             [dependencies]\nprimop.path = {:?}\nrhai = \"1.27\"\n[profile.release]\nstrip = true\n",
            bench.join("../../core"),
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        Ok(Self(folder))
    }

    /// Builds a program and runs it. Returns the milliseconds that the build took, and the size.
    pub fn build(&self, source: &str, last_output: &str) -> io::Result<[f64; 2]> {
        fs::write(self.0.join("src/main.rs"), source)?;
        let start = Instant::now();
        let mut cargo = Command::new(env!("CARGO"));
        cargo
            .args(["build", "--release", "--quiet", "--target-dir", "target"])
            .current_dir(&self.0);
        let status = cargo.status()?;
        let elapsed = start.elapsed();
        let program =
            self.0.join(format!("target/release/program{}", std::env::consts::EXE_SUFFIX));
        let output = || Command::new(&program).arg("function_0").output().map(|it| it.stdout);
        if !status.success() || !output()?.ends_with(last_output.as_bytes()) {
            return Err(io::Error::other("a generated program failed to build or to answer"));
        }
        Ok([elapsed.as_secs_f64() * 1e3, fs::metadata(program)?.len() as f64])
    }
}
