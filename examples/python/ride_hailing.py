"""Prices the district with the kernel, with a surge rule and with today's prices, and compares them."""

import argparse
from dataclasses import dataclass

from pricing_kernel import Controller, Queue

from district import COST_OF_A_MINUTES_WAIT, FARES, PAYS, TODAYS_FARE, TODAYS_PAY, District, Pricer, Side


class Kernel:
    def __init__(self, seed: int) -> None:
        self.market = Controller(
            {"rider": Queue(*FARES, start_price=TODAYS_FARE, price_step=0.01)},
            {"driver": Queue(*PAYS, start_price=TODAYS_PAY, price_step=0.01)},
            [("rider", "driver")],
            holding_cost=COST_OF_A_MINUTES_WAIT,
            seed=seed,
        )

    def prices(self) -> tuple[float | None, float | None]:
        fare, pay = (None if quote.closed else quote.price for quote in self.market.poll().values())
        return fare, pay

    def hear(self, riders: Side, drivers: Side) -> None:
        # Those who gave up are reported as waiting and then cancelled, so the kernel learns of them.
        sides = (riders, drivers)
        self.market.observe([side.joined for side in sides], [len(side.line) + side.left for side in sides])
        self.market.cancel("rider", riders.left)
        self.market.cancel("driver", drivers.left)


@dataclass
class Surge:
    """Both prices rise in step with the riders who wait, and fall with the drivers who do."""

    fare: float
    pay: float
    fare_gain: float = 0.0
    pay_gain: float = 0.0
    shortage: int = 0

    def prices(self) -> tuple[float, float]:
        fare, pay = self.fare + self.fare_gain * self.shortage, self.pay + self.pay_gain * self.shortage
        return min(max(fare, FARES[0]), FARES[1]), min(max(pay, PAYS[0]), PAYS[1])

    def hear(self, riders: Side, drivers: Side) -> None:
        self.shortage = len(riders.line) - len(drivers.line)


# What --tune finds.
TUNED = (26.015, 9.308, 0.377, 0.102)


def run(pricer: Pricer, seed: int, days: int) -> District:
    district = District(pricer, seed)
    district.run(days)
    return district


def tune() -> list[float]:
    """Searches for the best surge rule, on a week that is not scored. No real platform could."""
    best = [TODAYS_FARE, TODAYS_PAY, 0.3, 0.3]
    most = 0.0
    for stride in (0.3, 0.2, 0.1, 0.1, 0.05, 0.03):
        for place, reach in enumerate((1, 1, 4, 4)):
            for factor in (1 + stride * reach, 1 / (1 + stride * reach)):
                fare, pay, fare_gain, pay_gain = tried = [*best[:place], best[place] * factor, *best[place + 1 :]]
                profit = run(Surge(fare, pay, fare_gain, pay_gain), seed=-1, days=7).profit
                if profit > most:
                    best, most = tried, profit
    return [round(number, 3) for number in best]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=28)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tune", action="store_true", help="search for the surge rule's numbers, and stop")
    options = parser.parse_args()
    if options.days < 1:
        parser.error("--days must be at least 1")
    if options.tune:
        print(tune())
        return
    pricers: dict[str, Pricer] = {
        "adaptive": Kernel(abs(options.seed)),
        "surge": Surge(*TUNED),
        "fixed": Surge(TODAYS_FARE, TODAYS_PAY),
    }
    print(f"{'policy':10}{'profit a day':>14}{'trips a day':>13}{'riders who gave up':>20}")
    for name, pricer in pricers.items():
        district = run(pricer, options.seed, options.days)
        profit, trips = district.profit / options.days, district.trips / options.days
        print(f"{name:10}{profit:14,.0f}{trips:13,.0f}{district.riders_gone / district.riders_joined:20.1%}")


if __name__ == "__main__":
    main()
