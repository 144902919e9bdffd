"""Findings about rows, in words: "1 asset has no in-service date"."""

from ..schema.rules import RULES
from .wording import counted

#: What one row of each input is.
_ROWS = {
    "assets": "asset",
    "maintenance": "cost record",
    "usage": "usage record",
    "salvage": "sale",
    "inflation": "inflation figure",
    "lifetimes": "lifetime record",
    "options": "option",
    "commitments": "commitment",
}
_COLUMNS = {
    "asset_id": "asset number",
    "asset_class": "class",
    "in_service_date": "in-service date",
    "value": "sale price",
    "meter": "meter reading",
    "failed": "failure mark",
}


def in_words(count: int, table: str, rule: str, column: str | None, is_of_assets: bool = False) -> str:
    """`is_of_assets` where the findings name assets, and no rows."""
    noun = "asset" if is_of_assets else _ROWS.get(table)
    subject = counted(count, noun) if noun else f"{counted(count, 'row')} of {table}"
    own_check = f"fails|fail your check {rule.removeprefix('expect_').replace('_', ' ')}"
    verbs, _, rest = (RULES[rule].says or "has|have a finding" if rule in RULES else own_check).partition(" ")
    name = _COLUMNS.get(column or "", (column or "layout").removesuffix("_years").replace("_", " "))
    rest = rest.replace("{a column}", f"{'an' if name[0] in 'aeio' else 'a'} {name}").replace("{column}", name)
    return f"{subject} {verbs.split('|')[count != 1]} {rest}"
