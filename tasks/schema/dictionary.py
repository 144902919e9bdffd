"""`docs/data-dictionary.md`, from the declarations. `make docs` writes it."""

import sys
from collections.abc import Iterable, Sequence

from .database_tables import DataDictionary, RunHistory
from .inputs import INPUTS, Column
from .results import KEYS, RESULTS, STAMP
from .rows import KINDS, Field
from .rules import RULES


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _input_row(column: Column) -> tuple[str, ...]:
    kind = column.kind + (", may be fuzzy" if column.fuzzy else "")
    if column.minimum is not None and column.kind != "amount":
        kind += f", {column.minimum:g} to {column.maximum:g}"
    return f"`{column.name}`", kind, column.meaning, "Only through `columns`" if column.on_request else column.aliases


def _fields(fields: Iterable[Field]) -> str:
    return _table(("Column", "Type", "Meaning"), ((f"`{f.name}`", KINDS[f.kind][1], f.meaning) for f in fields))


def _key(table: str) -> str:
    return f" Key: {', '.join(f'`{name}`' for name in KEYS[table])}." if table in KEYS else ""


def data_dictionary() -> str:
    parts = ["# Data dictionary", "Generated from `tasks/schema/` by `make docs`.", "## Inputs"]
    for table in INPUTS.values():
        needs = "; ".join(" or ".join(f"`{name}`" for name in group) for group in table.required)
        header = ("Column", "Type", "Meaning", "Other headers recognised")
        parts += [
            f"### {table.name}",
            f"{table.meaning} It needs {needs}.",
            _table(header, map(_input_row, table.columns)),
        ]
    rules = (
        (f"`{name}`", rule.severity + (", fixed" if rule.fixed else ""), rule.finds) for name, rule in RULES.items()
    )
    parts += ["## Rules of the gate", _table(("Rule", "Severity", "Finds"), rules)]
    parts += [
        "## Results",
        "No value is NaN or infinite: what is unknown is null. Every table begins with these two columns.",
        _fields(STAMP),
    ]
    for result in RESULTS.values():
        parts += [f"### {result.name}", result.about + _key(result.name), _fields(result.fields)]
    parts.append("## Only in the database")
    for result in (RunHistory.declared(), DataDictionary.declared()):
        parts += [f"### {result.name}", result.about, _fields(result.fields)]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(data_dictionary().encode())
