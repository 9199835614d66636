//! Compiles the two shared libraries that the crate embeds, since `cargo install` installs only
//! executables. Their crates have no third-party dependency, so one `rustc` call builds each.

use std::env::var;
use std::{error::Error, fs, process::Command};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Starts to compile the crate whose `links` name is `name`.
fn rustc(name: &str, kind: &str, output: &str, more: &[&str]) -> Outcome<std::process::Child> {
    let (source, out) = (var(format!("DEP_{}_SOURCE", name.to_uppercase()))?, var("OUT_DIR")?);
    println!("cargo::rerun-if-changed={source}");
    let mut command = Command::new(var("RUSTC")?);
    command.current_dir(&out).env("OUT_DIR", var("DEP_SIM73_C_GENERATED")?);
    command.args([
        &format!("{source}/lib.rs"),
        "--crate-name",
        name,
        "--crate-type",
        kind,
        "-o",
        output,
    ]);
    command.args([
        "--edition=2024",
        "--cap-lints=allow",
        "--cfg=embedded",
        "-Copt-level=1",
        "-Cstrip=symbols",
    ]);
    command.args([
        "--target",
        &var("TARGET")?,
        "-L",
        &out,
        &format!("--remap-path-prefix={source}={name}"),
    ]);
    Ok(command
        .args(var("RUSTC_LINKER").map(|linker| format!("-Clinker={linker}")))
        .args(more)
        .spawn()?)
}

fn finish(children: impl IntoIterator<Item = std::process::Child>) -> Outcome {
    children.into_iter().try_for_each(|mut it| {
        if it.wait()?.success() { Ok(()) } else { Err("rustc failed".into()) }
    })
}

fn main() -> Outcome {
    println!("cargo::rerun-if-changed=build.rs");
    let is =
        |key: &str, value: &str| var(format!("CARGO_CFG_TARGET_{key}")).is_ok_and(|it| it == value);
    // An empty library stands for one that this platform does not have.
    for name in ["flex.so", "flex-long.so", "shim.so"] {
        fs::write(format!("{}/{name}", var("OUT_DIR")?), "")?;
    }
    if !is("OS", "linux") || !is("ENV", "gnu") {
        return Ok(());
    }
    let shim =
        is("ARCH", "x86_64").then(|| rustc("sim73_shim", "cdylib", "shim.so", &["-Cpanic=abort"]));
    finish(shim.transpose()?.into_iter().chain([rustc(
        "sim73_protocol",
        "rlib",
        "libsim73_protocol.rlib",
        &[],
    )?]))?;
    finish([rustc("sim73_driver", "rlib", "libsim73_driver.rlib", &["--extern=sim73_protocol"])?])?;
    let linked = [
        "--extern=sim73_protocol",
        "--extern=sim73_driver",
        "-Clink-arg=-Wl,-soname,libFlexMotion32.so",
    ];
    finish([
        rustc("sim73_c", "cdylib", "flex.so", &linked)?,
        rustc("sim73_c", "cdylib", "flex-long.so", &[&linked[..], &["--cfg=long"]].concat())?,
    ])
}
