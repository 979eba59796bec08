"""The water of a constant-head test, however it was recorded, as what passed in each trial."""

from itertools import groupby, pairwise
from math import log
from statistics import fmean, median

from permctl.sheets.columns import TAPS
from permctl.sheets.readings.checks import Checks
from permctl.sheets.readings.rows import Row
from permctl.sheets.trends import ascends, offset_significance, spread, steps

DRIVING = ("head", "pressure_difference", "inlet_pressure", "outlet_pressure", "level_difference", *TAPS)
_AMOUNTS = ("volume", "mass", "outflow", "inflow")
_NOMINAL_S = 60.0  # the trial's length, where a sheet gives only the rate of flow
_MOST_INTERVALS = 12  # a longer log is pooled, because its single steps are too small to judge
_STEADY = 1.25  # the spread of flow over head within which a way of reading the table is believable


def one_trial_a_row(rows: list[Row], heads_cm: list[float | None], checks: Checks) -> list[Row]:
    """Rows that each have a `time` and an amount of water of their own."""
    for row in rows:
        _net_amount(row, checks)
    names = {name for row in rows for name in row.values}
    name = next((name for name in _AMOUNTS if name in names), None)
    total = next((f"cumulative_{kind}" for kind in ("volume", "mass") if f"cumulative_{kind}" in names), None)
    if name is None and total is None and "flow_rate" in names:
        return [_from_rate(row) for row in rows]
    time = "time" if "time" in names or "running_time" not in names else "running_time"
    if name and total and all(_adds_up(a.values, b.values, name, total) for a, b in pairwise(rows)):
        rows[0].get(total)
    is_total = name is None and total is not None
    if is_total and total:
        name = total.removeprefix("cumulative_")
        for row in rows:
            if total in row.values:
                row.derive(name, row.get(total), total)
    if name is None:
        return rows
    if time == "time":
        rows[0].get("running_time")
    return _Log(rows, name, time, heads_cm, is_total).trials()


def _adds_up(before: dict[str, float], row: dict[str, float], name: str, total: str) -> bool:
    if total not in before or not {name, total} <= row.keys():
        return True
    return any(abs(abs(row[total] - start) - row[name]) <= 0.05 * row[name] for start in (before[total], 0))


def _net_amount(row: Row, checks: Checks) -> None:
    values = row.values
    if "start_volume" in values and "end_volume" in values:
        ours = round(abs(row.need("end_volume") - row.need("start_volume")), 9)
        if "volume" in values:
            checks.value(row, "volume", ours, "ml")
        row.derive("volume", ours, "end_volume")
        row.trail.how["end_volume"] = "less the volume at the start"
    gross = "gross_mass" if "gross_mass" in values else "mass"
    source = row.source(gross) if gross in values and ("tare" in values or gross == "gross_mass") else None
    if source is None or "volume" in values:
        return
    if gross == "mass" and (source.chosen or source.ideas & {"water", "corrected", "difference"}):
        if "corrected" in source.ideas or source.chosen:
            row.get("tare")
        return
    if "tare" not in values:
        row.derive("cumulative_mass", row.need(gross), gross)
        return
    net = round(row.need(gross) - row.need("tare"), 9)
    if net < 0:
        raise source.field.unclear(f"{row.name} has less than the tare.", ("mass", "it is the water alone"))
    checks.value(row, "stated_mass", net, "g")
    row.derive("mass", net, gross)
    row.trail.how[gross] = "less the tare"
    if gross == "mass" and "collected" in source.ideas and "total" not in source.ideas:
        row.trail.guessed[gross] = ()  # "Mass collected" may already be that of the water alone


def _from_rate(row: Row) -> Row:
    if "time" not in row.values:
        row.derive("time", _NOMINAL_S, "flow_rate")
        row.trail.how["flow_rate"] = f"as if collected for {_NOMINAL_S:g} s"
    row.derive("volume", row.positive("flow_rate") * row.values["time"], "flow_rate")
    return row


