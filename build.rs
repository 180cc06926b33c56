//! Fetches the map library, which is in no crate, for the binary to embed.
//!
//! Without it the build still succeeds: the files are left empty, and the pages say that they
//! have no map.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const MANIFESTS: [&str; 2] = ["package.json", "package-lock.json"];
const LIBRARY: [&str; 4] =
    ["dist/maplibre-gl.mjs", "dist/maplibre-gl-worker.mjs", "dist/maplibre-gl.css", "LICENSE.txt"];

fn main() -> io::Result<()> {
    for manifest in MANIFESTS {
        println!("cargo::rerun-if-changed={manifest}");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    let embedded = out.join("maplibre");
    fs::create_dir_all(&embedded)?;
    let target = |file: &str| embedded.join(file.trim_start_matches("dist/"));
    match install(&out) {
        Ok(package) => {
            LIBRARY.iter().try_for_each(|file| fs::copy(package.join(file), target(file)).map(drop))
        }
        Err(error) => {
            println!(
                "cargo::warning=the pages will have lists but no map, as npm could not fetch \
                 MapLibre ({error}); mend that, then `cargo clean -p hinan` and build again"
            );
            LIBRARY.iter().try_for_each(|file| fs::write(target(file), ""))
        }
    }
}

/// Installs the locked version under `out`, since a build may not write to its sources.
fn install(out: &Path) -> io::Result<PathBuf> {
    for manifest in MANIFESTS {
        fs::copy(manifest, out.join(manifest))?;
    }
    let npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" })
        .args(["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline"])
        .args(["--no-audit", "--no-fund", "--fetch-retries=1"])
        .current_dir(out)
        .output()?;
    if !npm.status.success() {
        let complaint = String::from_utf8_lossy(&npm.stderr);
        let first_error = complaint.lines().find(|line| line.contains("error"));
        return Err(io::Error::other(first_error.map_or(npm.status.to_string(), str::to_owned)));
    }
    Ok(out.join("node_modules/maplibre-gl"))
}
