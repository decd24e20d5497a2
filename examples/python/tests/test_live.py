"""What a controller meets in years of running: other prices, aims, pandas, threads, renames and upgrades."""

import copy
import pickle
import sqlite3
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from enum import Enum
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pricing_kernel import Controller, PricingError, Queue, SnapshotError
from test_controller import DRIVER, LINK, RIDER, market, trained


def zones(*names):
    return Controller(dict.fromkeys(names, RIDER), {"driver": DRIVER}, [(name, "driver") for name in names])


@pytest.mark.parametrize(
    ("terms", "aim", "aimed"),
    [
        ({"margin": 7}, "margin", 7),
        ({"commission": 0.25}, "commission", 0.25),
        ({"margin": (7, 7.001), "trial": 1440}, "best_margin", 7),
    ],
)
def test_an_aim_shows_in_the_status_and_survives_a_pickle(terms, aim, aimed):
    later = market()
    later.set_aim(**terms)
    for pricing in (market(**terms), later):
        status = pickle.loads(pickle.dumps(pricing)).status()
        assert (status.aim, status.margin.aimed) == (aim, pytest.approx(aimed, abs=0.002))
    later.set_aim()
    assert (later.status().aim, later.status().margin) == ("profit", None)


@pytest.mark.parametrize(
    "terms",
    [{"margin": 7, "commission": 0.2}, {"margin": (7, 28)}, {"commission": 25}, {"margin": 7, "policy": "threshold"}],
)
def test_a_bad_aim_is_refused(terms):
    with pytest.raises(PricingError):
        market(**terms)


def test_more_returns_than_arrivals_change_nothing():
    pricing = market()
    pricing.returned("driver", 3)
    before = pricing.save()
    with pytest.raises(PricingError, match="'driver'"):
        pricing.step([1, 2])
    assert pricing.save() == before


def test_the_rails_go_on_from_a_posted_price_and_a_bad_one_changes_nothing():
    pricing = Controller({"rider": Queue(8, 30, start_price=18, max_change=0.25)}, {"driver": DRIVER}, [LINK])
    before = pricing.save()
    with pytest.raises(PricingError, match="'driver'"):
        pricing.posted({"rider": 25.0, "driver": float("nan")})
    assert pricing.save() == before
    pricing.posted({"rider": 25.0})
    pricing.step([1, 1])
    assert pricing.poll()["rider"].price == pytest.approx(24.75)


def test_a_pin_at_the_cap_is_open():
    pricing = market()
    pricing.pin("rider", 30)
    assert (pricing.poll()["rider"].price, pricing.poll()["rider"].closed) == (30, False)


def test_a_series_is_read_by_label():
    pricing = market()
    pricing.step(pd.Series({"driver": 2, "rider": 3}))
    assert pricing.waiting() == {"rider": 1, "driver": 0}
    with pytest.raises(PricingError, match="'bus'"):
        pricing.step(pd.Series({"bus": 2, "rider": 3}))


def test_threads_may_poll_and_step_at_once():
    pricing, arrivals = market(), np.array([2, 2])
    calls = [lambda: pricing.step(arrivals), pricing.poll] * 2
    with ThreadPoolExecutor(len(calls)) as threads:
        list(threads.map(lambda call: [call() for _ in range(20_000)], calls))
    assert pricing.status().slot == 40_000


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda report: pickle.loads(pickle.dumps(report))])
def test_quotes_and_statuses_can_be_copied(clone):
    pricing = trained()
    pricing.set_aim(margin=7)
    searching = market(policy="threshold").queue_status("rider")
    for report in (
        pricing.poll(),
        pricing.status(),
        pricing.queue_status("rider"),
        pricing.link_status(*LINK),
        searching,
    ):
        assert clone(report) == report


def test_one_queue_is_renamed_and_the_rest_are_kept():
    old, new = zones("north", "south"), zones("south", "uptown")
    old.step({"north": 4, "south": 2})
    new.carry_over(old, {"uptown": "north"})
    assert new.waiting() == {"south": 2, "uptown": 4, "driver": 0}


def test_a_snapshot_is_refused_where_like_queues_have_changed_places():
    with pytest.raises(SnapshotError, match="'north'"):
        zones("south", "north").restore(zones("north", "south").save())


def test_a_pickle_of_release_beaf2bb_opens_whole():
    """It is of `trained()`, with the fare then pinned. The figures are what that release gave."""
    pricing = pickle.loads((Path(__file__).parent / "golden/beaf2bb.pickle").read_bytes())
    assert (pricing.status().slot, pricing.status().aim, pricing.poll()["rider"].price) == (3000, "profit", 19.95)
    driver = pricing.queue_status("driver")
    assert (driver.estimate.rate, driver.estimate.price_elasticity) == pytest.approx(
        (3.096665620803833, 1.0295071601867676), rel=5e-3
    )
    assert pricing.waiting() == {"rider": 5, "driver": 0}


def test_whatever_carries_names_is_read_by_name_or_refused():
    row = sqlite3.connect(":memory:")
    row.row_factory = sqlite3.Row
    named = [
        namedtuple("Counts", "driver rider")(0, 3),
        np.rec.array([(0, 3)], names="driver,rider")[0],
        row.execute("select 0 as driver, 3 as rider").fetchone(),
        {Enum("Side", {"FIRST": "rider"}, type=str).FIRST: 3},
    ]
    for arrivals in named:
        (pricing := market()).step(arrivals)
        assert pricing.waiting() == {"rider": 3, "driver": 0}
    (numbered := Controller({"1": RIDER}, {"0": DRIVER}, [("1", "0")])).step(pd.Series([0, 3]))
    assert numbered.waiting() == {"1": 3, "0": 0}
    for arrivals in (pd.Series([1, 2], index=[False, True]), namedtuple("Counts", "a b")(1, 2)):
        with pytest.raises(PricingError, match="no queue"):
            market().step(arrivals)


def test_served_keeps_the_books_and_an_explanation_adds_up():
    pricing = market(margin=7)
    with pytest.raises(PricingError, match=r"'driver'.*finite"):
        pricing.served("driver", 1, fares=float("nan"), pay=1)
    for _ in range(50):
        pricing.served("driver", 2, fares=40, pay=20, pickup=8)
        pricing.observe([2, 2], [0, 0])
    served, parts = pickle.loads(pickle.dumps(pricing)).status().served, pricing.explain("driver")
    assert (served.fare, served.pay, served.slots_since) == (20, 10, 1)
    assert parts["reserve"] > 0
    assert sum(parts.values()) == pytest.approx(pricing.prices()[1], abs=1e-4)


def test_a_period_teaches_the_day_which_survives_a_pickle():
    pricing = market(margin=7, period=240)
    for slot in range(2400):
        pricing.observe([5, 5], [20, 0] if slot % 240 < 120 else [0, 20])
    pricing = pickle.loads(pickle.dumps(pricing))
    pricing.skip(60)
    assert pricing.explain("driver")["day"] > 0
    pricing.skip(120)
    assert pricing.explain("driver")["day"] < 0
    with pytest.raises(PricingError, match="period"):
        market(period=0)


def test_alarms_come_as_a_list_of_names():
    pricing = market(margin=7)
    assert pricing.status().alarms == []
    pricing.served("driver", 1, fares=1e6, pay=11)
    pricing.set_aim(margin=70)
    assert pricing.status().alarms == ["books_doubtful", "aim_out_of_reach"]
