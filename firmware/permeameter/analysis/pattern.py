"""How k moves among a test's determinations: with time, with gradient, or at random."""

from math import exp, log, sqrt

from ..hints import Determination, Sequence
from ..soil.fit import Line, mean, rss, weighted_mean
from .assumptions import SAME_GRADIENT
from .limits import limits_for


class Pattern:
    """Changes are differences of ln k, so 0.05 is about 5 %."""

    def __init__(self, rows: Sequence[Determination], by_hand: bool) -> None:
        self.rows = rows
        self._limits = limits_for({"by_hand": by_hand})
        self.is_at_20 = all(row["k20_cm_s"] for row in rows)
        self.ks = [(row["k20_cm_s"] if self.is_at_20 else row["k_t_cm_s"]) or 0 for row in rows]
        self.logs = [log(k / self.ks[0]) for k in self.ks]
        self.sigmas = [self._limits.sigma(row) for row in rows]
        timed = all(row.get("at_s") is not None for row in rows)
        self.times = [row["at_s"] if timed else i for i, row in enumerate(rows)]
        self.groups = self._by_gradient()

    def _by_gradient(self) -> list[list[int]]:
        """Row numbers at each head, from the lowest. The rig says which of its heads a row aimed at."""
        groups: list[list[int]] = []
        for i in sorted(range(len(self.rows)), key=lambda i: self.rows[i]["gradient"]):
            if groups and self._same_head(self.rows[groups[-1][0]], self.rows[i]):
                groups[-1].append(i)
            else:
                groups.append([i])
        return groups

    @staticmethod
    def _same_head(lower: Determination, row: Determination) -> bool:
        if "stage" in row:
            return row["stage"] == lower.get("stage")
        return row["gradient"] <= SAME_GRADIENT * lower["gradient"]

    def level(self, members: Sequence[int]) -> tuple[float, float]:
        """The mean ln k of some rows, and its uncertainty."""
        weights = [self.sigmas[i] ** -2 for i in members]
        return weighted_mean([self.logs[i] for i in members], weights), 1 / sqrt(sum(weights))

    def with_time(self) -> tuple[float, float]:
        """The change from first to last, judged only between rows at one head, and its uncertainty."""
        points = []
        for group in self.groups:
            middle = weighted_mean([self.times[i] for i in group], [self.sigmas[i] ** -2 for i in group])
            level = self.level(group)[0]
            points += [(self.times[i] - middle, self.logs[i] - level, self.sigmas[i]) for i in group]
        spread = sum((dt / sigma) ** 2 for dt, _, sigma in points)
        if spread < 1e-6:
            return 0, 1
        slope = sum(dt * dy / sigma**2 for dt, dy, sigma in points) / spread
        span, spare = max(self.times) - min(self.times), len(points) - len(self.groups) - 1
        if self._limits.knows_its_noise:  # a slope from a few seconds cannot mean more than was seen in all
            seen = max(self.logs) - min(self.logs)
            return max(-seen, min(seen, slope * span)), span / sqrt(spread)
        if spare < 1:
            return 0, 1
        misfit = sum(((dy - slope * dt) / sigma) ** 2 for dt, dy, sigma in points)
        seen = abs(self.logs[-1] - self.logs[0])
        return max(-seen, min(seen, slope * span)), span / sqrt(spread) * max(1, sqrt(misfit / spare))

    def with_gradient(self) -> tuple[float, float]:
        """The change from the lowest head to the highest, and its uncertainty."""
        (low, u_low), (high, u_high) = self.level(self.groups[0]), self.level(self.groups[-1])
        return high - low, rss(u_low, u_high)

    def excess_scatter(self) -> float:
        """By what factor the rows at each head scatter beyond their own uncertainties; at least 1."""
        spare = len(self.rows) - len(self.groups)
        misfits = [
            ((self.logs[i] - self.level(group)[0]) / self.sigmas[i]) ** 2
            for group in self.groups
            for i in group
        ]
        return sqrt(max(1, sum(misfits) / spare)) if spare > 2 else 1

    def laminar_rows(self) -> list[int]:
        """The rows at the lowest heads, if k is the same at two or more well apart."""
        lowest, u_lowest = self.level(self.groups[0])
        members = list(self.groups[0])
        for group in self.groups[1:]:
            level, u_level = self.level(group)
            if abs(level - lowest) > 1.5 * rss(u_lowest, u_level):
                break
            members += group
        apart = self.rows[members[-1]]["gradient"] >= 1.4 * self.rows[members[0]]["gradient"]
        return members if apart else []

    def at_no_flow(self) -> tuple[float, float] | None:
        """k where Forchheimer's line, 1/k against flow, meets no flow; and its relative uncertainty."""
        if len(self.rows) < self._limits.least_rows_for_a_line or len(self.groups) < 2:
            return None
        flows = [row["flow_ml_s"] for row in self.rows]
        if max(flows) < 1.01 * min(flows):
            return None
        xs = [flow / flows[0] for flow in flows]
        line = Line(xs, [exp(-value) for value in self.logs])
        u_at_0 = line.u_at(0)
        if self._limits.knows_its_noise:  # the line goes through a lone row, so no scatter shows its doubt
            spread = sum([(x - line.x_mean) ** 2 for x in xs])
            pulls = [1 / len(xs) - line.x_mean * (x - line.x_mean) / spread for x in xs]
            u_at_0 = max(u_at_0, rss(*[pull * sigma for pull, sigma in zip(pulls, self.sigmas)]))
        if line.at(0) <= 0 or u_at_0 > 0.03 * line.at(0):
            return None
        return self.ks[0] / line.at(0), u_at_0 / line.at(0)

    def centre(self, members: Sequence[int]) -> tuple[float, float]:
        """The mean k of some rows, and its relative standard error from their scatter."""
        weights = [self.sigmas[i] ** -2 for i in members]
        k = weighted_mean([self.ks[i] for i in members], weights)
        variance = weighted_mean([(self.ks[i] / k - 1) ** 2 for i in members], weights)
        return k, sqrt(variance / max(1, len(members) - 1))

    def worst_repeat(self) -> float:
        """Falls are judged by their whole range; collections by their distance from their head's mean."""
        if "h0_cm" in self.rows[0]:
            return (max(self.ks) - min(self.ks)) / mean(self.ks)
        return max(self.furthest([self.ks[i] for i in group]) for group in self.groups)

    @staticmethod
    def furthest(ks: Sequence[float]) -> float:
        middle = mean(ks)
        return max(abs(k / middle - 1) for k in ks)
