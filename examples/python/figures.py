"""Sums up a stretch of the district's log."""

from district import DAY, Minute

HEADINGS = f"{'':10}{'profit a day':>14}{'trips a day':>13}{'margin':>8}{'riders who gave up':>20}"


def profit_a_day(log: list[Minute]) -> float:
    return DAY * sum(minute.profit for minute in log) / len(log)


def margin(log: list[Minute]) -> float:
    return sum(minute.takings for minute in log) / sum(minute.trips for minute in log)


def row(name: str, log: list[Minute]) -> str:
    trips = DAY * sum(minute.trips for minute in log) / len(log)
    lost = sum(minute.riders.left for minute in log) / sum(minute.riders.joined for minute in log)
    return f"{name:10}{profit_a_day(log):14,.0f}{trips:13,.0f}{margin(log):8.2f}{lost:20.1%}"
