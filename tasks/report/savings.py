"""What the review saves on the owner's rule, as the summary and the report say it."""

from dataclasses import dataclass
from typing import Any

from ..portfolio.wording import counted, rounded, rounded_range
from ..publish.results import Results, currency_of, read_rows


@dataclass(frozen=True)
class Saving:
    recommended: dict[str, Any]
    """The portfolio's row of `savings`, like the next."""
    plan: dict[str, Any]
    classes: list[dict[str, Any]]
    """Their recommended rows, the largest saving first, each with its `plan_saving`."""
    currency: str

    @property
    def text(self) -> str:
        best, plan, currency = self.recommended, self.plan, self.currency
        by_habit = sum(row["rule"].endswith("went") for row in self.classes)
        rule = "the ages at which you have been retiring assets" if by_habit == len(self.classes) else "your rule"
        text = (
            f"Against {rule}, the recommended years save {_about(best, 'timing_saving', currency)} on "
            f"{counted(best['assets'], 'asset')} in service. The best successors and lives then save "
            f"{_about(best, 'annual_saving', currency)} a year."
        )
        if best["timing_saving"] <= 0 and best["timing_saving_low"] < 0:
            return f"{text} So the records do not show that other years would do better."
        if rounded(plan["timing_saving"], currency) == rounded(best["timing_saving"], currency):
            return text
        if plan["timing_saving"] < 0:
            return (
                f"{text} The plan, which must keep to the budget and the pins, costs "
                f"{rounded(-plan['timing_saving'], currency)} more than the rule would with no limit."
            )
        return f"{text} The plan keeps {rounded(plan['timing_saving'], currency)} of the first."


def _about(row: dict[str, Any], name: str, currency: str) -> str:
    span = rounded_range(row[f"{name}_low"], row[f"{name}_high"], currency)
    return f"about {rounded(row[name], currency)}" + (f" (90% range {span})" if span else "")


def saving_of(results: Results) -> Saving | None:
    """Nothing if no class has a rule."""
    rows = read_rows(results, "savings")
    best, plan = ([row for row in rows if row["policy"] == policy] for policy in ("recommended", "plan"))
    if not best:
        return None
    classes = [row | {"plan_saving": planned["timing_saving"]} for row, planned in zip(best[1:], plan[1:], strict=True)]
    return Saving(best[0], plan[0], sorted(classes, key=lambda row: -float(row["timing_saving"])), currency_of(results))
