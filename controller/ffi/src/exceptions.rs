//! Keeps floating-point exceptions from the host.
//!
//! The kernel's own arithmetic raises none but inexact and underflow. A compiler may still divide in
//! the unused lanes of a vector register, so on chips with vectors each call masks the exceptions,
//! and puts the host's masks and flags back.

/// Runs `body` with every exception masked, and drops the flags that it raises.
#[inline(always)]
pub(crate) fn held<T>(body: impl FnOnce() -> T) -> T {
    let hosts = register::read();
    register::write(register::masked(hosts));
    let result = apart(body);
    register::write(hosts);
    result
}

/// A call of its own, so that no arithmetic moves past the writes.
#[inline(never)]
fn apart<T>(body: impl FnOnce() -> T) -> T {
    body()
}

#[cfg(target_feature = "sse")]
mod register {
    use core::arch::asm;

    pub(super) fn read() -> u32 {
        let mut mxcsr = 0u32;
        // SAFETY: it writes four bytes to `mxcsr`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut mxcsr, options(nostack)) };
        mxcsr
    }

    pub(super) fn masked(mxcsr: u32) -> u32 {
        mxcsr | 0x1f80
    }

    pub(super) fn write(mxcsr: u32) {
        // SAFETY: the value is the host's own, or that with the masks that Rust assumes.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const mxcsr, options(nostack)) };
    }
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod register {
    use core::arch::asm;

    /// The control register, and the flags.
    pub(super) fn read() -> [u64; 2] {
        let (control, flags);
        // SAFETY: it only reads.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) flags, options(nostack))
        };
        [control, flags]
    }

    pub(super) fn masked([control, flags]: [u64; 2]) -> [u64; 2] {
        [control & !0x9f00, flags]
    }

    pub(super) fn write([control, flags]: [u64; 2]) {
        // SAFETY: the values are the host's own, or those with the traps off as Rust assumes.
        unsafe {
            asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) flags, options(nostack))
        };
    }
}

#[cfg(not(any(target_feature = "sse", all(target_arch = "aarch64", target_feature = "neon"))))]
mod register {
    #[derive(Clone, Copy)]
    pub(super) struct Untouched;

    pub(super) fn read() -> Untouched {
        Untouched
    }

    pub(super) fn masked(_: Untouched) -> Untouched {
        Untouched
    }

    pub(super) fn write(_: Untouched) {}
}
