//! Links for QEMU's machines, with the `memory.x` of the architecture.

fn main() {
    let architecture = std::env::var("CARGO_CFG_TARGET_ARCH").unwrap();
    if std::env::var("CARGO_CFG_TARGET_OS").unwrap() == "none" {
        println!("cargo::rustc-link-search={}/memory/{architecture}", env!("CARGO_MANIFEST_DIR"));
        if architecture == "riscv32" {
            println!("cargo::rustc-link-arg=-Tmemory.x");
        }
        println!("cargo::rustc-link-arg=-Tlink.x");
    }
    println!("cargo::rerun-if-changed=memory");
}
