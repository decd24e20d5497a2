"""Python and Rust give the same quotes, and read each other's snapshots."""

import os
import subprocess

import numpy as np
import pytest
from pricing_kernel import Controller, Queue

SLOTS = 2000


def market(policy):
    riders = {"premium": Queue(8, 30, start_price=18, price_step=0.05), "basic": Queue(5, 20)}
    links = [("premium", "driver"), ("basic", "driver")]
    terms = {"holding_cost": 0.1, "match_value": 0.5, "seed": 7, "policy": policy}
    return Controller(riders, {"driver": Queue(4, 20, max_queue=30)}, links, **terms)


def in_python(pricing):
    shown = []
    for _ in range(SLOTS):
        slot, prices = pricing.status().slot, pricing.prices()
        shown.append(prices)
        pricing.step([slot * 7 % 29 > prices[0], slot * 11 % 29 > prices[1], slot * 13 % 29 < prices[2]])
    return np.float32(shown)


def in_rust(policy, file):
    lines = subprocess.check_output([os.environ["PYTHON_TWIN"], policy, str(SLOTS), file], text=True).splitlines()
    return np.float32([line.split() for line in lines])


@pytest.mark.parametrize("policy", ["adaptive", "probabilistic", "threshold"])
def test_quotes_and_snapshots_are_the_same(policy, tmp_path):
    pricing, file = market(policy), tmp_path / "snapshot"
    first = in_python(pricing)
    assert len(np.unique(first)) > 5
    assert np.array_equal(first, in_rust(policy, file))
    assert file.read_bytes() == pricing.save()

    resumed = market(policy)
    resumed.restore(file.read_bytes())
    file.write_bytes(pricing.save())
    assert np.array_equal(in_python(resumed), in_rust(policy, file))
