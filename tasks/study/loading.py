"""Load a study file, apply overrides, and word its faults."""

import json
import re
import tomllib
import typing
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ..schema.inputs import INPUTS
from ..schema.rules import RULES
from . import limits
from .decoding import to_utf8
from .errors import InputError, did_you_mean
from .fuzzy_text import Figure
from .settings import Settings

_PASSWORD = re.compile(r"://[^/@:\s]*:[^\s]+@|(password|passwd|pwd|secret|token)\s*(=|%3D)", re.IGNORECASE)
_DATABASE = re.compile(r"postgres(ql)?(\+\w+)?://|sqlite(\+\w+)?:///(?!:memory:|\?).")


@dataclass(frozen=True)
class Study:
    path: Path
    settings: Settings

    def as_json(self) -> str:
        """Every setting in force, defaults too."""
        return json.dumps(self.settings, default=_plain, ensure_ascii=False)


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return {key: item for key, item in value if item is not None}
    if isinstance(value, Figure):
        return value.value if value == Figure.crisp(value.value) else asdict(value)["upper"]
    return str(value)


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn `section.key=value` strings into a mapping. A value that is not valid TOML is text."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = assignment.partition("=")
        if not equals or "." not in key:
            raise InputError("Write --set as section.key=value, such as --set study.discount_rate=0.05")
        try:
            overrides[key.strip()] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            overrides[key.strip()] = text.strip()
    return overrides


def load_study(path: Path | str, overrides: Mapping[str, Any] | None = None) -> Study:
    path = Path(path)
    document = _read_toml(path)
    for dotted, value in (overrides or {}).items():
        *sections, key = dotted.split(".")
        table = document
        for section in sections:
            table = table.setdefault(section, {})
            if not isinstance(table, dict):
                raise InputError(f"Cannot set {dotted}: {section} is a value, not a section.")
        table[key] = value
    try:
        settings = Settings.model_validate(document)
    except ValidationError as error:
        faults = error.errors()
        # A misspelt key also shows as a missing one; the suggestion says both.
        faults = [fault for fault in faults if fault["type"] == "extra_forbidden"] or faults
        lines = dict.fromkeys(f"{path}: {_describe(fault)}" for fault in faults)
        raise InputError("\n".join(lines)) from None
    _check_names(path, settings)
    return Study(path.resolve(), settings)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(limits.STUDY_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"Cannot open the study file {path}: {error.strerror}. `econlife init DIR` writes one to start from."
        ) from None
    if len(data) > limits.STUDY_BYTES:
        raise InputError(f"{path} is over {limits.STUDY_BYTES:,} bytes. Give the study file (TOML), not the data.")
    text = to_utf8(data, str(path), None, "Save it as UTF-8.")[0].decode()
    text = re.sub(r"\r+\n|\r", "\n", text).rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(at[1]) - 1] if at else ""
        hint = "Text needs quotes, a decimal needs a point, and a date is written 2025-12-31."
        if "\\" in line:
            hint = "Write a Windows path with / or in single quotes."
        elif re.search("[“”‘’\xa0]", line):
            hint = "Retype its curly quotes or no-break spaces as plain ones."
        shown = "" if not line or _PASSWORD.search(line) else f": {line.strip()[:120]}"
        raise InputError(f"{path} is not valid TOML. {error}{shown}\n{hint}") from None


def _describe(fault: Mapping[str, Any]) -> str:
    location, model = _locate(fault["loc"])
    where = ".".join(location)
    if fault["type"] == "extra_forbidden":
        return f"unknown key {where}.{_suggest(location[-1], model)}"
    if fault["type"] == "missing":
        return f"{where} is missing. Add it; docs/study-file.md lists the keys."
    message = str(fault["msg"]).removeprefix("Value error, ")
    if fault["type"] in ("model_type", "dict_type"):
        message = f"this must be a section: write [{where}] with its keys below"
    # Sections and database keys are not echoed, since a password may have strayed into one.
    quiet = isinstance(fault["input"], dict) or location[-1].startswith(("url", "password"))
    value = "" if quiet or _PASSWORD.search(str(fault["input"])) else f" = {fault['input']}"
    return f"{where}{value}: {message}"


