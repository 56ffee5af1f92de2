//! Sets `cfg(native)` where machine code is both asked for and possible.

fn main() {
    let setting = |name: &str| std::env::var(name).ok();
    let is_known =
        matches!(setting("CARGO_CFG_TARGET_ARCH").as_deref(), Some("x86_64" | "aarch64"));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    if is_known && setting("CARGO_CFG_UNIX").and(setting("CARGO_FEATURE_NATIVE")).is_some() {
        println!("cargo::rustc-cfg=native");
    }
}
