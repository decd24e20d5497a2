//! The pricing kernel as a C library. `include/pricing.h` is made from this crate.
//!
//! # Safety
//! One rule covers every function, and the header opens with it: a pointer is null or valid for
//! its stated length, and a controller takes one call at a time.

#![cfg_attr(target_os = "none", no_std)]
#![allow(clippy::missing_safety_doc)]

mod alarms;
mod books;
mod calendar;
mod calls;
mod code;
mod create;
mod exceptions;
mod explanation;
mod handle;
mod margin;
mod pointers;
mod shorthands;
mod types;

/// A bare-metal static library must name a handler. The kernel has no path to it.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {}
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::{env, fs};

    #[test]
    fn the_header_is_current() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR"));
        let config = cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap();
        let header = cbindgen::Builder::new()
            .with_config(config)
            .with_src(root.join("src/lib.rs"))
            .generate()
            .unwrap();
        let (path, mut fresh) = (root.join("include/pricing.h"), Vec::new());
        header.write(&mut fresh);
        if env::var_os("UPDATE_HEADER").is_some() {
            fs::write(&path, &fresh).unwrap();
        }
        assert!(
            fs::read(path).unwrap() == fresh,
            "run UPDATE_HEADER=1 cargo test -p controller-ffi"
        );
    }
}
