//! Links with cortex-m-rt's script, which takes `memory.x` from the chip's folder.

fn main() {
    let chip = cfg_select! { feature = "rc" => "rc", feature = "qemu" => "qemu", _ => "c8" };
    println!("cargo::rustc-link-search={}/memory/{chip}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rustc-link-arg=-Tlink.x");
    // Functions that come out the same share their code.
    println!("cargo::rustc-link-arg=--icf=all");
    println!("cargo::rerun-if-changed=memory");
}
