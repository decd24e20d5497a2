"""Measures the adaptive policy: on the built-in markets, on random ones, and as the horizon grows.

Usage: adaptive_study.py cities | field [MARKET...] | field-random [FIRST LAST] | memory [MARKET...]
    | memory-random [FIRST LAST] | terms [FIRST LAST] | tidy | random [FIRST LAST] | growth
    | contract [MARKET:SHARE...] | events | week MARKET
Needs `cargo build --release`.
"""

import json
import math
import re
import statistics
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

BINARY = Path(__file__).resolve().parents[2] / "target/release/host-sim"
# The constants were tuned on other seeds than these.
FRESH_SEEDS = (2001, 2100)
FRESH_FIELD_SEEDS = (7000, 7199)
FIELD = ("fare-cap", "late", "slow-drivers", "bursts", "impatient", "street", "regulated")
MEMORY = ("town", "fleet", "slow-pay", "bargain", "loyal", "switching")
# Requests by the hour, with peaks in the morning, at noon and in the evening.
RUSH = [0.4, 0.25, 0.2, 0.15, 0.15, 0.25, 0.7, 1.7, 2.0, 1.1, 0.85, 1.1]
RUSH += [1.5, 1.1, 0.9, 1.0, 1.3, 2.0, 2.2, 1.6, 1.1, 1.0, 0.85, 0.6]


