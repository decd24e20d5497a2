"""The ways in which the district can be priced."""

from dataclasses import dataclass

from pricing_kernel import Controller, Queue

from district import COST_OF_A_MINUTES_WAIT, DAY, FARES, PAYS, TODAYS_FARE, TODAYS_MARGIN, TODAYS_PAY, Minute, Pricer

# A surge rule makes good what its margin is short over this many trips.
REPAYMENT_TRIPS = 600


def market(
    fares: tuple[float, float] = FARES, pays: tuple[float, float] = PAYS, max_change: float | None = None
) -> Controller:
    return Controller(
        {"rider": Queue(*fares, start_price=TODAYS_FARE, price_step=0.01, max_change=max_change)},
        {"driver": Queue(*pays, start_price=TODAYS_PAY, price_step=0.01, max_change=max_change)},
        [("rider", "driver")],
        holding_cost=COST_OF_A_MINUTES_WAIT,
        margin=TODAYS_MARGIN,
        period=DAY,
    )


@dataclass
class Kernel:
    market: Controller

    def prices(self) -> tuple[float | None, float | None]:
        fare, pay = (None if quote.closed else quote.price for quote in self.market.poll().values())
        return fare, pay

    def hear(self, minute: Minute) -> None:
        sides = {"rider": minute.riders, "driver": minute.drivers}
        # Saying that the quote itself was posted changes nothing, so this is right whoever set the prices.
        self.market.posted({name: side.price for name, side in sides.items() if side.price is not None})
        self.market.returned("driver", minute.drivers.returned)
        # Those who gave up are reported as waiting and then cancelled, so the kernel learns of them.
        joined = {name: side.joined for name, side in sides.items()}
        self.market.observe(joined, {name: side.waiting + side.left for name, side in sides.items()})
        for name, side in sides.items():
            self.market.cancel(name, side.left)


class Fixed:
    def prices(self) -> tuple[float, float]:
        return TODAYS_FARE, TODAYS_PAY

    def hear(self, minute: Minute) -> None:
        pass


@dataclass
class Surge:
    """Both prices rise with the riders who wait, and fall with the drivers who do. It holds today's margin."""

    pay: float
    fare_gain: float
    pay_gain: float
    markup: float = TODAYS_MARGIN
    shortage: int = 0

    def prices(self) -> tuple[float, float]:
        fare, pay = self.pay + self.markup + self.fare_gain * self.shortage, self.pay + self.pay_gain * self.shortage
        return min(max(fare, FARES[0]), FARES[1]), min(max(pay, PAYS[0]), PAYS[1])

    def hear(self, minute: Minute) -> None:
        self.shortage = minute.riders.waiting - minute.drivers.waiting
        self.markup -= (minute.takings - TODAYS_MARGIN * minute.trips) / REPAYMENT_TRIPS


@dataclass
class Shadow:
    """The old rule sets the prices, and the kernel listens."""

    rule: Pricer
    kernel: Kernel

    def prices(self) -> tuple[float | None, float | None]:
        return self.rule.prices()

    def hear(self, minute: Minute) -> None:
        self.rule.hear(minute)
        self.kernel.hear(minute)
