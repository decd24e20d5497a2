"""Prices and matches a two-sided market, and learns as it runs how arrivals answer to price."""

from ._kernel import Controller, PricingError, Queue, SnapshotError
from ._reports import Estimate, LinkStatus, MarginStatus, QueueStatus, Quote, Search, Served, Status

__all__ = [
    "Controller",
    "Estimate",
    "LinkStatus",
    "MarginStatus",
    "PricingError",
    "Queue",
    "QueueStatus",
    "Quote",
    "Search",
    "Served",
    "SnapshotError",
    "Status",
]
