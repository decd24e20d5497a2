//! Progress bars.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// It shows on a terminal only, and clears itself when dropped.
pub fn bar(work: u64, message: &'static str) -> ProgressBar {
    match ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%, {eta} left") {
        Ok(style) if std::io::stderr().is_terminal() => ProgressBar::new(work)
            .with_style(style)
            .with_message(message)
            .with_finish(ProgressFinish::AndClear),
        _ => ProgressBar::hidden(),
    }
}