def _locate(location: tuple[int | str, ...]) -> tuple[list[str], type[BaseModel]]:
    """The keys that lead to a fault, without pydantic's union tags, and the section that holds the last."""
    keys: list[str] = []
    model: type[BaseModel] = Settings
    for position, key in enumerate(location):
        if isinstance(key, int):
            continue
        keys.append(key)
        field = model.model_fields.get(key)
        inner = _section_of(field.annotation) if field else None
        if inner is None:
            if field and typing.get_origin(field.annotation) is dict:
                keys += map(str, location[position + 1 : position + 2])
            if keys[0] != "scenarios" or position != 1:
                break
            continue  # a scenario's name
        model = inner
    return keys, model


def _section_of(annotation: Any) -> type[BaseModel] | None:
    options = (annotation, *typing.get_args(annotation))
    return next((option for option in options if isinstance(option, type) and issubclass(option, BaseModel)), None)


def _suggest(key: str, model: type[BaseModel]) -> str:
    if key == "password":
        return " Name an environment variable in `password_env`, or a Prefect secret in `password_secret`."
    for name, field in Settings.model_fields.items():
        section = _section_of(field.annotation)
        if section and key in section.model_fields:
            return f" It belongs under [{name}]."
    return did_you_mean(key, model.model_fields) or f" The keys here are {', '.join(model.model_fields)}."


def _check_names(path: Path, settings: Settings) -> None:
    sources = settings.inputs.given()
    urls = {f"inputs.{name}": source.url for name, source in sources.items()} | {"output": settings.output.url}
    for section, url in urls.items():
        if url and _PASSWORD.search(url):
            raise InputError(
                f"{path}: {section}.url holds a password. Take it out, and name an environment variable in "
                "`password_env` or a Prefect secret in `password_secret`."
            )
    if settings.output.url is not None and not _DATABASE.match(settings.output.url):
        raise InputError(f'{path}: write output.url as "postgresql://user@host/name" or "sqlite:///results.db".')
    for name, source in sources.items():
        known = INPUTS[name].names
        for key, names in (("columns", source.columns), ("constants", source.constants)):
            for column in names:
                if column not in known:
                    raise InputError(
                        f"{path}: inputs.{name}.{key} names {column!r}, which is not a column of {name}."
                        f"{did_you_mean(column, known)} Ours go on the left: {', '.join(known)}."
                    )
        if source.convert and name not in ("assets", "maintenance", "usage", "salvage"):
            raise InputError(f"{path}: inputs.{name} takes no `convert`. Type its figures in one unit.")
        for column in source.columns.keys() & source.constants.keys():
            raise InputError(f"{path}: inputs.{name} has {column} in both `columns` and `constants`. Keep one.")
    rates = [settings.study.discount_rate.value, *(each.discount_rate or 0 for each in settings.scenarios.values())]
    if settings.tax and min(rates) < 0:
        raise InputError(f"{path}: with [tax], no discount_rate may be negative. Give the nominal rate after tax.")
    if "base" in settings.scenarios:
        raise InputError(f"{path}: scenarios.base is the study itself. Give the scenario another name.")
    _check_budgets(path, settings)
    for rule, severity in settings.gate.rules.items():
        if rule not in RULES:
            raise InputError(f"{path}: gate.rules has no rule {rule!r}.{did_you_mean(rule, RULES)}")
        if RULES[rule].fixed and severity != RULES[rule].severity:
            raise InputError(f"{path}: gate.rules.{rule} cannot be changed: such records cannot be used.")
    for expectation in settings.gate.expectations:
        if expectation.table not in sources:
            raise InputError(
                f"{path}: gate.expectations names the table {expectation.table!r}, which is not an input of "
                f"this study.{did_you_mean(expectation.table, sources)}"
            )


def _check_budgets(path: Path, settings: Settings) -> None:
    years = settings.study.horizon_years
    of_scenarios = {f"scenarios.{name}.annual_budget": each.annual_budget for name, each in settings.scenarios.items()}
    for key, budget in {"budget.annual": settings.budget.annual, **of_scenarios}.items():
        if isinstance(budget, dict) and not settings.budget.by:
            raise InputError(
                f"{path}: {key} gives a budget for each department. Name the register's column that holds them, "
                'as in by = "department" under [budget].'
            )
        lists = {f"{key}.{name}": own for name, own in budget.items()} if isinstance(budget, dict) else {key: budget}
        for name, figures in lists.items():
            if figures and 1 < len(figures) < years:
                raise InputError(
                    f"{path}: {name} has {len(figures)} figures. Give one, or one for each of the {years} plan years."
                )
