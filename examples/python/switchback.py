"""An experiment in which two pricers take turns, and the gain that its log shows."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

import numpy as np
from scipy import stats

from district import DAY, District, Minute, Pricer

WEEK = 7 * DAY
TURN = 240
# The start of each turn is left out, since those who wait or drive then were drawn by the other's prices.
SETTLING = 80
# So that no hour is always left out, the turns of each pair of days begin this much later than the last pair's.
PAIRS_A_ROUND = TURN // SETTLING


@dataclass
class Round:
    """What was logged over six days, in which each pricer was measured twice at every time of day."""

    old: list[Minute] = field(default_factory=list)
    new: list[Minute] = field(default_factory=list)
    # For each turn and its twin on the other day, as profit a day: the new pricer's less the old one's,
    # and the difference that is usual between those two times of the week.
    gains: list[float] = field(default_factory=list)
    usual: list[float] = field(default_factory=list)


def usual_week(history: list[Minute]) -> list[float]:
    """The mean profit in each minute of the week, from a week or more of log that begins at minute 0."""
    return [fmean(minute.profit for minute in history[time::WEEK]) for time in range(WEEK)]


def six_days(district: District, old: Pricer, new: Pricer, dice: random.Random, usual: Sequence[float]) -> Round:
    """A coin gives each turn of a pair's first day to one pricer, and the other gets it on the second."""
    logged = Round()

    def turn(is_new: bool) -> tuple[float, float]:
        start, log = district.now, district.play(new if is_new else old, TURN)[SETTLING:]
        (logged.new if is_new else logged.old).extend(log)
        expected = (usual[(start + time) % len(usual)] for time in range(SETTLING, TURN))
        sign = DAY if is_new else -DAY
        return sign * fmean(minute.profit for minute in log), sign * fmean(expected)

    for _pair in range(PAIRS_A_ROUND):
        coins = [dice.random() < 0.5 for _ in range(DAY // TURN)]
        first_day, second_day = [turn(is_new) for is_new in coins], [turn(not is_new) for is_new in coins]
        for first, second in zip(first_day, second_day, strict=True):
            logged.gains.append(first[0] + second[0])
            logged.usual.append(first[1] + second[1])
        district.play(old, SETTLING)
    return logged


def gain_a_day(rounds: list[Round], planned: int, confidence: float = 0.95) -> tuple[float, float] | None:
    """The ends of the interval for the new pricer's profit less the old one's.

    A regression takes out of each difference between twin turns what the usual week explains.
    It is true only for a length that was `planned` beforehand, so until then there is none.
    """
    if len(rounds) < planned:
        return None
    gains, usual = np.array([[each.gains, each.usual] for each in rounds[:planned]]).swapaxes(0, 1)
    own, expected = gains - gains.mean(axis=0), usual - usual.mean(axis=0)
    slope = (own * expected).sum() / ((expected**2).sum() or math.inf)
    # Turns that are near each other share their luck and their drivers, so a pair of days counts as one.
    errors = (own - slope * expected).reshape(planned, PAIRS_A_ROUND, -1).mean(axis=2)
    freedom = errors.size - PAIRS_A_ROUND
    variance = (errors**2).sum() / freedom / errors.size
    low, high = stats.t.interval(confidence, freedom, gains.mean() - slope * usual.mean(), math.sqrt(variance))
    return float(low), float(high)
