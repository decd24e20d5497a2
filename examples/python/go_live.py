"""Takes the district from shadow to live, by the steps of docs/going-live.md."""

import pickle
import random

from district import DAY, TODAYS_FARE, TODAYS_PAY, District, Minute, Pricer
from figures import HEADINGS, profit_a_day, row
from pricers import Fixed, Kernel, Shadow, market
from switchback import gain_a_day, six_days, usual_week

MAX_CHANGE = 1.5
# The switchback's length, which is fixed before it begins.
ROUNDS = 5


def restart(district: District, old_rule: Pricer, saved: bytes, last: Minute) -> Kernel:
    """Goes on from an old save. `last` is the latest minute in the platform's own log."""
    kernel = Kernel(pickle.loads(saved))
    kernel.market.skip(district.now - kernel.market.status().slot)
    kernel.market.set_waiting("rider", last.riders.waiting)
    kernel.market.set_waiting("driver", last.drivers.waiting)
    # The rails go on from the prices of this one minute, and not from those of the save.
    district.play(Shadow(old_rule, kernel), 1)
    return kernel


def main() -> None:
    district, old_rule, dice = District(seed=1), Fixed(), random.Random(1)
    print(HEADINGS)

    narrow = [(0.9 * price, 1.1 * price) for price in (TODAYS_FARE, TODAYS_PAY)]
    kernel = Kernel(market(narrow[0], narrow[1], MAX_CHANGE))
    history = district.play(Shadow(old_rule, kernel), 7 * DAY)
    print(row("shadow", history))
    print(row("narrow", district.play(kernel, 3 * DAY)))

    # The process dies two hours after its last save, and the old rule stands in for an hour.
    saved = pickle.dumps(kernel.market)
    district.play(kernel, 120)
    kernel = restart(district, old_rule, saved, last=district.play(old_rule, 60)[-1])

    wide = Kernel(market(max_change=MAX_CHANGE))
    wide.market.carry_over(kernel.market)
    rounds = [six_days(district, Shadow(old_rule, wide), wide, dice, usual_week(history)) for _ in range(ROUNDS)]
    old = [minute for each in rounds for minute in each.old]
    print(row("old turns", old))
    print(row("new turns", [minute for each in rounds for minute in each.new]))

    interval = gain_a_day(rounds, planned=ROUNDS)
    assert interval is not None
    low, high = interval
    if low > 0:
        print(row("live", district.play(wide, 7 * DAY)))
    share = (low + high) / 2 / profit_a_day(old)
    print(f"\nThe switchback shows a gain of {share:.1%}: from {low:,.0f} to {high:,.0f} a day, with 95% confidence.")


if __name__ == "__main__":
    main()
