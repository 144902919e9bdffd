"""Work orders that have a meter reading and no date."""

from dataclasses import replace

import numpy as np

from ...solvers.arrays import Floats
from ..ingest.rows import Key, Rows, Values
from ..portfolio.register import Register
from ..portfolio.timeline import DAY, as_days
from ..schema import vocabulary
from .ledger import Ledger
from .unread import Unread, whole_column


def date_by_meter(ledger: Ledger, register: Register, assets: Ledger) -> None:
    """Each asset is taken to have worked at a steady pace, from new to its last known reading."""
    records = ledger.records
    if not records.given.isdisjoint(("date", "year")):
        return
    highest = np.zeros(len(register))
    for batch in ledger.batches():
        asset = register.find(batch.rows.text("asset_id"))
        is_known = batch.alive & (asset >= 0)
        np.maximum.at(highest, asset[is_known], batch.rows.numbers("meter")[is_known])
    reading_now, header = _readings_now(assets, register)
    last_reading, last_time = np.fmax(highest, reading_now), np.minimum(register.end, register.now) - DAY
    pace = np.maximum(last_reading, 1e-9) / np.maximum(last_time - register.start, DAY)

    def dated(rows: Rows) -> dict[Key, Values]:
        asset, reading = np.maximum(register.find(rows.text("asset_id")), 0), np.nan_to_num(rows.numbers("meter"))
        time = register.start[asset] + np.clip(reading, 0, last_reading[asset]) / pace[asset]
        return {("value", "date"): as_days(np.maximum(time, register.entered[asset]))}

    revised = records.revised(dated)
    parts = [replace(part, columns={**part.columns, "date": part.columns["meter"]}) for part in revised.parts]
    ledger.revise(replace(revised, parts=parts))
    end = f"{header} in the register" if header else "its highest reading in the orders (give the register a `meter`)"
    ledger.notes.assume(
        ledger.name,
        f"The work orders have no dates, and are placed by {records.parts[0].described['meter']}. Each asset is taken "
        f"to have worked at a steady pace from its in-service date, up to {end} at as_of. The typical pace is "
        f"{np.median(pace[highest > 0]) if highest.any() else 0:,.0f} a year.",
    )


def _readings_now(assets: Ledger, register: Register) -> tuple[Floats, str | None]:
    """By asset, and the header that they came from."""
    batch, readings = assets.whole(), np.full(len(register), np.nan)
    if "meter" in assets.records.given:
        values, header = batch.rows.usable("meter"), assets.records.parts[0].described["meter"]
    else:
        meters = [each for each in Unread(assets).columns if each.is_named(vocabulary.METER) and each.holds_numbers]
        if len(meters) != 1:
            return readings, None
        values, header = whole_column(batch.rows, meters[0]).numbers, meters[0].header
    asset = register.find(batch.rows.text("asset_id"))
    is_known = batch.alive & (asset >= 0)
    readings[asset[is_known]] = values[is_known]
    return readings, header
