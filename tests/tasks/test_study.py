import datetime as dt

import pytest
from studies import write_study

from econlife.tasks.study.errors import InputError
from econlife.tasks.study.loading import load_study, parse_overrides


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("discount_rate = 7", r"did you mean 0\.07\?"),
        ("discount_rat = 0.07", "Did you mean 'discount_rate'"),
        ("max_rejected_share = 0.1", r"belongs under \[gate\]"),
        ("horizon_years = 500", "horizon_years = 500.*50"),
        ("max_age_years = 151", "max_age_years = 151.*150"),
        ("discount_rate = 0,07", "not valid TOML.*line 3"),
        ('discount_rate = "(0.09, 0.05, 0.1)"', "least to greatest"),
        ('[gate.rules]\nunknown_aset = "off"', "Did you mean 'unknown_asset'"),
        ('[gate.rules]\nunreadable = "off"', "cannot be changed"),
        ("[budget]\nannual = [1, 2]", "one for each of the 10"),
        ('[budget]\nannual = "2m"', "2_000_000"),
        ("[scenarios.x]\nprice_chang = 0.1", r"scenarios\.x\.price_chang\. Did you mean 'price_change'"),
        ('[inputs.usage]\npath = "u.csv"\ncolumns = { EquipID = "asset_id" }', "Ours go on the left"),
    ],
)
def test_a_mistake_gets_its_remedy(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        load_study(write_study(tmp_path, settings))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_study_file_as_windows_saves_it(tmp_path, encoding):
    path = write_study(tmp_path, "# coût\nhorizon_years = 4")
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_study(path).settings.study.horizon_years == 4


def test_overrides(tmp_path):
    overrides = parse_overrides(
        [
            "study.as_of=2024-06-30",
            "study.cost_timing=end",
            "study.discount_rate=(0.05, 0.06, 0.11)",
            "budget.annual=5e5",
        ]
    )
    settings = load_study(write_study(tmp_path), overrides).settings
    assert (settings.study.as_of, settings.study.cost_timing, settings.budget.annual) == (
        dt.date(2024, 6, 30),
        "end",
        [500_000],
    )
    assert settings.study.discount_rate.value == pytest.approx(0.07)


@pytest.mark.parametrize(
    "url", ["postgresql://me:hunter2@127.0.0.1/db", "postgresql://me@127.0.0.1/db?password=hunter2"]
)
def test_a_password_in_a_url_is_refused_and_not_echoed(tmp_path, url):
    with pytest.raises(InputError, match="password_env") as error:
        load_study(write_study(tmp_path, f'[inputs.usage]\nurl = "{url}"\nquery = "select 1"'))
    assert "hunter2" not in str(error.value)
