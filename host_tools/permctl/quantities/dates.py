"""Dates and durations."""

from collections.abc import Mapping
from datetime import datetime, timedelta, timezone

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_DAY_LENGTH = len("2026-03-31")


def to_date(unix_ms: int) -> datetime:
    return _EPOCH + timedelta(seconds=unix_ms // 1000)


def moment_of(iso_date: str) -> datetime | None:
    """In local time, unless it has an offset. A bare day stands as its noon. None if it is not ISO 8601."""
    try:
        moment = datetime.fromisoformat(iso_date + "T12:00" if len(iso_date) == 10 else iso_date)
        local = moment.astimezone()  # which also refuses a year that this computer cannot show
        return moment if moment.tzinfo else local
    except (ValueError, OverflowError, OSError):
        return None


def local_time(iso_date: str | None) -> str:
    return datetime.fromisoformat(iso_date).astimezone().isoformat(" ")[:16] if iso_date else "no date"


def is_day(text: object) -> bool:
    """Whether a date in ISO 8601 has no time of day."""
    return bool(text) and len(str(text)) <= _DAY_LENGTH


def date_words(result: Mapping[str, object]) -> str:
    """Of a result or a summary. It gives a time of day only where one is known."""
    text = str(result.get("date") or "")
    return text[:_DAY_LENGTH] if text and not result.get("has_time_of_day", True) else local_time(text)


def duration(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60} h {minutes % 60:02} min" if minutes >= 60 else f"{minutes} min {seconds:02} s"
