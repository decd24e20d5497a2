//! Output files that are either whole or untouched.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// A path that was found writable before the work began.
#[derive(Debug)]
pub struct OutputFile {
    /// With links followed, so that the file is replaced and not a link to it.
    path: PathBuf,
}

impl OutputFile {
    /// `taken` are the other files that the command reads or writes.
    pub fn claim(path: &Path, taken: &[&Path]) -> Result<Self> {
        let file = Self { path: resolved(path) };
        let probe = || -> Result<()> {
            ensure!(
                !file.path.is_dir() && !path.to_string_lossy().ends_with('/'),
                "it is a folder"
            );
            ensure!(
                taken.iter().all(|other| resolved(other) != file.path),
                "the command already uses that file"
            );
            if file.path.is_file() {
                OpenOptions::new().append(true).open(&file.path)?;
            }
            if !file.is_stream() {
                ensure!(folder(&file.path).is_dir(), "its folder does not exist");
                file.draft().map_err(|error| std::io::Error::from(error.kind()))?;
            }
            Ok(())
        };
        probe().with_context(|| format!("cannot write {}", path.display()))?;
        Ok(file)
    }

    pub fn write(&self, contents: &[u8]) -> Result<()> {
        let replace = || -> Result<()> {
            if self.is_stream() {
                return Ok(fs::write(&self.path, contents)?);
            }
            let mut draft = self.draft()?;
            draft.write_all(contents)?;
            draft.as_file().sync_all()?;
            if let Ok(old) = fs::metadata(&self.path) {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.persist(&self.path)?;
            Ok(())
        };
        replace().with_context(|| format!("cannot write {}", self.path.display()))
    }

    /// A pipe or a device, which must be written and not replaced.
    fn is_stream(&self) -> bool {
        self.path.exists() && !self.path.is_file()
    }

    fn draft(&self) -> std::io::Result<NamedTempFile> {
        // Opened by hand, because the crate would make it private to its owner.
        let open = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        tempfile::Builder::new().make_in(folder(&self.path), open)
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn resolved(path: &Path) -> PathBuf {
    let in_folder = || Some(folder(path).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
