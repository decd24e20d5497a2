"""The district, priced through the service over HTTP."""

import os
import random
from dataclasses import replace

import pytest

from district import DAY, TODAYS_MARGIN, District
from figures import margin, profit_a_day
from pricers import Fixed, Kernel, Shadow, market
from serve import CARGO_RUN, Service

PROGRAM = [os.environ["PRICING_SERVICE"]] if "PRICING_SERVICE" in os.environ else CARGO_RUN
SEED, DAYS = 1, 6


def money(log):
    return sum(minute.takings for minute in log)


class Lossy(Service):
    dice = random.Random(1)

    def hear(self, minute):
        super().hear(replace(minute, events=[event for event in minute.events if self.dice.random() >= 0.01]))


class Booked(Kernel):
    """The binding, told of the same fares and pay as the service is."""

    def hear(self, minute):
        for trip in (keys for _, keys in minute.events if keys["kind"] == "matched"):
            self.market.served("driver", 1, fares=trip["fare"], pay=trip["pay"])
        super().hear(minute)


def from_shadow_to_live_through_a_crash(kind, data):
    district, service = District(SEED), kind(PROGRAM, data, "--listen", "127.0.0.1:0", "--shadow")
    try:
        assert {minute.riders.price for minute in district.play(service, DAY)} == {Fixed().prices()[0]}
        service.ask("/v1/control", [{"action": "mode", "mode": "live"}])
        log = district.play(service, DAY + 18 * 60)
        before = service.ask("/v1/prices")
        service.kill()
        service.start()
        assert service.ask("/v1/prices") == before
        log += district.play(service, DAYS * DAY - len(log))
        assert service.ask("/health")["alarms"] == []
        return log
    finally:
        service.kill()


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    return from_shadow_to_live_through_a_crash(Service, tmp_path_factory.mktemp("data"))


def after_a_day_in_shadow(pricer):
    district = District(SEED)
    district.play(Shadow(Fixed(), pricer), DAY)
    return district.play(pricer, DAYS * DAY)


def test_it_earns_within_a_point_of_the_binding(served):
    linked, fixed = after_a_day_in_shadow(Booked(market())), after_a_day_in_shadow(Fixed())
    print(f"Over the binding's profit: {profit_a_day(served) / profit_a_day(linked):.4f}")
    assert profit_a_day(served) > 0.99 * profit_a_day(linked) > 1.02 * profit_a_day(fixed)
    assert money(served) > 0.99 * money(linked)
    assert margin(served) == pytest.approx(TODAYS_MARGIN, rel=0.02)


def test_losing_one_event_in_a_hundred_costs_under_two_percent(served, tmp_path):
    lossy = from_shadow_to_live_through_a_crash(Lossy, tmp_path)
    print(f"Over a clean stream's money: {money(lossy) / money(served):.4f}")
    assert money(lossy) == pytest.approx(money(served), rel=0.02)
