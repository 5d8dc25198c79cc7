//! Links with `board.x`, which includes the scripts of the hifive1 crate.

fn main() {
    println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tboard.x");
    // Functions that come out the same share their code.
    println!("cargo::rustc-link-arg=--icf=all");
    println!("cargo::rerun-if-changed=board.x");
}
