"""Textbook problems as studies: typed curves, year-end flows and no inflation."""

from studies import REGISTER, review

#: Sullivan, Wicks and Koelling, examples 9-4 and 9-9.
FORKLIFT = {"running_cost": [3000, 4500, 7000, 10000, 13000], "salvage_value": [22500, 16875, 12750, 9750, 7125]}


def curves_text(own, **options):
    """Each argument holds columns by name."""
    lines = [f"asset_class,option,age_years,{','.join(own)}"]
    for option, columns in {"": own, **options}.items():
        for age, row in enumerate(zip(*(columns[name] for name in own), strict=True), 1):
            lines.append(f"unit,{option},{age},{','.join(map(str, row))}")
    return "\n".join(lines) + "\n"


def one_row(**cells):
    return rows_text(cells)


def rows_text(*rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = ["unit," + ",".join(str(row.get(name, "")) for name in names) for row in rows]
    return "\n".join([",".join(["asset_class", *names]), *lines]) + "\n"


def problem(folder, price, own, rate, ages=(0,), settings="", classes=None, options=(), curves=None, **inputs):
    """The assets are named by their ages."""
    assets = REGISTER + "".join(
        f"a{age},unit,{2026 - age if age else 2025}-{'01' if age else '12'}-01,{price}\n" for age in ages
    )
    inputs = {
        "assets": assets,
        "curves": curves_text(own, **(curves or {})),
        "classes": one_row(replacement_cost=price, **(classes or {})),
    } | inputs
    if options:
        inputs["options"] = rows_text(*options)
    inflation = "" if "future_inflation" in settings else "future_inflation = 0\n"
    return review(folder, f'discount_rate = {rate}\ncost_timing = "end"\n{inflation}{settings}', **inputs)


def answer(results, age=0):
    return results.table("recommendations").set_index("asset_id").loc[f"a{age}"]


def options_of(results, age=0):
    return results.table("options").query(f"asset_id == 'a{age}'").fillna({"option": "like"}).set_index("option")


def annual_costs(results):
    return results.table("cost_curves")["annual_cost"].dropna().tolist()


def tax(rate, depreciation, more=""):
    return f'[tax]\nrate = {rate}\ndepreciation = "{depreciation}"\n{more}\n'


def annuity(rate, years):
    return sum((1 + rate) ** -year for year in range(1, years + 1))
