"""A ride-hailing district in continuous time, with its own dispatcher and impatient parties.

It shares no code with host-sim, and its parties behave in ways that host-sim's do not: each has a
private value and patience, and a driver's trip to the district takes a lognormal time. Every
figure in it is invented. Times are minutes.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from typing import Protocol

import simpy

DAY = 1440
FARES, PAYS = (8.0, 32.0), (4.0, 20.0)
TODAYS_FARE, TODAYS_PAY = 17.0, 11.0
COST_OF_A_MINUTES_WAIT = 0.15

Process = Generator[simpy.Event, None, None]


@dataclass(eq=False)
class Party:
    price: float
    joined_at: float


@dataclass
class Side:
    """Riders or drivers. `price` is None while the side is closed."""

    price: float | None = None
    line: deque[Party] = field(default_factory=deque)
    # In this minute.
    joined: int = 0
    left: int = 0


class Pricer(Protocol):
    def prices(self) -> tuple[float | None, float | None]:
        """The fare and the pay for the coming minute."""

    def hear(self, riders: Side, drivers: Side) -> None:
        """Takes in the minute that has ended."""


class District:
    def __init__(self, pricer: Pricer, seed: int) -> None:
        self.clock, self.pricer, self.seed = simpy.Environment(), pricer, seed
        self.riders, self.drivers = Side(), Side()
        self.profit, self.trips, self.riders_joined, self.riders_gone = 0.0, 0, 0, 0

    def run(self, days: int) -> None:
        self.clock.process(self.post_prices())
        self.clock.process(self.look_in(9, peak_hour=18, swing=0.6, consider=self.consider_a_ride))
        self.clock.process(self.look_in(7, peak_hour=16, swing=0.4, consider=self.consider_driving))
        self.clock.run(until=days * DAY)
        for party in (*self.riders.line, *self.drivers.line):
            self.charge_wait(party)

    def post_prices(self) -> Process:
        while True:
            self.riders.price, self.drivers.price = self.pricer.prices()
            yield self.clock.timeout(1)
            self.pricer.hear(self.riders, self.drivers)
            self.riders_joined += self.riders.joined
            self.riders_gone += self.riders.left
            for side in (self.riders, self.drivers):
                side.joined = side.left = 0

    def look_in(self, rate: float, peak_hour: int, swing: float, consider: Callable[[random.Random], None]) -> Process:
        """People open the app whatever the price, so every pricer meets the same people."""
        dice = random.Random(f"{self.seed} {peak_hour}")
        while True:
            yield self.clock.timeout(dice.expovariate(rate * (1 + swing)))
            busyness = 1 + swing * math.cos(math.tau * (self.clock.now - 60 * peak_hour) / DAY)
            if dice.random() * (1 + swing) < busyness:
                consider(dice)

    def consider_a_ride(self, dice: random.Random) -> None:
        value, patience = dice.lognormvariate(math.log(18), 0.5), dice.gammavariate(2, 2.5)
        if self.riders.price is not None and self.riders.price <= value:
            self.clock.process(self.wait(self.riders, self.riders.price, 0, patience))

    def consider_driving(self, dice: random.Random) -> None:
        cost, way, patience = dice.lognormvariate(math.log(10), 0.5), dice.lognormvariate(1.5, 0.5), dice.uniform(5, 30)
        if self.drivers.price is not None and self.drivers.price >= cost:
            self.clock.process(self.wait(self.drivers, self.drivers.price, way, patience))

    def wait(self, side: Side, price: float, way: float, patience: float) -> Process:
        yield self.clock.timeout(way)
        party = Party(price, self.clock.now)
        side.line.append(party)
        side.joined += 1
        self.dispatch()
        yield self.clock.timeout(patience)
        if party in side.line:
            side.line.remove(party)
            side.left += 1
            self.charge_wait(party)

    def dispatch(self) -> None:
        while self.riders.line and self.drivers.line:
            rider, driver = self.riders.line.popleft(), self.drivers.line.popleft()
            self.profit += rider.price - driver.price
            self.trips += 1
            self.charge_wait(rider)
            self.charge_wait(driver)

    def charge_wait(self, party: Party) -> None:
        self.profit -= COST_OF_A_MINUTES_WAIT * (self.clock.now - party.joined_at)
