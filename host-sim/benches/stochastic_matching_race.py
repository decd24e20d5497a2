"""Times host-sim beside stochastic-matching's compiled longest-queue simulator, on one core each.

Both run three-by-three's graph at its best rates. The package only matches; host-sim also prices,
learns and keeps the books. Needs `pip install stochastic-matching` and `cargo build --release`.
"""

import subprocess
import time
import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import stochastic_matching as sm

ROOT = Path(__file__).resolve().parents[2]
SLOTS = 10_000_000
RATE = 0.25  # Each queue's arrivals a slot at the fluid optimum.
REPEATS = 5


def adjacency() -> np.ndarray:
    market = tomllib.loads((ROOT / "host-sim/markets/three-by-three.toml").read_text())
    names = [queue["name"] for queue in market["customers"] + market["servers"]]
    matrix = np.zeros((len(names), len(names)), dtype=int)
    for customer, server in market["links"]:
        matrix[names.index(customer), names.index(server)] = 1
    return matrix + matrix.T


def run_package(slots: int) -> None:
    graph = adjacency()
    model = sm.Model(adjacency=graph, rates=[RATE] * len(graph))
    # One of its steps is one arrival. Nothing holds its queues down, so they need room.
    arrivals = round(slots * RATE * len(graph))
    model.run("longest", n_steps=arrivals, seed=1, max_queue=100_000)
    if model.simulator.logs.steps_done != arrivals:
        raise RuntimeError("the package stopped early")


def run_host_sim(slots: int) -> None:
    flags = ["--policy", "probabilistic", "--runs", "1", "--threads", "1", "--horizon", str(slots)]
    command = [str(ROOT / "target/release/host-sim"), "run", "three-by-three", *flags]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def nanoseconds_a_slot(run: Callable[[int], None]) -> float:
    """The extra time that twice the slots take, which leaves out start-up and compilation."""

    def best_seconds(slots: int) -> float:
        times = []
        for _ in range(REPEATS):
            start = time.perf_counter()
            run(slots)
            times.append(time.perf_counter() - start)
        return min(times)

    return (best_seconds(2 * SLOTS) - best_seconds(SLOTS)) / SLOTS * 1e9


def main() -> None:
    theirs, ours = nanoseconds_a_slot(run_package), nanoseconds_a_slot(run_host_sim)
    print(f"stochastic-matching {theirs:6.1f} ns a slot")
    print(f"host-sim            {ours:6.1f} ns a slot, {theirs / ours:.1f} times as fast")


if __name__ == "__main__":
    main()
