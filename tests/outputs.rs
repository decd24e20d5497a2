//! `sweep`, CSV files and reports.

use crate::support::cli::{Folder, MARKET, host_sim};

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
