"""Dates and times of day that are stored as numbers, such as 20240311 or a year, month and day."""

import numpy as np

CLOCK_FORMS = ("hhmm", "hhmmss")


def days_since_1970(
    year: np.ndarray, month: np.ndarray | int, day: np.ndarray | int
) -> tuple[np.ndarray, np.ndarray]:
    """Return the days since 1970-01-01 of each date, and a mask of the valid dates."""
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    low = months.min(initial=0)
    firsts = np.arange(low, months.max(initial=0) + 2).astype("M8[M]").astype("M8[D]")
    first, following = (firsts.view(np.int64)[months - low + k] for k in (0, 1))
    valid &= day <= following - first
    return first + np.where(valid, day - 1, 0).astype(np.int64), valid


def compact_days(numbers: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Like `days_since_1970`, for numbers such as 20240311. Only 1900 to 2100 are valid years."""
    years = np.where((numbers > 1900 * 10**4) & (numbers < 2101 * 10**4), numbers // 10**4, 0)
    return days_since_1970(years, numbers // 100 % 100, numbers % 100)


def clock_digits(numbers: np.ndarray, form: str) -> tuple[np.ndarray, np.ndarray]:
    """Return the seconds since midnight of numbers such as 830, and a mask of the valid numbers.

    `form` is one of `CLOCK_FORMS`.
    """
    hhmmss = numbers.clip(-1, 10**6) * (100 if form == "hhmm" else 1)
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    valid = (hhmmss >= 0) & (hours < 24) & (minutes < 60) & (seconds < 60) & (numbers % 1 == 0)
    return (3600 * hours + 60 * minutes + seconds).astype(np.int64), valid
