"""The tables that only the database of `output.url` holds."""

from .rows import Number, Real, Rows, Text, Whole, means


class RunHistory(Rows):
    """One row per run that was sent, class and department. It alone keeps the rows of earlier runs."""

    asset_class: Text = means("The class")
    budget_department: Text = means("As in `recommendations`")
    assets: Whole = means("In service")
    replace_now_assets: Whole = means("Assets due now")
    replace_now_cost: Real = means("Their price")
    next_year_cost: Real = means("The expected running cost of all")
    total_age_years: Number = means("The sum of their ages")


class DataDictionary(Rows):
    """One row per column of the other tables."""

    table_name: Text = means("The table")
    column_name: Text = means("The column")
    type: Text = means("Its type, and which money it is in")
    description: Text = means("What it means")
