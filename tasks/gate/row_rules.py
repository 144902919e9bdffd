"""Rules that judge a row by its own cells."""

from .ledger import Ledger


def blank_usage(ledger: Ledger) -> None:
    """The declared check is content with a meter reading, which is not used beside a column of amounts."""
    if "usage" in ledger.records.given and "fuel" not in ledger.records.given:
        for batch in ledger.batches():
            batch.flag("missing_value", batch.rows.blank("usage"), "usage", "is blank. Fill it in.")


def zero_count(ledger: Ledger) -> None:
    for batch in ledger.batches() if "count" in ledger.records.given else ():
        batch.leave_out(batch.rows.numbers("count") == 0, "a count of zero")


def entry_after_age(ledger: Ledger) -> None:
    for batch in ledger.batches():
        is_late = batch.rows.numbers("entry_age_years") > batch.rows.numbers("age_years")
        batch.flag("dates_out_of_order", is_late, "entry_age_years", "is above age_years. Correct one of the two.")


def zero_figures(ledger: Ledger) -> None:
    for batch in ledger.batches():
        for name in ("replacement_cost", "lifetime"):
            fault = "must be above zero. Leave it blank if it is not known."
            batch.flag("out_of_range", batch.rows.numbers(name) == 0, name, fault)
