//! The flags that say where results go.

use std::path::{Path, PathBuf};

use anyhow::Result;
use askama::Template;
use clap::Args;

use super::Console;
use crate::output::file::OutputFile;
use crate::report::Page;

#[derive(Args, Debug, Default)]
pub(super) struct Outputs {
    /// Print JSON in place of the table
    #[arg(long)]
    pub(super) json: bool,
    /// Write time series at log-spaced checkpoints
    #[arg(long, value_name = "FILE")]
    pub(super) csv: Option<PathBuf>,
    /// Write a page of charts that needs no network
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
}

/// The files asked for, all known to be writable.
pub(super) struct Files {
    csv: Option<OutputFile>,
    report: Option<OutputFile>,
}

impl Outputs {
    pub(super) fn claim(&self, market: Option<&Path>) -> Result<Files> {
        let mut taken: Vec<&Path> = market.into_iter().filter(|market| market.exists()).collect();
        let csv = self.csv.as_deref().map(|path| OutputFile::claim(path, &taken)).transpose()?;
        taken.extend(self.csv.as_deref());
        Ok(Files {
            csv,
            report: self
                .report
                .as_deref()
                .map(|path| OutputFile::claim(path, &taken))
                .transpose()?,
        })
    }
}

impl Files {
    pub(super) fn write_csv(&self, series: impl FnOnce() -> Result<Vec<u8>>) -> Result<()> {
        self.csv.as_ref().map_or(Ok(()), |file| file.write(&series()?))
    }

    pub(super) fn write_report(
        &self,
        console: &Console<'_>,
        page: impl FnOnce() -> Result<Page>,
    ) -> Result<()> {
        let Some(file) = &self.report else { return Ok(()) };
        let mut page = page()?;
        page.command.clone_from(&console.command);
        file.write(page.render()?.as_bytes())
    }
}