class _Log:
    """Times may be each trial's own or run on, and so may the water. Only one reading gives a steady k."""

    def __init__(
        self, rows: list[Row], name: str, time: str, heads_cm: list[float | None], is_total: bool
    ) -> None:
        self._rows, self._name, self._time, self._is_total = rows, name, time, is_total
        self._heads = [head or 1.0 for head in heads_cm]
        self._amount_source, self._time_source = rows[-1].source(name), rows[-1].source(time)

    def trials(self) -> list[Row]:
        rows, name, time = self._rows, self._name, self._time
        is_running = time == "running_time"
        is_gross = self._is_total and self._amount_source and self._amount_source.name == "gross_mass"
        if is_gross and (len(rows) < 3 or not ascends([row.need(name) for row in rows])):
            raise rows[0].missing("tare")
        starts_empty = (
            len(rows) > 1 and not rows[0].values.get(time) and (is_running or not rows[0].values.get(name))
        )
        if not (starts_empty or is_running or self._is_total):
            _fill_down(rows, name, self._heads)
        for row in rows[starts_empty:]:
            if not {name, time} <= row.values.keys() and row.values.get(time) != 0:
                return rows if not (is_running or self._is_total) else [_whole(row, name, time)]
        if len(rows) < 2 and not is_running:
            return rows
        times, amounts = [row.get(time, 0.0) for row in rows], [row.get(name, 0.0) for row in rows]
        if times[0] and times.count(times[0]) == len(times) and not self._is_total and not ascends(amounts):
            return rows
        if self._runs_down(amounts):
            amounts = [amounts[0] - amount for amount in amounts]
        runs_on, adds_up = self._choose(times, amounts)
        if not (runs_on or adds_up or starts_empty):
            return rows
        return self._intervals(times, amounts, runs_on, adds_up)

    def _runs_down(self, amounts: list[float]) -> bool:
        """A supply burette or a bottle on a balance reads less as the water passes."""
        ideas = self._amount_source.ideas if self._amount_source else frozenset()
        is_a_reading = self._is_total or bool(ideas & {"reading", "balance"})
        return is_a_reading and len(amounts) > 2 and ascends(amounts[::-1])

    def _rates(self, times: list[float], amounts: list[float], runs_on: bool, adds_up: bool) -> list[float]:
        """Flow over head for each trial, or nothing if the table cannot be read in this way."""
        rates, before_s, before = [], 0.0, 0.0
        for n, (seconds, amount, head) in enumerate(zip(times, amounts, self._heads, strict=True)):
            if seconds == 0 and (runs_on or n == 0):
                before_s, before = 0.0, amount
                continue
            if runs_on and seconds < before_s:  # the stopwatch was started again
                before_s, before = 0.0, before if amount > before else 0.0
            lasted, passed = seconds - before_s * runs_on, amount - before * adds_up
            if lasted <= 0 or passed < 0:
                return []
            rates.append(passed / lasted / head)
            before_s, before = seconds, amount
        return rates

    def _choose(self, times: list[float], amounts: list[float]) -> tuple[bool, bool]:
        time, amount = self._time_source, self._amount_source
        assert time and amount
        is_running = self._time == "running_time"
        is_logged = not amount.chosen and bool(amount.ideas & {"total", "balance"}) and len(times) > 2
        is_total = self._is_total or (
            is_logged and ascends(amounts) and spread(steps(amounts)) < spread(amounts) ** 3
        )
        has_start = times[0] == 0 and (is_running or not amounts[0] or (len(times) > 2 and ascends(amounts)))
        if not (has_start or is_running or is_total) and (0 in times or 0 in amounts):
            return False, False
        ways = [
            (runs_on, adds_up)
            for runs_on in ([True] if is_running else [False] if time.chosen else [False, True])
            for adds_up in ([True] if is_total else [False] if amount.chosen else [False, True])
        ]
        spreads = {way: self._spread(times, amounts, *way) for way in ways}
        best = min(ways, key=lambda way: spreads[way])
        if has_start or is_running or is_total:
            # Where two ways agree, as with one interval, the times run on.
            return (
                (True, True)
                if spreads.get((True, True), 1e9) <= spreads[best] * 1.02 and ascends(times)
                else best
            )
        plain = spreads[False, False]
        if time.meaning.exact and spread(self._heads) > 1.02:
            return False, False
        says_so = bool(time.ideas & {"elapsed", "total"})
        if (
            best not in ((False, False), (True, True))
            and plain > _STEADY
            and log(spreads[best]) < log(plain) / 3
        ) and (says_so or (spreads[best] < _STEADY and len(times) > 2)):
            if time.meaning.exact:
                self._rows[0].trail.guessed[self._time if best[0] else self._name] = ()
            return best
        return (True, True) if (True, True) in ways and self._has_offset(times, amounts) else (False, False)

    def _spread(self, times: list[float], amounts: list[float], runs_on: bool, adds_up: bool) -> float:
        rates = self._rates(times, amounts, runs_on, adds_up)
        if len(rates) > _MOST_INTERVALS and adds_up:
            size = len(rates) // 6
            rates = [fmean(rates[n : n + size]) for n in range(0, len(rates) - size + 1, size)]
        elif (adds_up and self._is_total or self._time == "running_time") and times[0] and len(rates) > 2:
            rates = rates[1:]  # the log need not have begun at zero
        return spread(rates)

    def _has_offset(self, times: list[float], amounts: list[float]) -> bool:
        """Whether these are a log that did not begin at zero, and not trials of growing length."""
        if len(times) < 3 or not (ascends(times) and ascends(amounts)) or spread(self._heads) > 1.02:
            return False
        own = [amount / seconds for amount, seconds in zip(amounts, times, strict=True)]
        between = [amount / seconds for amount, seconds in zip(steps(amounts), steps(times), strict=True)]
        slope = (amounts[-1] - amounts[0]) / (times[-1] - times[0])
        if (
            abs(slope / fmean(own) - 1) < 0.02
            or spread(times) < 1.2
            or offset_significance(times, amounts) < 4
        ):
            return False
        time, amount = self._time_source, self._amount_source
        assert time and amount
        is_numbered = self._rows[0].origins.sources.columns("trial") and not time.ideas & {"elapsed"}
        if len(times) > _MOST_INTERVALS or (
            len(times) > 3 and log(spread(between)) < log(spread(own)) / 2 and not is_numbered
        ):
            return True
        if (
            log(spread(between)) > log(spread(own))
            or is_numbered
            or (len(times) == 3 and (time.meaning.exact or amount.meaning.exact))
        ):
            return False
        total = ("cumulative_" + self._name, "they are a running total that did not start at zero")
        raise amount.field.unclear("what are these?", (self._name, "they are separate trials"), total)

    def _intervals(self, times: list[float], amounts: list[float], runs_on: bool, adds_up: bool) -> list[Row]:
        rows, name, time = self._rows, self._name, self._time
        trail = rows[0].trail
        for quantity, applies, how in ((time, runs_on, "a running time"), (name, adds_up, "a running total")):
            if applies:
                trail.how[(rows[-1].stands_for or {}).get(quantity, quantity)] = how
        trials: list[Row] = []
        before_s, before = 0.0, 0.0
        inflows = [0.0, *(row.values.get("inflow", 0.0) for row in rows)]
        skips_first = bool(times[0]) and not self._starts_at_zero(times, amounts, runs_on, adds_up)
        for n, (row, seconds, amount) in enumerate(zip(rows, times, amounts, strict=True)):
            if (seconds == 0 and (runs_on or n == 0)) or (n == 0 and skips_first):
                if not adds_up and amount:
                    row.pass_over(name, "it is not known when this collection began")
                before_s, before = seconds, amount
                continue
            if runs_on and seconds < before_s and (row.stands_for or {}).get(time) != "clock":
                before_s, before = 0.0, before if amount > before else 0.0
            if runs_on and seconds <= before_s:
                raise row.error(time, f"the time since the start must be later than in {rows[n - 1].name}")
            if adds_up and amount < before:
                raise row.error(name, f"a running total cannot be less than in {rows[n - 1].name}")
            row.derive("time", round(seconds - before_s * runs_on, 6), time)
            row.derive(name, round(amount - before * adds_up, 9), name)
            if adds_up and name == "outflow" and "inflow" in row.values:  # its twin runs on as it does
                row.derive("inflow", round(abs(inflows[n + 1] - inflows[n]), 9), "inflow")
                trail.how["inflow"] = "a running total"
            trials.append(row)
            before_s, before = seconds, amount
        if not trials:
            raise rows[0].error(time, "a running time needs a first reading and at least one more")
        return _pooled(trials, name) if adds_up and len(trials) > _MOST_INTERVALS else trials

    def _starts_at_zero(self, times: list[float], amounts: list[float], runs_on: bool, adds_up: bool) -> bool:
        rates = self._rates(times, amounts, runs_on, adds_up)
        if len(rates) < 2:
            return True
        usual = median(rates[1:]) if len(rates) <= _MOST_INTERVALS else fmean(rates[1:])
        is_even = not runs_on or abs(times[0] / (times[1] - times[0] or 1) - 1) < 0.01
        if not adds_up:
            return is_even or abs(rates[0] - usual) < 0.25 * usual
        if is_even and self._name != "mass":  # a balance is seldom at zero when the clock starts
            return len(rates) == 2 or abs(rates[0] - usual) < 0.1 * usual
        return abs(rates[0] - usual) < 0.02 * usual


