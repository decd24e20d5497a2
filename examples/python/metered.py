"""The usual integration: a dispatcher of one's own, and a quote that multiplies a metered fare."""

import math

import numpy as np
from pricing_kernel import Controller, Queue

# The fare and the pay of a usual trip today. A quote over one of these is the multiplier on the meter.
FARE, PAY = 18.0, 13.5

market = Controller(
    {"rider": Queue(12, 45, start_price=FARE, price_step=0.01, always_open=True)},
    {"driver": Queue(10, 34, start_price=PAY, price_step=0.01, always_open=True)},
    [("rider", "driver")],
    holding_cost=0.05,
    commission=0.25,
    period=1440,
)

# A stand-in for the city, of which the kernel knows nothing. Each minute holds the cars that are then free again.
dice, idle, free_at = np.random.default_rng(1), 40, np.zeros(100, dtype=int)
for minute in range(7 * 1440 + 18 * 60):
    surge, boost = (quote / today for quote, today in zip(market.prices(), (FARE, PAY), strict=True))
    riders = dice.poisson(8 * (1 - 0.5 * math.cos(math.tau * (minute - 360) / 1440)) * surge**-1.2)
    newcomers, returned = dice.poisson(1.6 * boost**1.2), free_at[minute % 100]
    idle, free_at[minute % 100] = idle + newcomers + returned, 0

    trips = min(riders, idle)
    for _ in range(trips):
        meter, pickup = dice.uniform(0.4, 1.6), 1 + 15 / math.sqrt(idle)
        market.served("driver", 1, fares=FARE * meter * surge, pay=PAY * meter * boost, pickup=pickup)
        idle -= 1
        free_at[(minute + round(pickup + 15 * meter)) % 100] += dice.random() < 0.9

    market.returned("driver", returned)
    market.observe({"rider": riders, "driver": newcomers + returned}, {"rider": riders - trips, "driver": idle})
    market.cancel("rider", riders - trips)
    market.cancel("driver", gone_home := dice.binomial(idle, 0.02))
    idle -= gone_home

print(market.status().served, "Alarms:", market.status().alarms)
print(f"At six in the evening {idle} cars are idle, and the fare is {market.prices()[0]:.2f}, because of:")
for part, amount in market.explain("rider").items():
    if round(amount, 2):
        print(f"{part:>10} {amount:+7.2f}")
