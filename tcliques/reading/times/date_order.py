"""Tells from a column of dates such as 01/02/24 whether the day or the month comes first."""

from __future__ import annotations

from tcliques.reading.times.patterns import DAY_FIRST, MONTH_FIRST

_DAYS_OF_MONTHLY_DATA = {1, 15, 28, 29, 30, 31}


def order_shown(dates: list[dict[str, str]]) -> str | None:
    """Returns None if the dates leave a doubt. Each is given as `match_date` gives it."""
    day_first = sum(12 < int(p["first"]) <= 31 and int(p["middle"]) <= 12 for p in dates)
    month_first = sum(12 < int(p["middle"]) <= 31 and int(p["first"]) <= 12 for p in dates)
    if month_first > day_first:
        return MONTH_FIRST
    if day_first and not _could_be_year_first(dates):
        return DAY_FIRST
    return None


def _could_be_year_first(dates: list[dict[str, str]]) -> bool:
    """Tells whether dates such as 24/01/05 may be of 2024, going by their spread and order."""
    if any(len(p["year"]) == 4 or int(p["year"]) > 31 or len(p["first"]) == 1 for p in dates):
        return False
    forward = [(int(p["first"]), int(p["middle"]), int(p["year"])) for p in dates]
    backward = [date[::-1] for date in forward]
    firsts, lasts = {date[0] for date in forward}, {date[2] for date in forward}
    yearly = {date[1:] for date in forward} in ({(1, 1)}, {(12, 31)})
    if yearly or len(firsts) <= len(lasts):  # days vary more than years do
        return True
    if _in_order(backward) and not _in_order(forward):
        return False
    # Dates that all fall on the 24th are unlikely, unless their order speaks for it.
    plausible = len(lasts) > 1 or lasts <= _DAYS_OF_MONTHLY_DATA or _in_order(forward)
    return (plausible and _bunched(forward)) or _span(forward) < _span(backward)


def _bunched(dates: list[tuple[int, int, int]]) -> bool:
    """Tells whether the first parts lie too close together to be the days of several months."""
    count, width = len(set(dates)), max(dates)[0] - min(dates)[0] + 1
    months = {date[1:] for date in dates}
    return len(months) > 1 and width < 28 and count * (width / 31) ** (count - 1) < 0.05


def _in_order(dates: list[tuple[int, int, int]]) -> bool:
    return sorted(dates) in (dates, dates[::-1])


def _span(dates: list[tuple[int, int, int]]) -> int:
    """Returns roughly the days from the first to the last of these years, months and days."""
    days = [372 * ((year - 69) % 100) + 31 * month + day for year, month, day in dates]
    return max(days) - min(days)
