"""The kernel in a world that shares no code with host-sim."""

import pickle
import random
from collections import Counter, namedtuple
from itertools import combinations

import pytest

from district import DAY, TODAYS_MARGIN, District
from figures import margin, profit_a_day
from go_live import restart
from pricers import Fixed, Kernel, Shadow, Surge, market
from ride_hailing import TUNED
from switchback import WEEK, gain_a_day, six_days, usual_week


@pytest.fixture(scope="module")
def four_weeks():
    kernel = Kernel(market())
    return kernel, District(seed=1).play(kernel, 28 * DAY)


def test_adaptive_holds_its_margin_nears_the_tuned_surge_rule_and_finds_the_delay(four_weeks):
    kernel, log = four_weeks
    assert margin(log) == pytest.approx(TODAYS_MARGIN, rel=0.02)
    assert profit_a_day(log) > 0.98 * profit_a_day(District(seed=1).play(Surge(*TUNED), 28 * DAY))
    assert 3 < kernel.market.queue_status("driver").estimate.delay < 8


def test_a_restart_keeps_the_rail():
    district, kernel = District(seed=1), Kernel(market(max_change=0.25))
    district.play(kernel, DAY + 17 * 60)
    for _ in range(DAY):
        if kernel.prices() == pytest.approx(Fixed().prices(), abs=0.5):
            district.play(kernel, 1)
    saved, stale = pickle.dumps(kernel.market), kernel.prices()
    kernel = restart(district, Fixed(), saved, last=district.play(Fixed(), 600)[-1])
    assert kernel.prices() == pytest.approx(Fixed().prices(), abs=0.25)
    assert stale != pytest.approx(Fixed().prices(), abs=0.5)
    assert kernel.market.status().slot == district.clock.now


@pytest.fixture(scope="module")
def at_todays_prices():
    return District(seed=1).play(Fixed(), 28 * DAY)


def test_the_switchback_finds_the_kernels_true_gain(four_weeks, at_todays_prices):
    trained, log = four_weeks
    truth = profit_a_day(log) - profit_a_day(at_todays_prices)
    district, kernel, dice = District(seed=2), pickle.loads(pickle.dumps(trained)), random.Random(1)
    usual = usual_week(log)
    rounds = [six_days(district, Shadow(Fixed(), kernel), kernel, dice, usual) for _ in range(16)]
    intervals = [gain_a_day(list(pair), 2) for pair in combinations(rounds, 2)]
    assert sum(low <= truth <= high for low, high in intervals) >= 0.9 * len(intervals)
    assert sum(gain_a_day(rounds, 16)) / 2 == pytest.approx(truth, rel=0.15)


Tick = namedtuple("Tick", "time profit")


class Replay:
    """The district's own luck again, in which no pricer gains. It makes hundreds of experiments quick."""

    def __init__(self, log, now):
        self.log, self.now = log, now

    def play(self, _pricer, minutes):
        self.now += minutes
        return self.log[self.now - minutes : self.now]


def test_the_switchbacks_interval_covers_about_as_often_as_it_claims(four_weeks, at_todays_prices):
    ticks = [Tick(time, minute.profit) for time, minute in enumerate(at_todays_prices)]
    dice, usual = random.Random(1), usual_week(four_weeks[1])
    replays = (Replay(ticks, dice.randrange(15 * DAY)) for _ in range(400))
    experiments = [[six_days(replay, None, None, dice, usual) for _ in range(2)] for replay in replays]

    def coverage(confidence):
        intervals = [gain_a_day(rounds, 2, confidence) for rounds in experiments]
        return sum(low <= 0 <= high for low, high in intervals) / len(intervals)

    # An interval that covers 80% must fail the bound that ours passes.
    assert coverage(0.8) < 0.9 <= coverage(0.95)
    assert coverage(0.5) == pytest.approx(0.5, abs=0.1)


class Clock:
    """A stand-in for the district, in which a pricer is its gain at each minute of the day."""

    def __init__(self, dice, days=(0,) * 7):
        self.now, self.dice, self.days = 0, dice, days

    def play(self, gain, minutes):
        times, luck = range(self.now, self.now + minutes), self.dice.gauss(0, 1)
        self.now += minutes
        return [Tick(time % DAY, gain(time % DAY) + self.days[time % WEEK // DAY] + luck) for time in times]


def test_the_switchback_measures_every_minute_of_the_day_alike():
    logged = six_days(Clock(dice := random.Random(1)), lambda _: 0, lambda _: 0, dice, [0])
    for log in (logged.old, logged.new):
        assert Counter(tick.time for tick in log) == dict.fromkeys(range(DAY), 2)


@pytest.mark.parametrize(("gain", "truth"), [(lambda time: 10 * (time % 240 < 80), 4800), (lambda _: 0, 0)])
def test_daily_looks_cover_a_gain_that_lies_at_the_starts_of_turns_or_none(gain, truth):
    clock, covered = Clock(dice := random.Random(1)), 0
    for _ in range(100):
        rounds = [six_days(clock, lambda _: 0, gain, dice, [0]) for _ in range(4)]
        looks = [gain_a_day(rounds[:so_far], planned=3) for so_far in range(1, 5)]
        covered += all(look[0] <= truth <= look[1] for look in looks if look)
    # A true 95% gives so many in 99 trials of 100.
    assert 89 <= covered < 100


def test_the_usual_week_narrows_the_interval_and_it_still_covers():
    clock = Clock(dice := random.Random(1), days=(0, 1, 0, 2, 8, 14, 5))
    usual, widths, covered = usual_week(clock.play(lambda _: 0, WEEK)), [0, 0], 0
    for _ in range(40):
        for place, known in enumerate(([0], usual)):
            low, high = gain_a_day([six_days(clock, lambda _: 0, lambda _: 1, dice, known) for _ in range(4)], 4)
            widths[place] += high - low
        covered += low <= DAY <= high
    assert widths[1] < 0.4 * widths[0] and covered >= 35
