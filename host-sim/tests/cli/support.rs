//! Runs the command line in this process.

use serde_json::Value;
use tempfile::TempDir;

pub struct Output {
    pub code: u8,
    pub stdout: String,
    pub stderr: String,
}

impl Output {
    pub fn json(&self) -> Value {
        assert_eq!(self.code, 0, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn assert_refused(&self, cause: &str) {
        assert_eq!(
            (self.code, self.stdout.as_str()),
            (2, ""),
            "expected {cause:?}: {}",
            self.stderr
        );
        assert!(self.stderr.contains(cause), "expected {cause:?} in: {}", self.stderr);
        assert!(self.stderr.len() < 500, "{}", self.stderr);
    }
}

pub fn host_sim(line: &str) -> Output {
    Folder::new().host_sim(line)
}

/// A scratch folder. In a command line, `@name` is the path of a file in it.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn with_market(bytes: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        std::fs::write(folder.path("market.toml"), bytes).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn host_sim(&self, line: &str) -> Output {
        let word = |word: &str| {
            word.strip_prefix('@').map_or(word.into(), |name| self.path(name).into_os_string())
        };
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let code = host_sim::main(
            ["host-sim"].into_iter().chain(line.split_whitespace()).map(word),
            &mut stdout,
            &mut stderr,
        );
        Output {
            code,
            stdout: String::from_utf8(stdout).unwrap(),
            stderr: String::from_utf8(stderr).unwrap(),
        }
    }
}

/// The mean of a figure, from the JSON of a comparison.
pub fn mean(json: &Value, policy: &str, figure: &str) -> f64 {
    let results = json["results"].as_array().unwrap();
    results.iter().find(|result| result["policy"] == policy).unwrap()[figure]["mean"]
        .as_f64()
        .unwrap()
}

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, share: f64) {
    assert!(
        (measured / expected - 1.0).abs() <= share,
        "{measured} is not within {share} of {expected}"
    );
}

pub const MARKET: &str = r#"name = "mine"
arrivals = "bernoulli"
holding_cost = 0.01
links = [["rider", "car"], ["rider", "van"]]

[[customers]]
name = "rider"
price = [2.0, 10.0]
curve = { shape = "linear", peak = 1.0 }

[[servers]]
name = "car"
price = [1.0, 5.0]
curve = { shape = "table", points = [[1.0, 0.0], [3.0, 0.5], [5.0, 0.75]] }

[[servers]]
name = "van"
price = [1.0, 6.0]
curve = { shape = "power", peak = 0.5, exponent = 2.0 }

[[phases]]
from = 1000
factors = { rider = 0.5 }

[[phases]]
from = 2000
factors = { car = 0.25 }
"#;
