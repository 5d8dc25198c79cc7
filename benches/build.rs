//! Writes each workload out as native Rust.

use std::path::Path;

use workloads::Workload;

const LARGEST: usize = 64_000;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var_os("CARGO_FEATURE_PEERS").is_none() {
        return Ok(());
    }
    let has_largest = std::env::var_os("CARGO_FEATURE_LARGEST").is_some();
    let native = |(mix, steps)| {
        let scan = Workload::new(mix, steps).rust();
        format!("Native {{ mix: Mix::{mix:?}, steps: {steps}, scan: {scan} }}")
    };
    let wanted = workloads::ALL.into_iter().filter(|&(_, steps)| has_largest || steps < LARGEST);
    let scans: Vec<_> = wanted.map(native).collect();
    let folder = std::env::var_os("OUT_DIR").unwrap_or_default();
    std::fs::write(Path::new(&folder).join("native.rs"), format!("[{}]", scans.join(",\n")))
}
