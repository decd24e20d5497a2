"""Times a slot from Python, on the markets and in the way that `cargo bench -p controller` does."""

import random
import timeit

from pricing_kernel import Controller, Queue

WARM_SLOTS, SLOTS = 200_000, 50_000


def nanoseconds_a_slot(size: int, link_count: int) -> float:
    customers, servers = ({f"{side}{place}": Queue(0, 2) for place in range(size)} for side in "cs")
    ring = [(f"c{place % size}", f"s{(place + place // size) % size}") for place in range(link_count)]
    market, dice = Controller(customers, servers, ring, holding_cost=0.01, counts=False), random.Random(1)

    def play() -> list[int]:
        arrivals = [int((2 * dice.random() > price) == (queue < size)) for queue, price in enumerate(market.prices())]
        market.step(arrivals)
        return arrivals

    for _ in range(WARM_SLOTS):
        play()
    start = market.save()
    recorded = [play() for _ in range(SLOTS)]

    def replay() -> None:
        market.restore(start)
        for arrivals in recorded:
            market.poll()
            market.step(arrivals)

    return 1e9 * min(timeit.repeat(replay, number=1, repeat=5)) / SLOTS


if __name__ == "__main__":
    print(f"1x1: {nanoseconds_a_slot(1, 1):,.0f} ns")
    print(f"3x3: {nanoseconds_a_slot(3, 7):,.0f} ns")
