"""The exchange keeps New York time."""

from datetime import date, datetime, time, timedelta
from typing import Final
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")
NS_PER_MS: Final = 1_000_000
NS_PER_S: Final = 1_000_000_000


def time_ns_at(day: date, since_midnight_ns: int) -> int:
    """The UTC nanoseconds at which New York's clocks show this time of day."""
    seconds, fraction = divmod(since_midnight_ns, NS_PER_S)
    local = datetime.combine(day, time(), NEW_YORK) + timedelta(seconds=seconds)
    return int(local.timestamp()) * NS_PER_S + fraction


def format_time_of_day(time_ns: int) -> str:
    """As in 09:30:00.250, with more digits only where there are some."""
    seconds, fraction = divmod(time_ns, NS_PER_S)
    digits = f"{fraction:09d}"
    return f"{datetime.fromtimestamp(seconds, NEW_YORK):%H:%M:%S}.{digits[:3]}{digits[3:].rstrip('0')}"
