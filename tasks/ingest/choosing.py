"""Hold the columns that the headers suggest against their values. What the study names is never changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from ..schema import vocabulary
from ..study.errors import some_of
from ..study.lines import Choice, ignoring, offer
from .arithmetic import agree, is_money, made_of
from .cells import Cells, header_key, positions_of
from .formulas import Term, described
from .guessing import guesses, total_among
from .matching import Match, Matcher
from .periods import period_of
from .profiles import MOST, Profile, steady_share
from .remarks import Remark
from .spread import pattern_of

#: A typical job takes a mechanic no more hours than this. A machine runs more between two jobs.
_HOURS_A_JOB = 40
#: So many lines of orders with several show how they are written.
_FEWEST_LINES = 4
_YEAR_DAYS = 366

#: By the headers of an input's earlier files: that of the cost, and those of the amounts that it explains.
CostsChosen: TypeAlias = dict[frozenset[str], tuple[str, list[str]]]


@dataclass(frozen=True)
class Chooser:
    """Each method may change `found`, and adds a remark where it does."""

    matcher: Matcher
    found: Match
    sample: Cells
    columns: Sequence[Profile]
    costs_chosen: CostsChosen = field(default_factory=dict)

    def choose(self) -> None:
        table = self.matcher.table.name
        self._settle_twins()
        self._prefer_figures()
        self._drop_unfitting_extras()
        if table in ("maintenance", "usage"):
            self._prefer_periods()
            self._prefer_date_to_model_year()
            self._prefer_date_to_stamp()
            self._name_unread_periods()
        if table == "maintenance" and not self.found.spread:
            self._choose_cost()
        if table == "usage" and not self.matcher.is_set("usage", "meter"):
            self._doubt_labour_hours()

    @property
    def _free(self) -> list[Profile]:
        ignored = {at for header in self.matcher.source.ignore for at in positions_of(header, self.sample.headers)}
        taken = self.found.taken | ignored
        return [each for each in self.columns if each.at not in taken and each.header]

    def _ours(self, name: str) -> Profile | None:
        positions = self.found.columns.get(name, [])
        return self.columns[positions[0]] if len(positions) == 1 else None

    def _remark(self, message: str, rule: str = "assumption", choices: Sequence[Choice] = ()) -> None:
        lines = offer(self.matcher.table.name, self.matcher.source, choices) if choices else ""
        self.found.remarks.append(Remark(f"{self.sample.name}{message}{lines}", rule))

    def _settle_twins(self) -> None:
        """Two columns that could be one of ours need no choice if they hold the same."""
        for ours, positions in list(self.found.rivals.items()):
            first, *others = sorted((self.columns[at] for at in positions), key=lambda each: each.header)
            if first.filled.any() and all(each.text.equals(first.text) for each in others):
                self.found.take(ours, first.at)

    def _drop_unfitting_extras(self) -> None:
        """A register's "Service" may name a department, and "Fuel" may say "Diesel"."""
        for column in self.matcher.table.columns:
            if column.is_extra and not self.matcher.is_set(column.name):
                own = self._ours(column.name)
                figures = own.numbers[own.filled] if own else np.full(1, np.nan)
                fits = (figures >= (column.minimum or 0)) & (figures <= (column.maximum or np.inf))
                if 2 * fits.sum() < len(figures):
                    self.found.drop(column.name)

    def _prefer_figures(self) -> None:
        """Under our own name for a figure may stand its kind, as in Meter = "Primary" beside "Reading"."""
        for ours in list(self.found.columns):
            own, is_figure = self._ours(ours), self.matcher.table.column(ours).kind in ("amount", "number")
            if own and is_figure and not self.matcher.is_set(ours):
                named = [
                    e for e in self._free if header_key(e.header) in self.matcher.aliases[ours] and e.holds_numbers
                ]
                if len(named) == 1 and own.filled.any() and np.isnan(own.numbers).all():
                    self.found.take(ours, named[0].at)

    def _prefer_date_to_stamp(self) -> None:
        """A date that all of an asset's many rows share may be the day of the export."""
        date, ids = self._ours("date"), self._ours("asset_id")
        if not date or not ids or self.matcher.is_set("date") or not steady_share(ids.codes, date.codes) >= MOST:
            return
        dated = [e for e in self._free if e.holds_dates and steady_share(ids.codes, e.codes) < MOST]
        dated = [e for e in dated if np.nanmax(e.days) - np.nanmin(e.days) > np.timedelta64(_YEAR_DAYS, "D")]
        ranked = guesses(self.matcher.table.column("date"), dated)
        best = [
            e for e in dated for guess in ranked if guess.theirs == e.header and guess.strength == ranked[0].strength
        ]
        if len(best) == 1:
            self.found.take("date", best[0].at)
            self._remark(f": {date.header} never changes within an asset, so {best[0].header} is read as the date.")
        elif best:
            self.found.drop("date")
            self.found.rivals["date"] = [each.at for each in best]

    def _prefer_periods(self) -> None:
        """Beside one column a period, a "Year" is the model's and a "Total" is the sum of the periods."""
        spread = None if self.found.spread else self.matcher.spread_in(self.sample.headers)
        if not spread or len(spread.columns) < 2:
            return
        ids, amount = self._ours("asset_id"), self._ours(spread.amount)
        row_sums = np.nansum([self.columns[at].numbers for at in spread.positions], axis=0)
        is_their_total = amount is not None and np.mean(agree(amount.numbers, row_sums, len(spread.positions))) >= MOST
        if is_their_total or (ids is not None and ids.different >= MOST * ids.filled.sum()):
            self.matcher.take_spread(self.found, spread)
            names = some_of((self.sample.headers[at] for at in spread.positions), 3)
            self._remark(f" is read as one column a period ({names}).")

    def _prefer_date_to_model_year(self) -> None:
        year, ids = self._ours("year"), self._ours("asset_id")
        if not year or not ids or "date" in self.found.names or self.matcher.is_set("year"):
            return
        column = self.matcher.table.column("date")
        dated = [each for each in self._free if each.holds_dates and not each.is_named(vocabulary.STAMP)]
        dated = [each for each in dated if steady_share(ids.codes, each.codes) < MOST]
        ranked = guesses(column, dated)
        if not ranked or not steady_share(ids.codes, year.codes) >= MOST:
            return
        best = [each for each in dated for g in ranked if g.theirs == each.header and g.strength == ranked[0].strength]
        years_apart = np.abs(best[0].days.astype("datetime64[Y]").astype(float) + 1970 - year.numbers)
        if np.mean(years_apart <= 1) >= MOST:  # the export is of one year
            return
        self.found.drop("year")
        if len(best) > 1:
            self.found.rivals["date"] = [each.at for each in best]
            return
        self.found.take("date", best[0].at)
        self._remark(
            f": {year.header} never changes within an asset, so it is a model year. "
            f"{best[0].header} is read as the date."
        )

    def _name_unread_periods(self) -> None:
        if not (spread := self.found.spread):
            return
        if several := next((positions for positions in spread.columns.values() if len(positions) > 1), None):
            parts = " + ".join(self.sample.headers[at] for at in several)
            self._remark(f": a period's {spread.amount} is the sum of its columns, such as {parts}.")
        covered = {period.year for label in spread.columns if (period := period_of(label))}
        read = np.nansum([self.columns[at].numbers for at in spread.positions], axis=0)
        are_parts = all(self.columns[at].is_named(vocabulary.RESOURCE) for at in spread.positions)
        subjects = (vocabulary.USE, vocabulary.METER) if spread.amount == "cost" else (vocabulary.MONEY,)
        for each in self._free:
            period = period_of(each.header)
            is_gap = period.year not in covered if period else each.is_named(r"\bytd\b|(this|current) year")
            is_amount = period is not None and (are_parts or is_money(_renamed(each, period.rest)))
            is_other = is_amount and spread.amount == "cost" and not each.is_named(r"count|orders|\bno\b")
            is_own_subject = not each.is_named(*subjects, "budget|target|\\bplan\\b")
            if not ((is_gap or is_other) and is_own_subject and each.holds_numbers and np.nansum(each.numbers)):
                continue
            if np.mean(agree(each.numbers, read)) >= MOST or (
                not is_gap and not are_parts and self._is_within_period(each)
            ):
                continue
            row = int(np.argmax(np.nan_to_num(each.numbers) != 0))
            patterns = [*dict.fromkeys(pattern_of(self.sample.headers[at]) for at in (*spread.positions, each.at))]
            choices = [Choice("it counts too", "columns", {spread.amount: patterns})] if period else []
            remedy = "" if period else " If it counts, put its year in its header."
            self._remark(
                f", row {self.sample.rows[row]}: column {each.header} holds {each.cell(row)}, and is not read.{remedy}",
                "unread_amount",
                [*choices, ignoring(self._like(each), "it does not count")],
            )
            return

    def _like(self, column: Profile) -> list[str]:
        """Its header, and those of the same subject in other periods."""
        own = pattern_of(column.header)
        return [e.header for e in self._free if e is column or (period_of(e.header) and pattern_of(e.header) == own)]

    def _is_within_period(self, column: Profile) -> bool:
        """Whether it can be a part of what is read for its period."""
        assert self.found.spread is not None
        period = period_of(column.header)
        positions = self.found.spread.columns.get(period.label if period else "", [])
        whole = np.nansum([self.columns[at].numbers for at in positions], axis=0)
        is_split = len(positions) > 1
        return not is_split and bool(np.mean(np.nan_to_num(column.numbers) <= whole) >= MOST)

    def _choose_cost(self) -> None:
        """What the values showed in one file holds for the next with those headers, where they may show nothing."""
        layout = frozenset(self.sample.headers)
        if layout in self.costs_chosen:
            header, self.found.explained = self.costs_chosen[layout]
            self.found.take("cost", self.sample.headers.index(header))
            return
        if not self.matcher.is_set("cost"):
            self._prefer_total()
        self._prefer_lines()
        if self.found.explained:
            self.costs_chosen[layout] = self.sample.headers[self.found.columns["cost"][0]], self.found.explained

    def _prefer_total(self) -> None:
        """Of a unit cost and its total, or of a part and the whole, the total is the cost."""
        named = [self.columns[at] for at in self.found.rivals.get("cost") or self.found.columns.get("cost", [])]
        if not named:
            total = total_among(self._free)
        else:
            pool = [each for each in (*named, *self._free) if each.holds_numbers and not each.holds_years]
            total = next(filter(None, (self._total_over(each, named, pool) for each in pool if is_money(each))), None)
        if total:
            self.found.take("cost", total[0].at)
            self.found.explained += [self.sample.headers[at] for term in total[1] for at in term.positions]
            self._remark(
                f": {total[0].header} is read as the cost, since it is {described(total[1], self.sample.headers)}."
            )

    def _total_over(
        self, total: Profile, named: Sequence[Profile], pool: Sequence[Profile]
    ) -> tuple[Profile, list[Term]] | None:
        """If it is made of each other column that is named like the cost, and otherwise of upkeep alone."""
        parts = [each for each in named if each is not total]
        if not parts:
            return None
        terms = made_of(total.numbers, [each for each in pool if each is not total], parts[0])
        used = [self.columns[at] for term in terms for at in term.positions]
        upkeep = (vocabulary.RESOURCE, vocabulary.KIND_OF_WORK, vocabulary.CREDIT)
        is_upkeep = len(terms) == 1 or all(each in parts or each.is_named(*upkeep) for each in used)
        is_same = all(np.allclose(total.numbers, each.numbers, equal_nan=True) for each in parts)
        return (total, terms) if set(parts) <= set(used) and is_upkeep and not is_same else None

    def _prefer_lines(self) -> None:
        """An order's total may stand on each of its lines, beside the line's own amount."""
        cost, order = self._ours("cost"), self._ours("work_order_id")
        keys = [order] if order else [self._ours("asset_id"), self._ours("date") or self._ours("year"), cost]
        if not cost or not all(keys) or "cost" in self.found.formulas:
            return
        group = np.unique(np.column_stack([key.codes for key in keys if key]), axis=0, return_inverse=True)[1].ravel()
        has_lines = (np.bincount(group)[group] > 1) & (np.nan_to_num(cost.numbers) != 0) & (order or cost).filled
        if has_lines.sum() < _FEWEST_LINES or not steady_share(group[has_lines], cost.codes[has_lines]) >= MOST:
            return
        for line in (each for each in self._free if each.holds_numbers):
            sums = np.bincount(group, np.nan_to_num(line.numbers)).astype(float)[group]
            exports = np.maximum(
                np.round(sums / np.where(has_lines, cost.numbers, 1)), 1
            )  # an order may be there twice
            adds_up = agree(cost.numbers * exports, sums, _FEWEST_LINES) & ~agree(cost.numbers, line.numbers)
            if np.mean(adds_up[has_lines]) >= MOST and np.median(exports[has_lines]) <= 2:
                row = self.sample.rows[np.argmax(has_lines)]
                fact = f", row {row}: {cost.header} repeats an order's total on each of its lines"
                if self.matcher.is_set("cost"):
                    choice = Choice("each line's own amount", "columns", {"cost": line.header})
                    self._remark(f"{fact}, and {line.header} adds up to it.", "doubtful_column", [choice])
                else:
                    self.found.take("cost", line.at)
                    self.found.explained.append(cost.header)
                    self._remark(f"{fact}, so the cost is read from {line.header}, which adds up to it.")
                return

    def _doubt_labour_hours(self) -> None:
        """On a work order, "Hours" are the mechanic's."""
        hours, meter = self._ours("usage"), self._ours("meter")
        if not hours or not hours.is_named(vocabulary.HOURS) or not hours.holds_numbers:
            return
        is_of_orders = any(
            is_money(each) or each.is_named(r"work order|\bwo\b|mechanic|technician") for each in self._free
        )
        if not is_of_orders or np.nanmedian(hours.numbers) > _HOURS_A_JOB:
            return
        row = int(np.argmax(hours.filled))
        doubt = (
            f", row {self.sample.rows[row]}: column {hours.header} holds {hours.cell(row)}, like the labour on a job"
        )
        other = Choice("they are the asset's own hours", "columns", {"usage": hours.header})
        if meter:
            self.found.drop("usage")
            self._remark(f"{doubt}, so the use is taken from {meter.header} (`columns`).")
            return
        meters = [g for g in guesses(self.matcher.table.column("meter"), self._free) if g.strength]
        choices = [Choice(f"a meter: {g.evidence}", "columns", {"meter": g.theirs}) for g in meters]
        self._remark(
            f"{doubt}, and is read as the use. If it is labour, take this input out.",
            "doubtful_column",
            [*choices, other],
        )


def _renamed(column: Profile, header: str) -> Profile:
    return Profile(header, column.at, column.raw)
