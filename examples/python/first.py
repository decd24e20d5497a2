"""Finds the fare and the pay that serve the most trips at a margin of 6."""

import random

from pricing_kernel import Controller, Queue

riders, drivers = {"rider": Queue(0, 20)}, {"driver": Queue(0, 20)}
market = Controller(riders, drivers, [("rider", "driver")], holding_cost=0.01, margin=6)
world, trips = random.Random(1), 0
for _slot in range(100_000):
    fare, pay = market.prices()
    # A stand-in for the world, which the kernel knows nothing of.
    arrivals = {"rider": world.random() < 1 - fare / 20, "driver": world.random() < pay / 20}
    trips += market.step(arrivals)["rider", "driver"]

fare, pay = (market.queue_status(name).target_price for name in market.queues)
print(f"{trips} trips; the fare is now {fare:.2f} and the pay {pay:.2f}, and 13 and 7 are best")
