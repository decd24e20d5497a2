//! Output files that are either whole or untouched.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

/// As many links as Linux follows.
const MAX_LINKS: usize = 40;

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
            ensure!(!file.path.is_symlink() || file.is_stream(), "its links go round in a circle");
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
                if keep_owner(draft.as_file(), &old).is_err() {
                    // Only root can give a file away. Writing into the old one keeps its owner.
                    return Ok(fs::write(&self.path, contents)?);
                }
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

#[cfg(unix)]
fn keep_owner(draft: &fs::File, old: &fs::Metadata) -> std::io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    fchown(draft, Some(old.uid()), Some(old.gid()))
}

#[cfg(not(unix))]
fn keep_owner(_draft: &fs::File, _old: &fs::Metadata) -> std::io::Result<()> {
    Ok(())
}

/// Where writing to `path` leads, even through a link to a file that is not there yet.
fn resolved(path: &Path) -> PathBuf {
    if path.exists() {
        return path.canonicalize().unwrap_or_else(|_| path.to_owned());
    }
    let follow = |link: &PathBuf| Some(folder(link).join(link.read_link().ok()?));
    let end = std::iter::successors(Some(path.to_owned()), follow)
        .take(MAX_LINKS)
        .last()
        .unwrap_or_default();
    let in_folder = || Some(folder(&end).canonicalize().ok()?.join(end.file_name()?));
    in_folder().unwrap_or(end)
}
