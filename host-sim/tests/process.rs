//! What needs the real binary.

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