def host_sim(*words: object) -> str:
    command = [str(BINARY), *map(str, words)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def results(market: object, policies: str, runs: int, *flags: object) -> list[dict[str, Any]]:
    output = host_sim("run", market, "--policy", policies, "--runs", runs, "--json", *flags)
    return json.loads(output)["results"]


def over(ours: dict[str, Any], theirs: dict[str, Any]) -> float:
    """One profit as a share of another. Money past the aim is not counted."""
    own, other = (result["profit"]["mean"] - result["past_aim"]["mean"] for result in (ours, theirs))
    return float(1 + (own - other) / abs(other))


def cities() -> None:
    """The gain in money over today's prices on metro, as its rush hours and its terms change."""
    metro = host_sim("markets", "metro")
    rush = re.sub(r"profile = .*", f"profile = {RUSH}", metro, count=metro.count("[[customers]]"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "market.toml"
        for name, text in {
            "in balance": metro,
            "in balance, no fare under today's": metro.replace("[12, 45]", "[18, 45]"),
            "rush hours": rush,
            "rush hours, repriced hourly": rush.replace("links =", "hold = 60\nlinks ="),
        }.items():
            path.write_text(text)
            *others, today = results(path, "adaptive,surge,fixed", 10)
            gains = {result["policy"]: result["money_over"]["fixed"] for result in others}
            unit = today["money"]["mean"]
            shown = (f"{who} {gain['mean'] / unit:+.2%} ± {gain['ci95'] / unit:.2%}" for who, gain in gains.items())
            print(f"{name:35}", ", ".join(shown))


def contract(*entries: str) -> None:
    """Money over today's prices, where each trip pays a fixed share of its fare."""
    for entry in entries or ("metro:0.25", "town:0.3889"):
        market, _, share = entry.partition(":")
        *others, today = results(market, "adaptive,surge,fixed", 8, "--fixed-commission", share, "--seed", 7741)
        shown = (f"{result['policy']} {result['money']['mean'] / today['money']['mean']:.3f}" for result in others)
        print(f"{Path(market).stem:16}", ", ".join(shown))


def singly(text: str) -> list[dict[str, Any]]:
    """Forty runs, each by itself, so that two markets can be compared run against run."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "market.toml"
        path.write_text(text)
        return [results(path, "adaptive", 1, "--seed", seed)[0] for seed in range(7000, 7040)]


def interval(values: list[float]) -> str:
    return f"{statistics.mean(values):+.2%} ± {2.02 * statistics.stdev(values) / math.sqrt(len(values)):.2%}"


def money_gains(ours: list[dict[str, Any]], theirs: list[dict[str, Any]]) -> list[float]:
    return [own["money"]["mean"] / other["money"]["mean"] - 1 for own, other in zip(ours, theirs, strict=True)]


def events() -> None:
    """What it is worth to be told of concerts' events, and what a false warning of each kind costs."""
    concerts = host_sim("markets", "concerts")
    told, untold = singly(concerts), singly(concerts.replace('"truth"', '"nothing"'))
    lost = [own["gave_up"] / other["gave_up"] - 1 for own, other in zip(told, untold, strict=True)]
    print(f"told: money {interval(money_gains(told, untold))}, riders lost {interval(lost)}")
    days, calm = 4, concerts.partition("[[events]]")[0].replace('"14d"', '"4d"')
    usual = singly(calm)
    for start, length, factors in (
        ("22h", "1h", "centre = 3"),
        ("15h", "4h", "centre = 1.4, north = 1.4, east = 1.4, harbour = 1.4, inner = 0.8, outer = 0.8"),
        ("17h", "90m", "harbour = 6"),
    ):
        warning = f'start = "3d {start}"\nlength = "{length}"\nfactors = {{}}\ntold = {{ factors = {{ {factors} }} }}'
        gains = money_gains(singly(f"{calm}[[events]]\n{warning}"), usual)
        print(f"false, of {factors}: {interval([days * gain for gain in gains])} of a day's money")


def week(market: str) -> None:
    """A period of a week against one of a day, on a market file that has the latter and a log."""
    daily = Path(market).read_text().replace('file = "', f'file = "{Path(market).resolve().parent}/')
    weekly = re.sub(r"profile = \[(.*)\]", lambda found: f"profile = [{', '.join([found[1]] * 7)}]", daily)
    for hold in ("hold = 1\n", "hold = 60\n"):
        gains = money_gains(singly(hold + weekly.replace('"24h"', '"7d"')), singly(hold + daily))
        print(f"{hold.strip()}: money {interval(gains)}")


def field(*markets: str) -> None:
    for market in markets or FIELD:
        adaptive, told, surge = results(market, "adaptive,told,surge", 40)
        ours, best, theirs = (result["profit"]["mean"] for result in (adaptive, told, surge))
        trips = adaptive["trips"]["mean"] / surge["trips"]["mean"]
        print(
            f"{Path(market).stem:13} {ours:11,.0f}: over surge {ours / theirs:.3f}, told {best / theirs:.3f}, trips {trips:.2f}"
        )


def memory(*markets: str) -> None:
    """A market is a name or a path, with today's margin after a colon unless that is 7."""
    for entry in markets or MEMORY:
        market, _, margin = entry.partition(":")
        held, surge, today = results(market, "adaptive,surge,fixed", 40, "--margin", margin or 7)
        share = today["commission"]["mean"]
        shared, todays_share = results(market, "adaptive,fixed", 40, "--commission", share)
        free, free_surge = results(market, "adaptive,surge", 40, "--margin", "free")
        (search,) = results(market, "adaptive", 40, "--margin", f"{margin or 7}..28")
        print(
            f"{Path(market).stem:16} over fixed: margin {over(held, today):.3f}, commission {over(shared, todays_share):.3f};"
            f" over surge: margin {over(held, surge):.3f}, search {over(search, free_surge):.3f}, Profit {over(free, free_surge):.3f}"
        )


def drawn(first: str | int, last: str | int, *flags: str) -> Iterator[tuple[int, Path]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "market.toml"
        for seed in range(int(first), int(last) + 1):
            path.write_text(host_sim("markets", "--random", seed, *flags))
            yield seed, path


def against_surge(kind: str, first: str | int = FRESH_FIELD_SEEDS[0], last: str | int = FRESH_FIELD_SEEDS[1]) -> None:
    shares: list[tuple[float, int]] = []
    for seed, path in drawn(first, last, kind):
        shares.append((over(*results(path, "adaptive,surge", 4)), seed))
    summarise(shares)


def summarise(shares: list[tuple[float, int]]) -> None:
    shares.sort()
    print(
        f"median {statistics.median(share for share, _ in shares):.3f}, 5th percentile {shares[len(shares) // 20][0]:.3f}"
    )
    print("worst:", ", ".join(f"{share:.3f} (seed {seed})" for share, seed in shares[:5]))


def terms(first: str | int = FRESH_FIELD_SEEDS[0], last: str | int = FRESH_FIELD_SEEDS[1]) -> None:
    """Against today's prices. Money past the aim is not counted."""
    shares: list[tuple[float, int]] = []
    money: list[tuple[float, int]] = []
    misses = 0
    for seed, path in drawn(first, last, "--terms"):
        ours, today = results(path, "adaptive,fixed", 8)
        shares.append((over(ours, today), seed))
        money.append((1 + ours["money_over"]["fixed"]["mean"] / today["money"]["mean"], seed))
        market = tomllib.loads(path.read_text())
        aim = "margin" if "margin" in market else "commission"
        misses += abs(ours[aim]["mean"] / market[aim] - 1) > 0.01
    under = ", ".join(f"{sum(share < bound for share, _ in shares)} under {bound}" for bound in (1, 0.99, 0.97))
    print(f"{len(shares)} markets: {under}, and {misses} more than 1% off the aim")
    summarise(shares)
    print(f"In money, {sum(share < 1 for share, _ in money)} are under 1:")
    summarise(money)


def tidy() -> None:
    for market in json.loads(host_sim("markets", "--json"))["markets"]:
        if market["name"] in ("metro", "concerts", *FIELD, *MEMORY):
            continue
        adaptive, told = (result["cost"] for result in results(market["name"], "adaptive,told", 20))
        print(f"{market['name']:15} {adaptive['mean']:12,.0f} ± {adaptive['ci95']:<8,.0f} told {told['mean']:,.0f}")


def random_markets(first: str | int = FRESH_SEEDS[0], last: str | int = FRESH_SEEDS[1]) -> None:
    ratios: list[tuple[float, int, str]] = []
    for seed, path in drawn(first, last):
        adaptive, told = (result["cost"]["mean"] for result in results(path, "adaptive,told", 2))
        ratios.append((adaptive / told, seed, path.read_text().splitlines()[0]))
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
    studies: dict[str, Callable[..., None]] = {
        "cities": cities,
        "field": field,
        "field-random": partial(against_surge, "--field"),
        "memory": memory,
        "memory-random": partial(against_surge, "--memory"),
        "terms": terms,
        "tidy": tidy,
        "random": random_markets,
        "growth": growth,
        "contract": contract,
        "events": events,
        "week": week,
    }
    if len(sys.argv) < 2 or sys.argv[1] not in studies:
        sys.exit(__doc__)
    studies[sys.argv[1]](*sys.argv[2:])
