//! Lets a board's `memory.x` include `partitions.x`.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=partitions.x");
}
