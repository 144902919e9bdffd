"""What the steps have to tell."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pyarrow as pa

from ..schema.rules import RULES
from ..schema.run_tables import QualityIssues


@dataclass(frozen=True)
class Touch:
    """Whom a warning or an error of the gate concerns. With neither ids nor classes, the whole portfolio."""

    rule: str
    table: str
    asset_ids: pa.Array | None = None
    asset_classes: pa.Array | None = None
    """As the input or the register writes them, like the ids."""
    detail: str = ""
    """Words for an asset's caveat, such as "its cost history ends 6 years before the review"."""


@dataclass(frozen=True)
class Findings:
    """The rows of `quality_issues`. Each step returns its own, and they add up."""

    pieces: tuple[pa.Table, ...] = ()
    stops: tuple[str, ...] = ()
    """The messages of those that stop the run."""
    touches: tuple[Touch, ...] = ()

    def __add__(self, later: "Findings") -> "Findings":
        return Findings(self.pieces + later.pieces, self.stops + later.stops, self.touches + later.touches)

    def stops_under(self, heading: str) -> str:
        return "\n".join([heading, *(f"- {stop}" for stop in self.stops)])

    def table(self) -> pa.Table:
        return pa.concat_tables(self.pieces or [QualityIssues.declared().schema.empty_table()])


@dataclass
class Notebook:
    """Where a step writes its findings as it goes. It never leaves that step."""

    severities: Mapping[str, str] = field(default_factory=dict)
    """The user's changes to the rules."""
    pieces: list[pa.Table] = field(default_factory=list)
    stops: list[str] = field(default_factory=list)
    touches: list[Touch] = field(default_factory=list)

    def severity(self, rule: str) -> str:
        return self.severities.get(rule, RULES[rule].severity)

    def add(self, rows: QualityIssues) -> None:
        self.pieces.append(rows.to_arrow())

    def about_table(self, rule: str, table: str, message: str, severity: str | None = None) -> None:
        """A fault of a whole table. As an error, it stops the run."""
        severity = severity or self.severity(rule)
        if severity == "error":
            if rule in RULES and not RULES[rule].fixed:
                message += (
                    "\n" if "\n" in message else " "
                ) + f'If that is right, set {rule} = "warning" under [gate.rules].'
            self.stops.append(message)
        if severity != "off":
            effect = "stopped" if severity == "error" else "kept"
            self.add(QualityIssues(severity=severity, table=table, rule=rule, message=message, effect=effect))

    def assume(self, table: str, message: str) -> None:
        self.add(QualityIssues(severity="info", table=table, rule="assumption", message=message, effect="kept"))

    def caution(self, rule: str, table: str, message: str) -> None:
        """A weakness of the fit."""
        self.about_table(rule, table, message, "warning")

    def findings(self) -> Findings:
        return Findings(tuple(self.pieces), tuple(self.stops), tuple(self.touches))
