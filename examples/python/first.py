"""Learns the best fare and pay for one type of rider and one of driver."""

import random

from pricing_kernel import Controller, Queue

market = Controller({"rider": Queue(0, 20)}, {"driver": Queue(0, 20)}, [("rider", "driver")], holding_cost=0.01)
world, trips = random.Random(1), 0
for _slot in range(100_000):
    fare, pay = market.prices()
    # A stand-in for the world, which the kernel knows nothing of.
    arrivals = {"rider": world.random() < 1 - fare / 20, "driver": world.random() < pay / 20}
    trips += market.step(arrivals)["rider", "driver"]

fare, pay = (market.queue_status(name).target_price for name in market.queues)
print(f"{trips} trips; the fare is now {fare:.2f} and the pay {pay:.2f}, and 15 and 5 are best")
