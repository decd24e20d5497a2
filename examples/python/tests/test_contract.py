"""A fixed commission, events, limits and a whole city, and what a platform ships."""

import json
import pickle
from importlib import metadata

import pytest
from pricing_kernel import Controller, PricingError, Queue, Status


def market(**terms):
    riders, drivers = {"rider": Queue(8, 40, start_price=18)}, {"driver": Queue(4, 27, start_price=13.5)}
    return Controller(riders, drivers, [("rider", "driver")], holding_cost=0.1, **terms)


def test_a_limit_and_an_event_survive_a_pickle_and_can_be_taken_back():
    pricing = market(fixed_commission=0.25, period=10_080)
    pricing.set_time(7000)
    ticket = pricing.expect("rider", 3, starts_in=0, lasts=120)
    pricing.set_range("rider", highest=20)
    pricing = pickle.loads(pickle.dumps(pricing))
    assert (pricing.prices(), pricing.status().aim) == ([20, 15], "fixed_commission")
    assert pricing.explain("rider")["limit"] < 0 < pricing.explain("rider")["event"]
    assert pricing.explain("driver")["fares"] == pytest.approx(1.5)
    pricing.set_range("rider")
    assert pricing.prices()[0] > 24
    pricing.withdraw("rider", ticket)
    assert pricing.prices() == pytest.approx([18, 13.5])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda pricing: pricing.set_aim(margin=4, fixed_commission=0.25), "not both"),
        (lambda pricing: pricing.set_aim(commission=0.25, fixed_commission=0.25), "not both"),
        (lambda pricing: pricing.set_aim(fixed_commission=25), "less than 1"),
        (lambda pricing: pricing.set_range("rider", 8, 41), "'rider': a narrowed range"),
        (lambda pricing: pricing.expect("rider", -1, 0, 1), "factor"),
        (lambda pricing: pricing.expect("rider", 2, -1, 1), "starts_in"),
        (lambda pricing: pricing.withdraw("driver", 7), "'driver' expects no such event"),
        (lambda pricing: pricing.set_time(0), "period"),
    ],
)
def test_a_bad_call_is_refused_and_changes_nothing(call, cause):
    pricing = market(margin=4.5)
    before = pricing.save()
    with pytest.raises(PricingError, match=cause):
        call(pricing)
    assert pricing.save() == before


def test_a_city_has_up_to_512_zones():
    def ring(zones):
        riders, drivers = ({f"{side}{zone}": Queue(4, 20) for zone in range(zones)} for side in "rd")
        links = [(f"r{zone}", f"d{(zone + step) % zones}") for zone in range(zones) for step in range(8)]
        return Controller(riders, drivers, links, margin=5)

    city = ring(512)
    assert sum(city.step([1] * 512 + [8] * 512).values()) == 512
    assert pickle.loads(pickle.dumps(city)).poll() == city.poll()
    with pytest.raises(PricingError, match="1024 queues"):
        ring(513)


def test_every_report_is_json_and_has_the_fields_that_it_declares():
    pricing = market(margin=4.5)
    pricing.served("driver", 1, fares=18, pay=13.5)
    pricing.step([1, 1])
    status, queue = pricing.status(), pricing.queue_status("rider")
    link, search = pricing.link_status("rider", "driver"), market(policy="threshold").queue_status("rider").search
    for report in (status, status.margin, status.served, queue, queue.quote, queue.estimate, link, search):
        declared = [field for field in type(report).__annotations__ if not field.startswith("_")]
        assert json.loads(json.dumps(report)) == {field: getattr(report, field) for field in declared}
    assert isinstance(pickle.loads(pickle.dumps(status)), Status)


def test_the_wheel_holds_both_licences():
    texts = [file.read_text() for file in metadata.files("pricing-kernel") if "LICENSE" in file.name]
    assert len(texts) == 2
    assert all(len(text) > 1000 for text in texts)
