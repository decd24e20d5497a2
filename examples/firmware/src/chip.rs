//! Runs a kernel on the emulated chip, and reports to the host over semihosting.

use core::hint::black_box;

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::{debug, hio};
#[cfg(feature = "defmt")]
use defmt_semihosting as _;

use crate::{Call, Kernel, play};

const TICK_MASK: u32 = 0xff_ffff;
const CALIBRATION_LOOPS: u32 = 500_000;
const PAINT: u32 = 0xc0ff_ee55;

/// The symbol is defined nowhere, so an image with any path to a panic fails to link.
#[cfg(not(feature = "defmt"))]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn a_panic_path_is_linked() -> !;
    }
    a_panic_path_is_linked()
}

/// The logger has panics of its own.
#[cfg(feature = "defmt")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    exit(false)
}

pub fn exit(is_success: bool) -> ! {
    loop {
        debug::exit(if is_success { debug::EXIT_SUCCESS } else { debug::EXIT_FAILURE });
    }
}

/// Prints a name and hex bytes. Standard output is left to `defmt`.
pub fn report(name: &str, bytes: &[u8]) {
    let Ok(mut host) = hio::hstderr() else { exit(false) };
    let digit = |nibble: u8| nibble + if nibble < 10 { b'0' } else { b'a' - 10 };
    let _ = host.write_all(name.as_bytes()).and(host.write_all(b" "));
    bytes.iter().for_each(|byte| _ = host.write_all(&[digit(byte >> 4), digit(byte & 15)]));
    let _ = host.write_all(b"\n");
}

fn ticks(work: &mut dyn FnMut()) -> u32 {
    let start = SYST::get_current();
    work();
    start.wrapping_sub(SYST::get_current()) & TICK_MASK
}

/// The unused stack, as word addresses.
fn free_stack() -> impl Iterator<Item = *mut u32> {
    let top = cortex_m::register::msp::read() as usize - 64;
    (cortex_m_rt::heap_start() as usize / 4..top / 4).map(|word| (4 * word) as *mut u32)
}

#[inline(never)]
pub fn run(market: &controller::Builder<'_>, kernel: &mut dyn Kernel, buffer: &mut [u8]) -> ! {
    let kernel = black_box(kernel);
    let Some(mut timer) = cortex_m::Peripherals::take().map(|core| core.SYST) else { exit(false) };
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(TICK_MASK);
    timer.clear_current();
    timer.enable_counter();
    // SAFETY: two instructions a loop, on one register.
    let calibration = ticks(&mut || unsafe {
        core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) CALIBRATION_LOOPS => _)
    });
    // SAFETY: nothing lives between the heap's start and the stack pointer, and no interrupt is on.
    free_stack().for_each(|word| unsafe { word.write_volatile(PAINT) });

    let (mut total, mut poll, mut worst, mut cancel) = (0u32, 0, 0, 0);
    let mut timed = |kind: Call, call: &mut dyn FnMut()| {
        let taken = ticks(call);
        match kind {
            Call::Cancel => cancel = taken.max(cancel),
            Call::Poll => poll = taken,
            Call::Step => (total, worst) = (total + poll + taken, worst.max(poll + taken)),
        }
    };
    let mut is_sound = kernel.install(market);
    let first = play(kernel, 1, &mut timed);
    let saved = kernel.save(buffer);
    is_sound &= kernel.install(market) && kernel.restore(buffer);
    let second = play(kernel, 2, &mut timed);
    // SAFETY: as above.
    let stack =
        4 * free_stack().skip_while(|word| unsafe { word.read_volatile() } == PAINT).count() as u32;

    #[cfg(feature = "canary")]
    black_box(buffer[saved]);
    let figures = [
        ("first", first),
        ("second", second),
        ("million", calibration),
        ("total", total),
        ("worst", worst),
        ("cancel", cancel),
        ("stack", stack + 64),
        ("state", size_of_val(kernel) as u32),
    ];
    figures.iter().for_each(|(name, value)| report(name, &value.to_be_bytes()));
    report("snapshot", buffer.get(..saved).unwrap_or_default());
    exit(is_sound)
}
