"""Lines for the study file, to paste from a message."""

import datetime as dt
import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .settings import Source


@dataclass(frozen=True)
class Choice:
    """One meaning that an input may have, and the setting that says so."""

    meaning: str
    key: str
    value: object


def toml(value: object) -> str:
    if isinstance(value, Mapping):
        pairs = (
            f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else toml(key)} = {toml(item)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml, value))}]"
    if isinstance(value, dt.date):
        return value.isoformat()
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def comment(text: str) -> str:
    """On one line, whatever the user's text in it holds."""
    return "# " + re.sub(r"[\x00-\x1f\x7f\x85\u2028\u2029]+", " ", text)


def line(source: Source, choice: Choice) -> str:
    """It holds what the study has under that key already, and so can take that line's place."""
    held, value = getattr(source, choice.key), choice.value
    if isinstance(held, dict) and isinstance(value, dict):
        value = held | value
    elif choice.key in ("ignore", "fill_down", "id_prefixes") and isinstance(value, list):
        value = [*held, *value]
    return f"{choice.key} = {toml(value)}" + (f"  {comment(choice.meaning)}" if choice.meaning else "")


def offer(table: str, source: Source, choices: Sequence[Choice]) -> str:
    """The end of a message: where the lines go, and each on a row of its own."""
    which = "this line" if len(choices) == 1 else "one of these lines"
    held = dict.fromkeys(
        f"`{choice.key}`" for choice in choices if choice.key in source.model_fields_set and getattr(source, choice.key)
    )
    place = f"under [inputs.{table}]" + (f", in place of its {' or '.join(held)} line" if held else "")
    return "\n  ".join([f" Put {which} {place}:", *(line(source, choice) for choice in choices)])


def ignoring(headers: Sequence[str], meaning: str) -> Choice:
    return Choice(meaning, "ignore", list(headers))