def _whole(row: Row, name: str, time: str) -> Row:
    row.need(name)
    row.need(time)
    return row


def _fill_down(rows: list[Row], name: str, heads: list[float]) -> None:
    """A fixed time or volume may be written once. One that is missing among others is a gap."""
    for quantity, other in (("time", name), (name, "time")):
        given = [quantity in row.values for row in rows]
        if all(given) or not given[0] or not all(other in row.values for row in rows):
            continue
        runs = [
            [is_given for _, is_given in run]
            for _, run in groupby(zip(heads, given, strict=True), lambda p: p[0])
        ]
        is_once = not any(given[1:]) and len(rows) > 2
        if is_once or all(run[0] and not any(run[1:]) for run in runs):
            for before, row in pairwise(rows):
                row.values.setdefault(quantity, before.values[quantity])
            rows[0].trail.how[quantity] = "a blank is as above"


def _pooled(trials: list[Row], name: str) -> list[Row]:
    pooled = []
    size = -(-len(trials) // (_MOST_INTERVALS // 2))
    heads = [trial.values.get("head") or 1.0 for trial in trials]
    start, summed = 0, {"time", name} | {"inflow"} & trials[0].values.keys()
    for end in range(1, len(trials) + 1):
        is_last = end == len(trials) or abs(heads[end] / heads[start] - 1) > 0.05
        is_last = is_last or trials[end].values.get("leave_out") != trials[start].values.get("leave_out")
        if is_last or (end - start >= size and len(trials) - end >= size / 2):
            group, row = trials[start:end], trials[end - 1]
            for key in (*DRIVING, "temp"):
                if all(key in each.values for each in group):
                    row.values[key] = fmean(each.values[key] for each in group)
            row.values |= {key: round(sum(each.values[key] for each in group), 9) for key in summed}
            pooled.append(row)
            start = end
    return pooled
