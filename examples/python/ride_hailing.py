"""Prices the district at today's margin with the kernel, a surge rule and today's prices, and compares them."""

import argparse

from district import DAY, TODAYS_PAY, District, Pricer
from figures import HEADINGS, profit_a_day, row
from pricers import Fixed, Kernel, Surge, market

# What --tune finds.
TUNED = (12.463, 0.44, 0.336)


def tune() -> list[float]:
    """Searches for the best surge rule, on a week that is not scored. No real platform could."""
    best = [TODAYS_PAY, 0.3, 0.3]
    most = 0.0
    for stride in (0.3, 0.2, 0.1, 0.1, 0.05, 0.03):
        for place, reach in enumerate((1, 4, 4)):
            for factor in (1 + stride * reach, 1 / (1 + stride * reach)):
                pay, fare_gain, pay_gain = tried = [*best[:place], best[place] * factor, *best[place + 1 :]]
                profit = profit_a_day(District(seed=-1).play(Surge(pay, fare_gain, pay_gain), 7 * DAY))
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
    pricers: dict[str, Pricer] = {"adaptive": Kernel(market()), "surge": Surge(*TUNED), "fixed": Fixed()}
    print(HEADINGS)
    for name, pricer in pricers.items():
        print(row(name, District(options.seed).play(pricer, options.days * DAY)))


if __name__ == "__main__":
    main()
