"""The result tables about the run itself."""

from .rows import Instant, Number, Rows, Text, Whole, means


class QualityIssues(Rows):
    """One row per finding."""

    severity: Text = means("`error`, `warning`, or `info` for an assumption")
    table: Text = means("The input")
    file: Text = means("Its file", default=None)
    row: Whole = means("As the user's editor numbers it", default=None)
    asset_id: Text = means("The asset, if the row names one", default=None)
    column: Text = means("Our name for the column", default=None)
    rule: Text = means("The rule")
    effect: Text = means("`set_aside`, `left_out`, `kept`, or `stopped` for the run")
    message: Text = means("What is wrong, and the remedy")


class InputTotals(Rows):
    """One row per input and year: the amounts that `where` kept, as written, to hold against the ledger."""

    table: Text = means("`maintenance`, `usage` or `salvage`")
    column: Text = means("Our name for the amount")
    year: Whole = means("The calendar year, or the fiscal one if the input has those. Null for rows with no date")
    rows_used: Whole = means("How many rows count")
    used: Number = means("Their total, in money of the day or in the unit of use")
    set_aside: Number = means("The total of the rows with an error")
    left_out: Number = means("The total of the rows left out on purpose")


class Run(Rows):
    """One row per run."""

    status: Text = means("`published` or `stopped`")
    schema_version: Whole = means("The version of these tables")
    started_at: Instant = means("When the run began")
    seconds: Number = means("How long it took")
    study_file: Text = means("The study file's name")
    econlife_version: Text = means("The version that wrote it")
    versions: Text = means("JSON: Python and the main libraries")
    settings: Text = means("JSON: every setting in force")
    input_hashes: Text = means("JSON: the SHA-256 of each file or query result")
    row_counts: Text = means("JSON, per input: `read` = `used` + `set_aside` + `left_out`, and `left_out_as`")
    step_seconds: Text = means("JSON: the time of each step")
    currency: Text = means("The label on amounts. Null if the study has none")
