"""Refuse a file whose columns are in doubt, with the lines that would settle it."""

from collections.abc import Sequence

from ..schema import vocabulary
from ..study.errors import InputError
from ..study.lines import Choice, offer
from .cells import Cells
from .guessing import Guess, guesses
from .matching import Match, Matcher, listed
from .profiles import Profile

_MOST_CHOICES = 5


def require_columns(
    found: Match, matcher: Matcher, sample: Cells, columns: Sequence[Profile], from_names: Sequence[Choice]
) -> None:
    """`from_names` would take a column from the names of the input's files or sheets. Its meaning names ours."""
    table, source = matcher.table, matcher.source
    for ours, positions in found.rivals.items():
        rivals = [columns[at] for at in positions]
        row = next((at for at in range(len(sample.rows)) if len({each.cell(at) for each in rivals}) > 1), None)
        shown = "" if row is None else f" Row {sample.rows[row]} has {' and '.join(repr(r.cell(row)) for r in rivals)}."
        choices = [Choice("", "columns", {ours: each.header}) for each in rivals]
        if ours == "cost":
            choices.append(Choice("they add up", "columns", {ours: [each.header for each in rivals]}))
        names = " or ".join(repr(each.header) for each in rivals)
        raise InputError(f"{sample.name}: {ours} could be {names}.{shown}" + offer(table.name, source, choices))
    if not (missing := matcher.missing(found)):
        return
    wanted = ", ".join(
        " or ".join(n for n in group if not (table.column(n).on_request or table.column(n).is_extra))
        for group in missing
    )
    message = f"{sample.name} has no column for {wanted}. {listed(sample.headers)}"
    free = [each for each in columns if each.at not in found.taken]
    options: dict[str, list[Guess]] = {}
    for group in missing:
        ours, best = best_guesses(matcher, group, free)
        options[ours] = best
        free = [each for each in free if len(best) != 1 or each.header != best[0].theirs]
    is_weak = {ours: not best or not best[0].strength for ours, best in options.items()}
    by_name = [choice for choice in from_names if is_weak.get("date" if choice.meaning == "year" else choice.meaning)]
    if by_name:
        choices = [Choice(f"takes {each.meaning} from the name", each.key, each.value) for each in by_name]
        raise InputError(message + offer(table.name, source, choices))
    message += offer(table.name, source, _choices(options)) if any(options.values()) else ""
    for ours in (ours for ours, best in options.items() if not best):
        message += f"\nNo column looks like {ours}. {_remedy(ours)}"
    raise InputError(message)


def best_guesses(matcher: Matcher, group: Sequence[str], free: Sequence[Profile]) -> tuple[str, list[Guess]]:
    """The one of a group of ours that fits best, and its guesses: one if it stands out, else all that are as good."""
    by_name = {
        ours: guesses(matcher.table.column(ours), free) for ours in group if ours in vocabulary.HINTS or len(group) == 1
    }
    if "meter" in by_name and "date" in by_name:  # orders are dated by the meter only for want of dates
        by_name["meter"] = [] if by_name["date"] else [guess for guess in by_name["meter"] if guess.strength]
    ours = max(by_name, key=lambda name: by_name[name][0].strength if by_name[name] else -1)
    return ours, [guess for guess in by_name[ours] if guess.strength == by_name[ours][0].strength][:_MOST_CHOICES]


def _choices(options: dict[str, list[Guess]]) -> list[Choice]:
    """A line with every first guess, and one more for each other guess."""
    first = {ours: best[0] for ours, best in options.items() if best}
    lines = [first, *(first | {ours: guess} for ours, best in options.items() for guess in best[1:])]
    in_doubt = [ours for ours in first if len(options[ours]) > 1] or list(first)
    return [
        Choice(
            "; ".join(f"{ours}: {line[ours].evidence}" for ours in in_doubt),
            "columns",
            {ours: guess.theirs for ours, guess in line.items()},
        )
        for line in lines
    ]


def _remedy(ours: str) -> str:
    shared = {
        "asset_class": ("are of one class", '{ asset_class = "vehicle" }'),
        "date": ("are of one year", "{ year = 2025 }"),
    }
    shared["asset_id"] = ("are of one asset", '{ asset_id = "V1" }')
    remedy = "Add it to the export, or name it in `columns`."
    return remedy + (
        f" Only if all rows {shared[ours][0]}, write constants = {shared[ours][1]}." if ours in shared else ""
    )
