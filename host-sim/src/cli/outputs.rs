//! The flags that say where results go.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Args;

use super::Console;
use crate::output::file::OutputFile;
use crate::report::Page;
use crate::scenario::Scenario;

#[derive(Args, Debug, Default)]
pub(super) struct Outputs {
    /// Print JSON in place of the table
    #[arg(long)]
    pub(super) json: bool,
    /// Write time series at log-spaced checkpoints. - is standard output, in place of the table
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,
    /// Write a page of charts that needs no network. - is standard output, in place of the table
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
}

enum Destination {
    StandardOutput,
    File(OutputFile),
}

/// The outputs asked for, all known to be writable.
pub(super) struct Files {
    csv: Option<Destination>,
    report: Option<Destination>,
}

fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Outputs {
    fn dashes(&self) -> usize {
        self.csv.iter().chain(&self.report).filter(|path| is_dash(path)).count()
    }

    pub(super) fn wants_table(&self) -> bool {
        !self.json && self.dashes() == 0
    }

    /// No output may replace the market's file or its log.
    pub(super) fn claim(&self, market: Option<(&Path, &Scenario)>) -> Result<Files> {
        ensure!(
            self.dashes() + usize::from(self.json) <= 1,
            "only one of --json, --csv and --report can go to standard output"
        );
        let mut taken: Vec<&Path> =
            market.map(|(path, _)| path).into_iter().filter(|path| path.exists()).collect();
        taken.extend(market.and_then(|(_, scenario)| Some(scenario.log.as_ref()?.path.as_path())));
        let claim = |path: &Path, taken: &[&Path]| {
            if is_dash(path) {
                Ok(Destination::StandardOutput)
            } else {
                OutputFile::claim(path, taken).map(Destination::File)
            }
        };
        let csv = self.csv.as_deref().map(|path| claim(path, &taken)).transpose()?;
        taken.extend(self.csv.as_deref());
        Ok(Files {
            csv,
            report: self.report.as_deref().map(|path| claim(path, &taken)).transpose()?,
        })
    }
}

impl Destination {
    fn write(&self, contents: &[u8], console: &mut Console<'_>) -> Result<()> {
        match self {
            Self::StandardOutput => console.print(String::from_utf8_lossy(contents)),
            Self::File(file) => file.write(contents),
        }
    }
}

impl Files {
    /// Makes and writes only what was asked for.
    pub(super) fn write(
        &self,
        console: &mut Console<'_>,
        series: impl FnOnce() -> Result<Vec<u8>>,
        page: impl FnOnce() -> Result<Page>,
    ) -> Result<()> {
        if let Some(destination) = &self.csv {
            destination.write(&series()?, console)?;
        }
        let Some(destination) = &self.report else { return Ok(()) };
        let mut page = page()?;
        page.command.clone_from(&console.command);
        page.warnings.clone_from(&console.warnings);
        destination.write(page.to_string().as_bytes(), console)
    }
}
