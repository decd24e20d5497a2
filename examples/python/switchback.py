"""An experiment in which two pricers take turns, and the gain that its log shows."""

import random
from dataclasses import dataclass

from scipy import stats

from district import DAY, District, Minute, Pricer
from figures import profit_a_day

TURN = 240
# The start of each turn is left out, since those who wait or drive then were drawn by the other's prices.
SETTLING = 90


@dataclass
class Pair:
    """What was logged over two days, in which each pricer had every time of day once."""

    old: list[Minute]
    new: list[Minute]


def two_days(district: District, old: Pricer, new: Pricer, dice: random.Random) -> Pair:
    """A coin gives each turn of the first day to one pricer, and the other gets it on the second."""
    first_day, pair = [dice.random() < 0.5 for _ in range(DAY // TURN)], Pair([], [])
    for is_new in (*first_day, *(not is_new for is_new in first_day)):
        log = district.play(new if is_new else old, TURN)
        (pair.new if is_new else pair.old).extend(log[SETTLING:])
    return pair


def gain_a_day(pairs: list[Pair], confidence: float = 0.95) -> tuple[float, float]:
    """The ends of the interval for the new pricer's profit less the old one's, by a paired t-test."""
    gains = [profit_a_day(pair.new) - profit_a_day(pair.old) for pair in pairs]
    low, high = stats.ttest_1samp(gains, 0).confidence_interval(confidence)
    return float(low), float(high)
