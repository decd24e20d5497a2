//! What needs the real binary.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

#[test]
fn an_interrupted_run_leaves_its_files_whole_and_a_pipe_gets_no_progress_bar() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["old.csv", "old.html"] {
        fs::write(folder.path().join(name), "old").unwrap();
    }
    let mut child = Command::new(env!("CARGO_BIN_EXE_host-sim"))
        .args(
            "run single-link --horizon 1e12 --threads 1 --csv old.csv --report old.html".split(' '),
        )
        .current_dir(&folder)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    thread::sleep(Duration::from_millis(700));
    assert!(child.try_wait().unwrap().is_none());
    child.kill().unwrap();
    assert!(child.wait_with_output().unwrap().stderr.is_empty());
    for name in ["old.csv", "old.html"] {
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), "old");
    }
}

/// A limit on the size of files kills the program in the middle of writing one.
#[cfg(unix)]
#[test]
fn a_write_that_is_cut_short_leaves_the_old_file() {
    for (flag, name) in [("--csv", "old.csv"), ("--report", "old.html")] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), "old").unwrap();
        let output = Command::new("sh")
            .args([
                "-c",
                "ulimit -c 0; ulimit -f 1; exec \"$@\"",
                "sh",
                env!("CARGO_BIN_EXE_host-sim"),
            ])
            .args(["run", "single-link", "--horizon", "1000", flag, name])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(!output.status.success() && !output.stdout.is_empty(), "{output:?}");
        assert_eq!(fs::read_to_string(folder.path().join(name)).unwrap(), "old");
    }
}

#[test]
fn imports_point_down_the_layers() {
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    for source in
        ["src", "core/src", "trip-log/src"].map(|it| Path::new(env!("CARGO_MANIFEST_DIR")).join(it))
    {
        let root = read(&source.join("lib.rs")).replace("pub mod ", "mod ");
        let layers: Vec<_> =
            root.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
        assert!(layers.len() > 3);
        for (height, layer) in layers.iter().enumerate() {
            let mut paths = vec![source.join(layer), source.join(format!("{layer}.rs"))];
            while let Some(path) = paths.pop() {
                paths.extend(path.read_dir().into_iter().flatten().map(|it| it.unwrap().path()));
                let text = if path.is_file() { read(&path) } else { continue };
                let mut imported = text.split("crate::").skip(1).flat_map(first_names);
                let above = imported.find(|name| layers[height + 1..].contains(name));
                assert_eq!(above, None, "{path:?} uses a layer above it");
            }
        }
    }
}

/// The names that a path after `crate::` starts with: one, or each of a list in braces.
fn first_names(path: &str) -> Vec<&str> {
    let paths = path
        .strip_prefix('{')
        .map_or(vec![path], |it| it.split(';').next().unwrap().split(',').collect());
    paths
        .iter()
        .filter_map(|it| it.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next())
        .collect()
}
