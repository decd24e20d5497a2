"""The kernel's reports. The Rust types of the same names explain each field."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from operator import itemgetter
from typing import Any, ClassVar, Literal


def _refuse(report: Report, _value: object) -> None:
    raise AttributeError(f"a {type(report).__name__} is read-only")


class Report(dict[str, Any]):
    """Its fields read as attributes. It is also a dict, so that `json.dumps` takes it."""

    __slots__ = ()
    # For the fields that a pickle of an earlier release may lack.
    _defaults: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls) -> None:
        cls.__module__ = "pricing_kernel"
        for field in inspect.get_annotations(cls):
            if not field.startswith("_"):
                setattr(cls, field, property(itemgetter(field), _refuse))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{field}={value!r}' for field, value in self.items())})"

    def __reduce__(self) -> tuple[Callable[[dict[str, Any]], Report], tuple[dict[str, Any]]]:
        return self._unpickle, (dict(self),)

    @classmethod
    def _unpickle(cls, fields: dict[str, Any]) -> Report:
        return cls(cls._defaults | fields)


class Quote(Report):
    """What one queue shows in this slot. `steps` is the price in whole price steps."""

    __slots__ = ()
    price: float
    closed: bool
    steps: int | None


class Status(Report):
    """The controller as a whole."""

    __slots__ = ()
    slot: int
    phase: str
    iteration: int
    frozen: bool
    holding_cost: float
    arrived_closed: int
    last_change: int | None
    aim: Literal["profit", "margin", "commission", "best_margin", "fixed_commission"]
    margin: MarginStatus | None
    served: Served | None
    alarms: list[str]

    _defaults: ClassVar[dict[str, Any]] = {"served": None, "alarms": []}


class Served(Report):
    """What `served` has said: the recent trips a slot, their mean fare and pay, and the slots since the last call."""

    __slots__ = ()
    trips: float
    fare: float
    pay: float
    slots_since: int


class MarginStatus(Report):
    """The margin, in money a match, or under a commission as a share of the fares."""

    __slots__ = ()
    aimed: float
    earned: float | None
    is_out_of_reach: bool
    lasting_elasticity: float | None
    lasting_elasticity_error: float | None


class Estimate(Report):
    """What the adaptive policy has learned of a queue, near one price."""

    __slots__ = ()
    price: float
    rate: float
    rate_error: float
    elasticity: float
    elasticity_error: float
    price_elasticity: float
    price_elasticity_error: float
    delay: float
    dispersion: float
    giving_up: float
    last_change: int | None
    returning: float


class Search(Report):
    """The paper's policies' search for a queue's price."""

    __slots__ = ()
    lowest: float
    highest: float
    round: int
    samples: int
    samples_needed: int
    nudged: bool


class QueueStatus(Report):
    """One queue."""

    __slots__ = ()
    quote: Quote
    control: Literal["policy", "pinned", "closed"]
    waiting: int
    cap: int | None
    target_rate: float
    target_price: float
    estimate: Estimate | None
    search: Search | None


class LinkStatus(Report):
    """What the policy plans for one link."""

    __slots__ = ()
    flow: float
    probe: float
    toll: float
