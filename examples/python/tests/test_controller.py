"""Every call, and what each refuses."""

import copy
import pickle

import numpy as np
import pytest
from pricing_kernel import Controller, PricingError, Queue, SnapshotError

RIDER, DRIVER = Queue(8, 30, start_price=18, price_step=0.01), Queue(4, 20, start_price=11)
LINK = ("rider", "driver")


def market(**terms):
    return Controller({"rider": RIDER}, {"driver": DRIVER}, [LINK], **{"holding_cost": 0.1} | terms)


def trained():
    pricing, dice = market(), np.random.default_rng(1)
    for _ in range(3000):
        fare, pay = pricing.prices()
        pricing.step(dice.poisson([5 * (fare / 18) ** -2, 5 * pay / 11]))
    return pricing


@pytest.mark.parametrize(
    "arrivals",
    [[3, 2], (3, 2), {"driver": 2, "rider": 3}, [np.int8(3), 2], np.array([3, 9, 2], dtype=np.uint64)[::2]],
)
def test_counts_come_in_many_forms(arrivals):
    pricing = market()
    assert pricing.step(arrivals) == {LINK: 2}
    assert pricing.waiting() == {"rider": 1, "driver": 0}


@pytest.mark.parametrize("count", [-1, 0.5, 2.0, 2**32, "3", None, float("nan")])
def test_a_bad_count_is_refused_by_name_and_changes_nothing(count):
    pricing = market()
    before = pricing.save()
    for call in (
        lambda: pricing.step([1, count]),
        lambda: pricing.observe([0, 0], {"driver": count}),
        lambda: pricing.cancel("driver", count),
    ):
        with pytest.raises(PricingError, match="'driver'") as refusal:
            call()
        assert refusal.value.queue == "driver"
    assert pricing.save() == before


@pytest.mark.parametrize("arrivals", [np.array([1, -1]), np.array([1.5, 1]), np.ones((2, 2), int), [1], {"bus": 1}])
def test_a_bad_array_is_refused(arrivals):
    with pytest.raises(PricingError):
        market().step(arrivals)


@pytest.mark.parametrize("arrivals", [b"12", "12", {1, 2}, 3])
def test_what_has_no_counts_in_order_is_refused(arrivals):
    with pytest.raises(TypeError, match="a list, an array or a dict"):
        market().step(arrivals)


@pytest.mark.parametrize(
    ("customers", "links", "terms", "cause"),
    [
        ({"rider": Queue(30, 8)}, [LINK], {}, "'rider': the lowest price"),
        ({"rider": RIDER, "idle": RIDER}, [LINK], {}, "'idle' has no link"),
        ({"driver": RIDER}, [LINK], {}, "'driver' is both"),
        ({"rider": RIDER}, [LINK[::-1]], {}, "'driver' is a server"),
        ({"rider": RIDER}, [LINK, LINK], {}, "listed twice"),
        ({"rider": RIDER}, LINK, {}, "a link is"),
        ({"rider": RIDER}, [LINK], {"policy": "best"}, "policy must be"),
        ({"rider": RIDER}, [LINK], {"seed": -1}, "seed must be"),
        ({"rider": RIDER}, [LINK], {"gamma": 0.1}, "gamma"),
        ({"rider": RIDER}, [LINK], {"policy": "threshold", "hold": 5}, "cannot honour hold"),
    ],
)
def test_a_bad_market_is_refused(customers, links, terms, cause):
    with pytest.raises(PricingError, match=cause):
        Controller(customers, {"driver": DRIVER}, links, **terms)


def test_capacities_are_chosen_up_to_the_kernels_own():
    def complete(size):
        riders, drivers = ({f"{side}{place}": DRIVER for place in range(size)} for side in "rd")
        return Controller(riders, drivers, [(rider, driver) for rider in riders for driver in drivers])

    for size in (4, 5, 64):
        assert sum(complete(size).step([1] * 2 * size).values()) == size
    with pytest.raises(PricingError, match="4096 links"):
        complete(65)


def test_operations_show_in_the_status():
    pricing = market()
    pricing.pin("rider", 19.95)
    pricing.close("driver")
    quotes = pricing.poll()
    assert (quotes["rider"].price, quotes["rider"].steps, quotes["driver"].closed) == (19.95, 1995, True)
    pricing.release("driver")
    pricing.observe([4, 0], [4, 0])
    pricing.cancel("rider", 1)
    pricing.set_max_queue("driver", 7)
    pricing.set_holding_cost(0.3)
    pricing.set_frozen(True)
    pricing.skip(9)
    status, rider, driver = pricing.status(), pricing.queue_status("rider"), pricing.queue_status("driver")
    assert (status.slot, status.frozen, status.holding_cost) == (10, True, 0.3)
    assert (rider.control, rider.waiting, driver.control, driver.cap) == ("pinned", 3, "policy", 7)
    pricing.set_waiting("rider", 0)
    with pytest.raises(PricingError, match="'rider' has fewer parties"):
        pricing.cancel("rider", 1)


def test_it_learns_and_forgets():
    pricing = trained()
    estimate = pricing.queue_status("rider").estimate
    assert abs(estimate.price_elasticity + 2) < 3 * estimate.price_elasticity_error < 1.5
    assert pricing.link_status(*LINK).flow > 1
    pricing.reset_learning()
    assert pricing.queue_status("rider").target_price == pytest.approx(18)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda pricing: pickle.loads(pickle.dumps(pricing))])
def test_a_copy_goes_on_alike_until_it_is_reseeded(clone):
    def future(pricing):
        return [(pricing.step([3, 3]), pricing.poll()) for _ in range(200)]

    pricing = market(hold=2, match_value=1, patience=50)
    pricing.step([2, 0])
    twin, other = clone(pricing), clone(pricing)
    other.reseed(5)
    assert future(pricing) == future(twin) != future(other)


def test_a_restore_takes_or_keeps_the_settings_and_refuses_damage():
    snapshot, pricing = trained().save(), market(holding_cost=0.5)
    pricing.restore(bytearray(snapshot), keep_settings=True)
    assert (pricing.status().slot, pricing.status().holding_cost) == (3000, 0.5)
    pricing.restore(snapshot)
    assert pricing.status().holding_cost == 0.1
    with pytest.raises(SnapshotError, match="cut short"):
        pricing.restore(snapshot[:-1])


def test_queues_are_carried_over_by_name_or_by_place():
    def wider():
        return Controller({"airport": RIDER, "rider": RIDER}, {"driver": DRIVER}, [("airport", "driver"), LINK])

    old, by_name, by_place = trained(), wider(), wider()
    by_name.carry_over(old)
    by_place.carry_over(old.save(), {"rider": 0, "driver": 0})
    assert by_name.save() == by_place.save()
    assert by_name.queue_status("rider").estimate.rate == pytest.approx(old.queue_status("rider").estimate.rate)
    with pytest.raises(PricingError, match="'rider': its origin"):
        by_place.carry_over(old, {"rider": 1})
