"""The kernel in a world that shares no code with host-sim."""

from ride_hailing import TUNED, Kernel, Surge, run


def test_adaptive_nears_the_tuned_surge_rule_and_finds_the_delay():
    kernel = Kernel(seed=1)
    assert run(kernel, seed=1, days=28).profit > 0.98 * run(Surge(*TUNED), seed=1, days=28).profit
    assert 3 < kernel.market.queue_status("driver").estimate.delay < 8
