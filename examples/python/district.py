"""A ride-hailing district in continuous time, with its own dispatcher, impatient parties and drivers who come back.

It shares no code with host-sim, and its parties behave in ways that host-sim's do not: each has a
private value and patience, and a driver's way to the district and each trip take a lognormal time.
Every figure in it is invented. Times are minutes.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from itertools import count
from typing import Protocol

import simpy

DAY = 1440
FARES, PAYS = (8.0, 32.0), (4.0, 20.0)
TODAYS_FARE, TODAYS_PAY = 17.0, 11.0
TODAYS_MARGIN = TODAYS_FARE - TODAYS_PAY
COST_OF_A_MINUTES_WAIT = 0.15

Process = Generator[simpy.Event, None, None]


@dataclass
class Count:
    """One side in one minute. `price` is None if it was closed, and `joined` includes those who `returned`."""

    price: float | None = None
    joined: int = 0
    returned: int = 0
    left: int = 0
    waiting: int = 0


@dataclass
class Minute:
    """All that the platform logs. `takings` are the fares less the pay of the minute's trips."""

    riders: Count
    drivers: Count
    trips: int = 0
    takings: float = 0.0
    # Each event's time, and its keys as the pricing service takes them.
    events: list[tuple[float, dict[str, object]]] = field(default_factory=list)

    @property
    def profit(self) -> float:
        return self.takings - COST_OF_A_MINUTES_WAIT * (self.riders.waiting + self.drivers.waiting)


class Pricer(Protocol):
    def prices(self) -> tuple[float | None, float | None]:
        """The fare and the pay for the coming minute."""

    def hear(self, minute: Minute) -> None:
        """Takes in the minute that has ended."""


@dataclass(eq=False)
class Party:
    price: float
    patience: float
    # A driver's: the minutes that each trip of the rest of their shift will take.
    shift: tuple[float, ...] = ()
    name: int = field(default_factory=count().__next__)


@dataclass
class Side:
    queue: str
    count: Count = field(default_factory=Count)
    line: deque[Party] = field(default_factory=deque)


class District:
    def __init__(self, seed: int) -> None:
        self.clock, self.seed = simpy.Environment(), seed
        self.riders, self.drivers = Side("rider"), Side("driver")
        self.clock.process(self.look_in(9, peak_hour=18, swing=0.6, consider=self.consider_a_ride))
        self.clock.process(self.look_in(2, peak_hour=15, swing=0.4, consider=self.consider_driving))

    @property
    def now(self) -> int:
        return int(self.clock.now)

    def play(self, pricer: Pricer, minutes: int) -> list[Minute]:
        log = []
        for _ in range(minutes):
            self.riders.count, self.drivers.count = map(Count, pricer.prices())
            self.minute = Minute(self.riders.count, self.drivers.count)
            self.clock.run(until=self.clock.now + 1)
            for side in (self.riders, self.drivers):
                side.count.waiting = len(side.line)
            pricer.hear(self.minute)
            self.minute.events = []
            log.append(self.minute)
        return log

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
        if (fare := self.riders.count.price) is not None and fare <= value:
            self.clock.process(self.wait(self.riders, Party(fare, patience)))

    def consider_driving(self, dice: random.Random) -> None:
        cost, way, patience = dice.lognormvariate(math.log(10), 0.5), dice.lognormvariate(1.5, 0.5), dice.uniform(5, 30)
        shift = tuple(dice.lognormvariate(2.4, 0.4) for _ in range(dice.randint(1, 5)))
        if (pay := self.drivers.count.price) is not None and pay >= cost:
            self.clock.process(self.wait(self.drivers, Party(pay, patience, shift), way))

    def wait(self, side: Side, party: Party, way: float = 0.0) -> Process:
        if way:
            yield self.clock.timeout(way)
        side.line.append(party)
        side.count.joined += 1
        self.note(kind="joined", party=party.name, queue=side.queue)
        self.dispatch()
        if party in side.line:
            yield self.clock.timeout(party.patience)
        if party in side.line:
            side.line.remove(party)
            side.count.left += 1
            self.note(kind="left", party=party.name)

    def note(self, **keys: object) -> None:
        self.minute.events.append((self.clock.now, keys))

    def dispatch(self) -> None:
        while self.riders.line and self.drivers.line:
            rider, driver = self.riders.line.popleft(), self.drivers.line.popleft()
            self.minute.takings += rider.price - driver.price
            self.minute.trips += 1
            self.note(kind="matched", customer=rider.name, server=driver.name, fare=rider.price, pay=driver.price)
            if driver.shift:
                self.clock.process(self.come_back(driver))

    def come_back(self, driver: Party) -> Process:
        yield self.clock.timeout(driver.shift[0])
        if (pay := self.drivers.count.price) is not None:
            self.drivers.count.returned += 1
            yield from self.wait(self.drivers, Party(pay, driver.patience, driver.shift[1:], driver.name))
