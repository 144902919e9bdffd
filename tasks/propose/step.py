"""Write the study file, with the evidence for each guess and each open question as comments."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..ingest.finding import find_files
from ..ingest.names import as_glob, pattern_for
from ..study.errors import InputError
from ..study.lines import comment, toml
from .fitting import Fit
from .roles import assign
from .tables import find_tables
from .trial import Trial, try_out

_WIDTH = 112
_NO_REGISTER = (
    "No file looks like a register: a row for each asset, with its id, in-service date and price. Export one, and "
    "name it under [inputs.assets]."
)
_NO_COSTS = (
    "No file holds a cost history. Export the work orders, or yearly totals (asset, date or year, cost), and name "
    "the file under [inputs.maintenance]. Or type estimates by age for [inputs.curves]."
)


@dataclass(frozen=True)
class Proposal:
    study: Path
    reads: dict[str, str]
    """By input: what it is read from."""
    blocking: list[str]
    """What must be settled before the study runs."""
    questions: list[str]
    """What the files cannot tell, though the study runs."""
    unused: list[str]


def propose_study(folder: Path, paths: Sequence[Path]) -> Proposal:
    study = folder / "study.toml"
    if study.exists():
        raise InputError(f"{study} exists already, and is left as it is. Choose a new folder.")
    try:
        tables, faults = find_tables(paths, folder)
        if not tables:
            raise InputError("\n".join(["--from names no table that can be read.", *faults]))
        folder.mkdir(parents=True, exist_ok=True)
        fits, unused = assign(tables)
        for fit in fits.values():
            fit.settings["path"] = _as_glob(fit.settings["path"], folder)
        trial = try_out(fits, study.resolve())
        lacking = {"assets": _NO_REGISTER} if "assets" not in fits else {}
        lacking |= {"maintenance": _NO_COSTS} if fits.keys().isdisjoint(("maintenance", "curves")) else {}
        study.write_text(_text(fits, trial, lacking, [*faults, *unused]), encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another folder.") from None
    return Proposal(
        study,
        {name: _place(fit) for name, fit in fits.items() if fit.is_on},
        [*lacking.values(), *(message for messages in trial.stops.values() for message in messages)],
        [question for name, fit in fits.items() for question in (*fit.questions, *trial.doubts.get(name, []))],
        [*faults, *unused],
    )


def _as_glob(paths: str | list[str], folder: Path) -> str | list[str]:
    """One that finds just these files, if there is one: it will find next year's too."""
    if isinstance(paths, str):
        return paths
    pattern = as_glob(pattern_for(paths, "part"))
    finds_these = {file.name for file in find_files(pattern, folder, "")} == set(paths) if "[" not in pattern else False
    return pattern if finds_these and not pattern.rpartition("/")[2].startswith("*") else paths


def _place(fit: Fit) -> str:
    return ", ".join(
        f"{key} {toml(fit.settings[key])}" for key in ("path", "sheet", "member") if key in fit.settings
    ).removeprefix("path ")


def _comments(text: str, mark: str = "") -> list[str]:
    """A line to paste stays whole, behind its #."""
    lines = []
    for at, piece in enumerate(text.split("\n")):
        is_to_paste = at > 0 and piece.startswith("  ")
        lines += (
            [piece.strip()] if is_to_paste else textwrap.wrap(mark * (at == 0) + piece, _WIDTH, break_on_hyphens=False)
        )
    return list(map(comment, lines))


def _text(fits: Mapping[str, Fit], trial: Trial, lacking: Mapping[str, str], unused: Sequence[str]) -> str:
    lines = [
        "# Written by `econlife init --from`. Each guess has its evidence beside it, and OPEN marks what the files",
        "# cannot tell. Paths are relative to this file. `econlife check` shows how each file is read.",
        "",
        "[study]",
    ]
    if trial.as_of:
        lines += [
            *_comments(f"{trial.last_record}. Delete the next line to review as of today."),
            f"as_of = {trial.as_of}",
        ]
    lines += [
        "discount_rate = 0.07  # the default: put in your own cost of money, as a nominal fraction",
        "max_age_years = 30    # the default: an asset must go at this age",
    ]
    for name, message in lacking.items():
        lines += ["", *_comments(message, "OPEN: "), f"# [inputs.{name}]", '# path = "…"']
    for name, fit in fits.items():
        off = "" if fit.is_on else "# "
        lines += ["", f"{off}[inputs.{name}]"]
        lines += [f"{off}{key} = {toml(value)}" for key, value in fit.settings.items()]
        lines += [comment(f"{ours} <- {evidence}") for ours, evidence in fit.evidence.items()]
        for question in (*trial.stops.get(name, []), *fit.questions, *trial.doubts.get(name, [])):
            lines += _comments(question, "OPEN: ")
    for sentence in unused:
        lines += ["", *_comments(sentence, "Not used: ")]
    return "\n".join(lines) + "\n"
