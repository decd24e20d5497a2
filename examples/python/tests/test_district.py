"""The kernel in a world that shares no code with host-sim."""

import pickle
import random

import pytest

from district import DAY, TODAYS_MARGIN, District
from figures import margin, profit_a_day
from go_live import restart
from pricers import Fixed, Kernel, Shadow, Surge, market
from ride_hailing import TUNED
from switchback import gain_a_day, two_days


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
    district.play(kernel, DAY + 18 * 60)
    saved, stale = pickle.dumps(kernel.market), kernel.prices()
    kernel = restart(district, Fixed(), saved, last=district.play(Fixed(), 600)[-1])
    assert kernel.prices() == pytest.approx(Fixed().prices(), abs=0.25)
    assert stale != pytest.approx(Fixed().prices(), abs=0.5)
    assert kernel.market.status().slot == district.clock.now


def test_the_switchbacks_interval_covers_the_true_gain_about_as_often_as_it_claims(four_weeks):
    trained, log = four_weeks
    truth = profit_a_day(log) - profit_a_day(District(seed=1).play(Fixed(), 28 * DAY))
    district, kernel, dice = District(seed=2), pickle.loads(pickle.dumps(trained)), random.Random(1)
    experiments = [[two_days(district, Shadow(Fixed(), kernel), kernel, dice) for _ in range(3)] for _ in range(30)]
    # Each range holds 98% of the binomial distribution.
    for confidence, expected in ((0.95, range(26, 31)), (0.5, range(9, 22))):
        intervals = [gain_a_day(pairs, confidence) for pairs in experiments]
        covered = sum(low <= truth <= high for low, high in intervals)
        print(f"{covered} of 30 intervals of {confidence:.0%} cover {truth:,.0f}")
        assert covered in expected
