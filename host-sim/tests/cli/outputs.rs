//! `sweep`, CSV files and reports.

use crate::support::{Folder, MARKET, host_sim};

const QUICK: &str = "--horizon 3000 --runs 3";

#[test]
fn each_step_of_a_sweep_is_the_run_with_that_setting() {
    for (name, value, flag) in [
        ("gamma", "1/8", "--gamma 1/8"),
        ("holding-cost", "0.5", "--holding-cost 0.5"),
        ("cap", "2", "--max-queue 2"),
        ("probe_scale", "0.05", "--set probe_scale=0.05"),
    ] {
        let sweep =
            host_sim(&format!("sweep kinks --vary {name} --values 1,{value} {QUICK} --json"))
                .json();
        let run = host_sim(&format!("run kinks {flag} {QUICK} --json")).json();
        assert_eq!(sweep["steps"][1]["results"], run["results"]);
        assert_ne!(sweep["steps"][0]["results"], run["results"]);
    }
    let sweep = host_sim("sweep kinks --vary horizon --values 100,1e3 --json").json();
    assert_eq!(sweep["steps"][1]["horizon"], 1000);
    host_sim("sweep kinks --vary gama --values 1").assert_refused("did you mean \"gamma\"?");
    host_sim("sweep kinks --vary gamma --values 0.1,7").assert_refused("gamma = 7");
}

#[test]
fn the_csv_ends_at_the_results_and_keeps_names_as_text() {
    for name in ["=1+1", "+a", "-a, b", "@a"] {
        let folder = Folder::with_market(MARKET.replace("mine", name));
        let json = folder
            .host_sim(&format!("run @market.toml {QUICK} --policy threshold --json --csv @out.csv"))
            .json();
        let text = folder.read("out.csv");
        assert!(text.starts_with(
            "market,policy,slot,cost,cost_ci95,regret,regret_ci95,avg_queue,avg_queue_ci95,profit,"
        ));
        let rows: Vec<_> =
            csv::Reader::from_reader(text.as_bytes()).into_records().map(Result::unwrap).collect();
        let last = rows.last().unwrap();
        assert_eq!((&last[0], &last[2]), (format!("'{name}").as_str(), "3000"));
        assert!(
            (last[3].parse::<f64>().unwrap()
                - json["results"][0]["cost"]["mean"].as_f64().unwrap())
            .abs()
                < 1e-9
        );
        assert!((40..80).contains(&rows.len()));
    }
}

#[test]
fn a_report_keeps_names_as_text_and_changes_no_result() {
    let market = MARKET
        .replace("mine", "</title><img>")
        .replace("{ car", "{ \"car\"")
        .replace("\"car\"", "\"<script>\"");
    let folder = Folder::with_market(market);
    for command in [
        "run @market.toml --horizon 3000",
        "sweep @market.toml --vary gamma --values 0.1,0.15 --horizon 1",
        "verify @market.toml --horizon 1e5",
    ] {
        let plain = folder.host_sim(&format!("{command} --json")).json();
        assert_eq!(folder.host_sim(&format!("{command} --json --report @out.html")).json(), plain);
        let page = folder.read("out.html").replace("http://www.w3.org/2000/svg", "");
        assert!(
            page.contains("&lt;script&gt;")
                && page.contains(&format!("host-sim {}", &command[..3]))
        );
        assert!(["<script", "<img", "http", "NaN"].iter().all(|text| !page.contains(text)));
    }
}

#[test]
fn a_path_that_cannot_be_written_is_refused_before_the_work() {
    let folder = Folder::with_market(MARKET);
    for (flags, cause) in [
        ("--csv @missing/out.csv", "its folder does not exist"),
        ("--report @", "it is a folder"),
        ("--report @market.toml", "already uses that file"),
        ("--csv @out --report @out", "already uses that file"),
    ] {
        // This would run for years if it started.
        folder.host_sim(&format!("run @market.toml --horizon 1e15 {flags}")).assert_refused(cause);
    }
    assert_eq!(folder.read("market.toml"), MARKET);
}

#[test]
fn a_dash_is_standard_output() {
    let line = format!("run single-link --policy adaptive {QUICK}");
    assert!(host_sim(&format!("{line} --csv -")).stdout.starts_with("market,policy,"));
    assert!(
        host_sim(&format!("{line} --report -"))
            .stdout
            .to_lowercase()
            .starts_with("<!doctype html>")
    );
    host_sim(&format!("{line} --csv - --json")).assert_refused("standard output");
}

#[cfg(unix)]
#[test]
fn a_dangling_link_is_written_through_and_a_replaced_file_keeps_its_owner_and_mode() {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

    let (folder, line) =
        (Folder::new(), format!("run single-link --policy adaptive {QUICK} --csv @link.csv"));
    let target = folder.path("target.csv");
    symlink("target.csv", folder.path("link.csv")).unwrap();
    assert_eq!(folder.host_sim(&line).code, 0);
    assert!(
        folder.path("link.csv").is_symlink() && folder.read("target.csv").starts_with("market,")
    );

    fs::write(&target, "old").unwrap();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away. For anyone else the owner is kept trivially.
    let _ = chown(&target, Some(1234), Some(1234));
    let identity =
        || fs::metadata(&target).map(|file| (file.uid(), file.gid(), file.mode())).unwrap();
    let before = identity();
    assert_eq!(folder.host_sim(&line).code, 0);
    assert!(identity() == before && folder.read("target.csv").starts_with("market,"));
}

#[test]
fn one_run_has_no_interval() {
    let folder = Folder::new();
    let json = folder
        .host_sim("run single-link --policy adaptive --horizon 100 --runs 1 --json --csv @out.csv")
        .json();
    assert!(
        ["cost", "profit", "avg_queue"]
            .iter()
            .all(|figure| json["results"][0][figure]["ci95"].is_null())
    );
    let text = folder.read("out.csv");
    let cells =
        |line: Option<&str>| line.unwrap().split(',').map(str::to_owned).collect::<Vec<_>>();
    for (heading, cell) in cells(text.lines().next()).iter().zip(cells(text.lines().last())) {
        assert_eq!(heading.ends_with("_ci95"), cell.is_empty(), "{heading}");
    }
}
