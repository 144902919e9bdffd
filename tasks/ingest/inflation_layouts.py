"""Inflation files as their publishers lay them out, brought to one row a period.

| Layout | Publisher |
|---|---|
| A date column and a value column, with or without a header | FRED, the ONS, Eurostat's CSV |
| One row a year, one column a month | The BLS |
| One row a country, one column a period | The World Bank, Eurostat's workbook |
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...solvers.arrays import Floats
from ..schema.inputs import INPUTS
from ..study.errors import InputError, did_you_mean, some_of
from ..study.lines import Choice, offer
from ..study.settings import InflationSource
from .cells import NATIVE, SPACES, Cells, Grid, clean_headers, from_grid, header_key, words_of
from .columns import ColumnReader
from .conventions import Survey
from .dates import MONTHS, Precision, read_date
from .headers import HEAD_ROWS
from .matching import Match
from .parts import read_part
from .records import Part
from .remarks import Remark
from .shaping import holds_dates, with_month
from .shelf import Shelf
from .understanding import Understood

_TABLE = INPUTS["inflation"]
_UNITS = ("index", "rate", "percent")
_TIME_KEYS = {header_key(name) for name in ("date", "year", *_TABLE.column("date").aliases.split(","))}
_VALUE_KEYS = ("obsvalue", "value")
_MOST_CHOICES = 5
_FLAGGED = re.compile(r"^(-?[0-9.,]+|:) ?(?:\(?[a-z]{1,3}\)?)$")


@dataclass(frozen=True)
class _Series:
    cells: Cells
    time: int
    value: int
    hints: str
    """Words around the series that may tell its unit."""
    left_out: Counter[str]
    remarks: Sequence[Remark] = ()


def _period(cell: str) -> bool:
    text = re.sub(r"[T ]\d\d?:\d\d.*| \[YR\d{4}\]", "", cell.strip(SPACES + NATIVE))
    return len(text) < 30 and not cell.endswith(NATIVE) and bool(read_date(text, 2100))


def layout_score(row: Sequence[str]) -> int:
    """For choosing the separator and the sheet: a row with a period in it, the wider the better."""
    filled = sum(1 for cell in row if cell.strip())
    return min(filled - 1, 1) * min(sum(map(_period, row[:60])), 3) + 3 * (
        sum(c.strip().lower() in MONTHS for c in row) >= 12
    )


def read_inflation(
    name: str,
    grid: Grid,
    lines: Sequence[int],
    notes: list[str],
    separator: str | None,
    source: InflationSource,
    latest_year: int,
) -> Part:
    given = {key: value for key, value in source.columns.items() if isinstance(value, str)}
    top = grid[:HEAD_ROWS]
    months = next((i for i, row in enumerate(top) if sum(c.strip().lower() in MONTHS for c in row) >= 12), None)
    wide = next((i for i, row in enumerate(top) if _is_wide_header(row)), None)
    if months is not None:
        series = _month_grid(name, grid, lines, months)
    elif wide is not None and not given:
        series = _one_row_a_series(name, grid, lines, wide, source)
        source = source.model_copy(update={"where": {}})
    else:
        series = _one_row_a_period(name, grid, lines, source, given)
    cells = replace(series.cells, notes=notes + series.cells.notes, separator=separator)
    mapped = next((unit for unit in _UNITS if unit in given), None)
    unit = source.unit or mapped or _unit(cells, series, source, latest_year)
    match = Match(
        {"year" if header_key(cells.headers[series.time]) == "year" else "date": [series.time], unit: [series.value]}
    )
    match.remarks += series.remarks
    return read_part(Understood(iter([cells]), match, series.left_out), _TABLE, source, latest_year, Shelf())


def _is_wide_header(row: Sequence[str]) -> bool:
    cells = [cell for cell in row if cell.strip()]
    periods = [cell for cell in cells if _period(cell) and not re.fullmatch(r"[0-9]{5}([.,].*)?", cell.strip())]
    return len(periods) >= 3 and len(periods) >= len(cells) - 6 and (len(periods) >= 5 or not _period(cells[0]))


def _hints(rows: Grid) -> str:
    return " ".join(cell for row in rows for cell in row[:8])


def _value(cell: str) -> str:
    """Without a status flag, as in "105.3 p"."""
    return _FLAGGED.sub(r"\1", cell.strip(SPACES))


def _month_grid(name: str, grid: Grid, lines: Sequence[int], at: int) -> _Series:
    months = {i: MONTHS[cell.strip().lower()] for i, cell in enumerate(grid[at]) if cell.strip().lower() in MONTHS}
    keys = [header_key(cell) for cell in grid[at]]
    year_at = keys.index("year") if "year" in keys else max(min(months) - 1, 0)
    body, rows, left_out = [], [], Counter[str]()
    for row, line in zip(grid[at + 1 :], lines[at + 1 :], strict=True):
        row = row + [""] * len(keys)
        if not any(row[i].strip() for i in months):
            left_out["blank"] += 1
            continue
        body += [[f"{row[year_at].strip()}-{month:02}", _value(row[i])] for i, month in months.items()]
        rows += [line] * len(months)
    cells = from_grid(name, ["year and month", "value"], body, rows, [f"one row a year, header on row {lines[at]}"])
    return _Series(cells, 0, 1, _hints(grid[:at]), left_out)


def _one_row_a_series(name: str, grid: Grid, lines: Sequence[int], at: int, source: InflationSource) -> _Series:
    header = grid[at]
    periods = [i for i, cell in enumerate(header) if _period(cell)]
    labels = {}
    for position in range(at + 1, len(grid)):
        row = grid[position]
        if any(re.search("[0-9]", row[i]) for i in periods if i < len(row)):
            labels[position] = [word.strip() for cell in row[: periods[0]] for word in (cell, *cell.split(",")[1:])]
    wanted = [source.series] if source.series else []
    wanted += [str(value) for value in source.where.values()]
    chosen = [p for p, words in labels.items() if all(w.strip().casefold() in map(str.casefold, words) for w in wanted)]
    is_by_words = not chosen
    chosen = chosen or [p for p, words in labels.items() if all(_has_words(" ".join(words), w) for w in wanted)]
    if len(chosen) != 1:
        names = [words[0] for p, words in labels.items() if words and p in (chosen or labels)]
        near = did_you_mean(wanted[0], (w for words in labels.values() for w in words)) if wanted and not chosen else ""
        choices = [Choice("", "series", each) for each in names[:_MOST_CHOICES]]
        raise InputError(
            f"{name} holds {len(chosen) or 'no such'} series ({some_of(names)}).{near} Name one by a word of its label."
            + (
                offer("inflation", source, choices)
                if 0 < len(chosen) <= _MOST_CHOICES
                else ' Under [inputs.inflation], write series = "…".'
            )
        )
    row = grid[chosen[0]] + [""] * len(header)
    body = [[header[i].split(" [")[0], _value(row[i])] for i in periods]
    notes = [f"one column a period, header on row {lines[at]}", f"series {some_of(labels[chosen[0]], 3)}"]
    cells = from_grid(name, ["period", "value"], body, [lines[chosen[0]]] * len(body), notes)
    remarks = [Remark(f"The inflation is the series {labels[chosen[0]][0]!r} of {name}.")] * is_by_words
    hints = _hints([*grid[:at], labels[chosen[0]]])
    return _Series(cells, 0, 1, hints, Counter({"other series": len(labels) - 1}), remarks)


def _has_words(label: str, wanted: str) -> bool:
    return set(words_of(wanted).split()) <= set(words_of(label).split())


def _one_row_a_period(
    name: str, grid: Grid, lines: Sequence[int], source: InflationSource, given: dict[str, str]
) -> _Series:
    time_name = given.get("date") or given.get("year")
    value_name = next((given[unit] for unit in _UNITS if unit in given), None)
    time_keys = {header_key(time_name)} if time_name else _TIME_KEYS

    def dated(row: Sequence[str]) -> bool:
        return sum(1 for cell in row if cell.strip()) > 1 and any(map(_period, row[:1]))

    top = grid[:HEAD_ROWS]
    at = next((i for i, row in enumerate(top) if len(row) > 1 and time_keys & set(map(header_key, row))), None)
    at = source.header_row - 1 if source.header_row and source.header_row <= len(grid) else at
    if at is not None:
        header, first = clean_headers(grid[at]), at + 1
    elif (start := next((i for i, row in enumerate(top) if dated(row)), None)) is not None and not time_name:
        above = [row for row in grid[:start] if any(cell.strip() for cell in row)]
        width = len(np.trim_zeros([len(cell.strip()) for cell in grid[start]], "b"))
        is_header = above and len(above[-1]) >= width and (len(above) < 3 or width > 2)
        header, first = clean_headers(above[-1]) if is_header else ["period", *["value"] * (width - 1)], start
    else:
        raise InputError(f'{name} has no column of dates or years. Name it: columns = {{ date = "…", index = "…" }}.')
    cells = from_grid(
        name,
        header,
        [[_value(c) for c in row] for row in grid[first:]],
        lines[first:],
        [f"data from row {lines[min(first, len(lines) - 1)]}"],
    )
    keys = [header_key(text) for text in header]
    times = [i for i, key in enumerate(keys) if key in time_keys] or [0]
    time = times[0]
    if len(times) == 2 and "year" in (keys[times[0]], keys[times[1]]):
        year, time = sorted(times, key=lambda i: keys[i] != "year")
        if not holds_dates(cells, time):
            cells, time = with_month(cells, year, time), len(cells.columns)
    value = _value_column(cells, [i for i in range(len(keys)) if i not in times], value_name or source.series)
    hints = _hints([*grid[: at if at is not None else first], [header[value]]])
    hints += " ".join(
        cells.columns[i][0].as_py()
        for i, key in enumerate(keys)
        if key in ("unit", "unitofmeasure") and len(cells.rows)
    )
    return _Series(cells, time, value, hints, Counter())


def _value_column(cells: Cells, free: list[int], wanted: str | None) -> int:
    keys = {i: header_key(cells.headers[i]) for i in free}
    numeric = [
        i
        for i in free
        if any(
            re.fullmatch(r"[-+−(]?[0-9., ]*[0-9] ?[%)]?", c.strip(SPACES + NATIVE))
            for c in cells.columns[i].to_pylist()
        )
    ]
    tiers = [[i for i in free if keys[i] == key] for key in (*_UNITS, *_VALUE_KEYS)] + [numeric, free]
    if wanted:
        tiers = [
            [i for i in free if keys[i] == header_key(wanted)],
            [i for i in free if _has_words(cells.headers[i], wanted)],
        ]
    chosen = next((tier for tier in tiers if tier), [])
    if len(chosen) != 1:
        names = [cells.headers[i] for i in chosen or free]
        raise InputError(
            f"{cells.name}: cannot tell which column holds the inflation, among {some_of(names, 12) or 'none'}. "
            "Name it as "
            f'index, rate or percent, such as columns = {{ index = "{names[0] if names else "…"}" }}; '
            "pick rows with `where`."
        )
    return chosen[0]


def _finest_values(cells: Cells, series: _Series, source: InflationSource, latest_year: int) -> Floats:
    """The figures of the shortest periods in the series."""
    reader = ColumnReader(_TABLE, {"date": [series.time], "percent": [series.value]}, latest_year)
    scans, survey = reader.scan(cells), Survey(_TABLE, source)
    survey.add(scans)
    conventions, _ = survey.settle(cells, lambda: [(cells, scans)])
    time, value = ("date", series.time), ("percent", series.value)
    days, precision, _ = scans.dates[time].read(*conventions.dates[time])
    values, _ = scans.numbers[value].read(conventions.marks[value], 1.0)
    known = ~np.isnat(days) & ~np.isnan(values)
    return np.asarray(values[known & (precision == precision[known].min(initial=Precision.FISCAL_YEAR))])


def _unit(cells: Cells, series: _Series, source: InflationSource, latest_year: int) -> str:
    """Tell an index from a rate, and percent from a fraction, by the words around the series and by its values."""
    header = cells.headers[series.value]
    if any("%" in cell for cell in cells.columns[series.value].to_pylist()):
        return "percent"
    values = _finest_values(cells, series, source, latest_year)
    if not len(values) or header_key(header) == "percent":
        return "percent"
    hints, size = series.hints.lower(), float(np.median(np.abs(values)))
    steps = np.abs(np.diff(np.log(values))) if values.min() > 0 and len(values) > 1 else np.ones(1)
    says_percent = re.search(r"%|percent|\bpct\b|rate of change|rch_|_pc1|_pch|zg\b", hints)
    says_index = re.search(r"index|= ?100|\bi\d\d\b", hints)
    says_rate = re.search(r"\brate\b|inflation|change", hints)
    if header_key(header) == "index" or (size > 20 and np.median(steps) < 0.15 and not says_percent):
        return "index"
    if says_percent and (size < 60 or not says_index) and np.abs(values).max() > 0.25:
        return "percent"
    if not says_percent and not (says_index and not says_rate):
        if size < 0.15 and np.abs(values).max() < 1 and (says_rate or np.abs(values).max() < 0.25):
            return "rate"
        if header_key(header) != "rate" and 0.5 <= size <= 20 and (values.min() <= 0 or np.median(steps) > 0.15):
            return "percent"
    raise InputError(
        f"{cells.name}, column {header}: values such as {values[len(values) // 2]:g} could be an index, a fraction or "
        'percent. Say which under [inputs.inflation]: unit = "index", "rate" (0.03 is 3%) or "percent".'
    )
