"""Measures the adaptive policy: on the built-in markets, on random ones, and as the horizon grows.

Usage: adaptive_study.py built-in | random [FIRST LAST] | growth    Needs `cargo build --release`.
"""

import json
import math
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

BINARY = Path(__file__).resolve().parents[2] / "target/release/host-sim"
FRESH_SEEDS = (2001, 2100)  # The constants were tuned on seeds under 1,000.


def host_sim(*words: object) -> str:
    command = [str(BINARY), *map(str, words)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def results(market: object, policies: str, runs: int, *flags: object) -> list[dict[str, Any]]:
    output = host_sim("run", market, "--policy", policies, "--runs", runs, "--json", *flags)
    return json.loads(output)["results"]


def built_in() -> None:
    for market in json.loads(host_sim("markets", "--json"))["markets"]:
        adaptive, told = (result["cost"] for result in results(market["name"], "adaptive,told", 20))
        print(f"{market['name']:15} {adaptive['mean']:12,.0f} ± {adaptive['ci95']:<8,.0f} told {told['mean']:,.0f}")


def random_markets(first: int = FRESH_SEEDS[0], last: int = FRESH_SEEDS[1]) -> None:
    ratios: list[tuple[float, int, str]] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "market.toml"
        for seed in range(first, last + 1):
            path.write_text(text := host_sim("markets", "--random", seed))
            adaptive, told = (result["cost"]["mean"] for result in results(path, "adaptive,told", 2))
            ratios.append((adaptive / told, seed, text.splitlines()[0]))
    for motion in ("", "still", "surges", "daily"):
        kept = [entry for entry in ratios if motion in entry[2]]
        if kept:
            median, (worst, seed, _) = statistics.median(entry[0] for entry in kept), max(kept)
            print(f"{motion or 'all':7} {len(kept):3} markets: median {median:.2f}, worst {worst:.2f} (seed {seed})")


def growth() -> None:
    sizes = {10**4: 400, 10**5: 200, 10**6: 100, 10**7: 40, 10**8: 20}
    figures: dict[str, list[float]] = {"regret": [], "avg_queue": []}
    for horizon, runs in sizes.items():
        flags = ("--horizon", horizon, "--holding-cost", horizon**-0.75)
        result = results("single-link", "adaptive", runs, *flags)[0]
        for name, values in figures.items():
            values.append(result[name]["mean"])
    for name, values in figures.items():
        fit = statistics.linear_regression([math.log(t) for t in sizes], [math.log(v) for v in values])
        print(f"{name}: {', '.join(f'{value:,.1f}' for value in values)}; exponent {fit.slope:.3f}")


if __name__ == "__main__":
    studies = {"built-in": built_in, "random": random_markets, "growth": growth}
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*map(int, sys.argv[2:]))
