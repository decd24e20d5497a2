#!/usr/bin/env python3
"""Prints a market file for an invented city of many zones: `big_city.py 300 > big.toml`.

The zones lie on a grid. Each one's riders can be served by its own drivers and by those of the seven
nearest zones. Requests fall off from the middle, so that many zones have only a few an hour.
"""

import math
import random
import sys

LINKS_A_ZONE = 8
# Of the busiest zone, in a minute.
MOST_REQUESTS = 6.0
RIDERS_DAY = [0.5, 0.25, 0.2, 0.6, 1.7, 1.0, 1.1, 1.0, 1.3, 2.0, 1.3, 1.0]
DRIVERS_DAY = [0.8, 0.5, 0.4, 0.7, 1.1, 1.1, 1.2, 1.2, 1.3, 1.4, 1.3, 1.0]


def market(zones: int) -> str:
    side, dice = math.ceil(math.sqrt(zones)), random.Random(zones)
    places = [divmod(zone, side) for zone in range(zones)]
    near = [sorted(range(zones), key=lambda other: math.dist(here, places[other]))[:LINKS_A_ZONE] for here in places]
    links = ", ".join(f'["r{zone}", "d{other}"]' for zone in range(zones) for other in near[zone])
    falls = [math.dist(place, (side / 2, side / 2)) * 8 / side for place in places]
    requests = [MOST_REQUESTS * math.exp(-fall) * dice.uniform(0.2, 1) for fall in falls]
    top = f"""arrivals = "poisson"
slot_seconds = 60
horizon = "14d"
period = "24h"
holding_cost = 0.1
margin = 5
links = [{links}]
"""
    riders = "".join(
        f"""
[[customers]]
name = "r{zone}"
price = [10, 45]
start_price = 18
curve = {{ shape = "log-linear", rate = {rate:.4g}, elasticity = {dice.uniform(0.8, 1.5):.2f} }}
profile = {RIDERS_DAY}
wander = {{ spread = 0.2, memory = "90m" }}
habit = {{ at_once = 0.5, memory = "3h" }}
gives_up_after = "5m"
"""
        for zone, rate in enumerate(requests)
    )
    drivers = "".join(
        f"""
[[servers]]
name = "d{zone}"
price = [8, 34]
start_price = 13
curve = {{ shape = "isoelastic", rate = {rate / 7:.4g}, elasticity = 1.3 }}
profile = {DRIVERS_DAY}
habit = {{ at_once = 0.3, memory = "3h" }}
gives_up_after = "30m"
delay = ["2m", "10m"]
returns = {{ after = ["8m", "28m"], trips = 8, to = {{ {", ".join(f"d{other} = 1" for other in near[zone][:5])} }} }}
"""
        for zone, rate in enumerate(requests)
    )
    return top + riders + drivers


if __name__ == "__main__":
    print(market(int(sys.argv[1])), end="")
