"""Dates and clock times as people write them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from permctl.quantities.text import Cell
from permctl.sheets.language.words import fold

DAY_S = 86400
ORDERS = ("dmy", "mdy")

_MONTHS = (
    "january enero janeiro janvier januar janner",
    "february febrero fevereiro fevrier februar",
    "march marzo marco mars marz maerz mrz",
    "april abril avril",
    "may mayo maio mai",
    "june junio junho juin juni",
    "july julio julho juillet juli",
    "august agosto aout",
    "september septiembre setiembre setembro septembre",
    "october octubre outubro octobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember",
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b\.?,? ?")
_DAYS_OF_THE_WEEK = (
    "monday lunes segunda lundi montag",
    "tuesday martes terca mardi dienstag",
    "wednesday miercoles quarta mercredi mittwoch",
    "thursday jueves quinta jeudi donnerstag",
    "friday viernes sexta vendredi freitag",
    "saturday sabado samedi samstag",
    "sunday domingo dimanche sonntag",
)
_CLOCK = re.compile(
    r"(?:^|[ t,]+|(?<= )at )(\d\d?)(?::|h| h )([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:([ap])\.? ?m\.?|h|hrs?|uhr|min|z)?$"
)
_ZONE = re.compile(r"(\d[ t]\d\d?:[\d:.,]+) ?(?:utc|gmt)?(?:([-+])([01]\d):?([0-5]\d)?)?$")
_HOUR = re.compile(r"(?:^| )(\d\d?)(?:\.([0-5]\d))?() ?(?:([ap])\.?m\.?|uhr)$")
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)(?:\2 ?(\d{4}|\d\d?)|\.)?")
_WORDED = re.compile(r"(?:(\d\d?) )?([a-z]{3,10})(?(1)|(?: (\d\d?)))(?: (\d{4}|\d\d))?")
# As a label may give it: dd/mm/yyyy, TT.MM.JJ or yyyy-mm-dd.
DATE_FORM = re.compile(
    r"[(\[]?\b(?:yy(?:yy)?-mm-dd|(?:([djt]{1,2})[/.-]mm?m?|(mm?)[/.-]dd?)[/.-][yaj]{1,4})\b[)\]]?", re.I
)
_SPREADSHEET_ZERO = date(1899, 12, 30).toordinal()
_NO_YEAR = 4  # a leap year, so that 29 February is a day


@dataclass(frozen=True)
class Moment:
    days: (
        tuple[int | None, int | None] | None
    )  # its day's ordinal if the day comes first, and if the month does
    seconds: float | None  # since midnight
    ahead_s: int = 0  # of UTC, where it says so

    def day(self, order: str) -> int | None:
        return self.days[ORDERS.index(order)] if self.days else None

    def iso(self, order: str) -> str | None:
        day = self.day(order)
        if not day or date.fromordinal(day).year < 1900:
            return None
        if self.seconds is None:
            return date.fromordinal(day).isoformat()
        return (datetime.fromordinal(day) + timedelta(seconds=int(self.seconds))).isoformat()


@lru_cache(maxsize=4096)
def parse_moment(cell: Cell) -> Moment | None:
    """A date, a time of day, or both."""
    if isinstance(cell, float) or len(cell) > 50:
        return None
    text, seconds, ahead_s = _WEEKDAY.sub("", "+".join(map(fold, cell.split("+"))).strip()), None, 0
    if zone := _ZONE.search(text):
        ahead_s = int(f"{zone[2]}1") * (3600 * int(zone[3]) + 60 * int(zone[4] or 0)) if zone[2] else 0
        text = text[: zone.end(1)]
    if clock := _CLOCK.search(text) or _HOUR.search(text):
        hour = int(clock[1])
        if hour > (12 if clock[4] else 24):
            return None
        hour = hour % 12 + 12 * (clock[4] == "p") if clock[4] else hour
        seconds = 3600 * hour + 60 * int(clock[2] or 0) + float((clock[3] or "0").replace(",", "."))
        text = text[: clock.start()].removesuffix(" at").strip(" ,-")
        if not text:
            return Moment(None, seconds)
    days = _days(text, with_clock=seconds is not None)
    return Moment(days, seconds, ahead_s) if days and any(days) else None


def day_of_the_week(cell: Cell) -> int | None:
    """From 0 for Monday, for a day's name or the start of one."""
    name = fold(cell).removesuffix("-feira").strip(" .") if isinstance(cell, str) else ""
    days = [n for n, names in enumerate(_DAYS_OF_THE_WEEK) if f" {name}" in f" {names}"]
    return days[0] if len(name) > 1 and len(days) == 1 else None


def serial_moment(number: float) -> Moment | None:
    """A spreadsheet's count of days, which shows when a date has lost its format."""
    if not 20_000 < number < 80_000:
        return None
    day = _SPREADSHEET_ZERO + int(number)
    return Moment((day, day), round(number % 1 * DAY_S) if number % 1 else None)


def _days(text: str, with_clock: bool) -> tuple[int | None, int | None] | None:
    if match := _NUMERIC.fullmatch(text):
        first, mark, second, year = match.groups()
        if len(first) == 4:
            return (_ordinal(first, second, year),) * 2 if year else None
        if not year and mark != "/" and not with_clock and not text.endswith("."):
            return None  # 1.5 is a number, and 1-2 a range
        day_first = _ordinal(year, second, first)
        return day_first, day_first if mark == "." else _ordinal(year, first, second)
    words = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|del|of)\b", " ", text)
    if match := _WORDED.fullmatch(" ".join(re.findall(r"[a-z]+|\d+", words))):
        months = [n for n, names in enumerate(_MONTHS, 1) if f" {match[2]}" in f" {names}"]
        if len(months) == 1:
            return (_ordinal(match[4], str(months[0]), match[1] or match[3]),) * 2
    return None


def _ordinal(year: str | None, month: str, day: str) -> int | None:
    number = int(year) if year else _NO_YEAR
    if year and len(year) <= 2:
        number += 2000 if number < 70 else 1900
    try:
        return date(number, int(month), int(day)).toordinal()
    except ValueError:
        return None


def possible_orders(moments: Iterable[Moment]) -> list[str]:
    """The orders of day and month in which all of these are dates."""
    days = {moment.days for moment in moments if moment.days}
    return [order for n, order in enumerate(ORDERS) if all(pair[n] for pair in days)]


def order_named(label: str) -> str | None:
    """The order of day and month, where a label such as "Date (dd/mm/yyyy)" gives it."""
    form = DATE_FORM.search(label)
    return None if not form else "dmy" if form[1] else "mdy" if form[2] else None
