"""The status of each year's spilt load, from volumes that are given by hand."""

import math
from datetime import datetime

import pytest

from hydrolink.analyses.spills.pieces import Outcome, Piece, Setup, Tally
from hydrolink.analyses.spills.rain import Record
from hydrolink.analyses.spills.report import Totals
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure
from hydrolink.core.units import DAY
from tests.status_support import rows, study

YEAR_S = 365 * DAY
DRY_L_S = 1000 * 100_000 / YEAR_S
"""100 000 m³ of sewage in a year, so that 1 000 m³ are 1 % of its load."""
FOUL, STORM = 0, 1


def spilt(sewage_m3, runoff_m3=0, year=2021, node=FOUL, error_m3=0):
    tally = Tally(1, 60, sewage_m3 + runoff_m3, sewage_m3, 0, 60)
    return Outcome({(year, node): tally}, inflow_m3=500, error_m3=error_m3)


def written(*outcomes, days=365, gaps=None, dry_l_s=DRY_L_S, first_year=2021):
    """The result of pieces that are a year long each. ``gaps`` are in days, by gauge."""
    origin = datetime(first_year, 1, 1)
    setup = Setup(Model(b""), origin, 0.1, DAY, dry_l_s, (FOUL, STORM), (FOUL,))
    in_seconds = {g: [(a * DAY, b * DAY) for a, b in own] for g, own in (gaps or {}).items()}
    totals = Totals(setup, (0, days * DAY), Record({}, in_seconds), ["F", "S"])
    for number, outcome in enumerate(outcomes):
        totals.add(Piece(0, 0, number * YEAR_S, (number + 1) * YEAR_S, {}), outcome)
    totals.write(result := study(kind="sewer"))
    return result


@pytest.mark.parametrize(
    ("outcome", "share", "status"),
    [
        (spilt(2000), 2, "pass"),
        (spilt(2000, 150), 2.01, "warn"),  # Runoff has a fifteenth of the sewage's load.
        (spilt(9000, node=STORM), 0, "pass"),
    ],
)
def test_a_year_may_spill_2_pct_of_its_dry_weather_load(outcome, share, status):
    result = written(outcome)
    assert rows(result.records, "rule element_type element_id status value") == [
        ("spills.load", "network", "2021", status, pytest.approx(share))
    ]
    assert result.records[0].note == (
        "indicative, with BOD₅ of 300 mg/l in sewage and 20 mg/l in runoff; "
        "rain data for 365.0 of 365 days"
    )
    (tally,) = outcome.spills.values()
    assert result.tables["spill_years"].to_dict("records") == [
        {
            "year": 2021,
            "measured_days": 365,
            "missing_days": 0,
            "volume_m3": tally.volume_m3,
            "load_pct": pytest.approx(share),
        }
    ]


@pytest.mark.parametrize(
    ("given", "measured", "missing", "status"),
    [
        ({"days": 362}, 362, 3, "pass"),
        ({"days": 361}, 361, 4, "not_evaluated"),
        ({"days": 362, "first_year": 2020}, 362, 4, "not_evaluated"),
        ({"gaps": {"A": [(10, 12)], "B": [(11, 13), (400, 410)]}}, 362, 3, "pass"),
        ({"gaps": {"A": [(-5, 2)], "B": [(363, 370)]}}, 361, 4, "not_evaluated"),
    ],
)
def test_a_year_passes_only_if_99_pct_of_it_is_measured(given, measured, missing, status):
    result = written(spilt(0), **given)
    assert result.verdict == status
    assert result.records[0].note.startswith("needs a whole year of rain (indicative") == (
        status != "pass"
    )
    table = result.tables["spill_years"]
    assert rows(table.itertuples(), "measured_days missing_days") == [(measured, missing)]


def test_part_of_a_year_can_show_a_breach_but_no_pass():
    assert written(spilt(400 + 1e-8), days=73).verdict == "not_evaluated"
    assert rows(written(spilt(600), days=73).records, "status value") == [
        ("warn", pytest.approx(3))
    ]
    assert written(spilt(1), days=1).tables["spill_years"]["volume_m3"].tolist() == [1]


def test_a_year_with_no_rain_data_or_no_sewage_is_not_evaluated():
    unmeasured, no_sewage = written(spilt(0), gaps={"A": [(0, 365)]}), written(spilt(9), dry_l_s=0)
    assert unmeasured.verdict == "not_evaluated"
    assert unmeasured.tables["spill_years"]["volume_m3"].isna().all()
    assert rows(no_sewage.records, "status note") == [("not_evaluated", "needs a dry-weather flow")]


def test_a_piece_that_crashed_makes_only_its_year_inconclusive():
    result = written(spilt(1000), Failure("it crashed"), days=730)
    assert rows(result.records, "element_id status") == [("2021", "pass"), ("2022", "inconclusive")]
    assert result.records[1].note == "it crashed"
    assert result.tables["spill_years"]["measured_days"].tolist() == [365, 365]
    shares = result.tables["spill_years"]["load_pct"].tolist()
    assert shares == pytest.approx([1, math.nan], nan_ok=True)


def test_a_run_in_which_every_piece_crashed_has_no_continuity_error():
    assert rows(written(Failure("it crashed")).records, "status note") == [
        ("inconclusive", "it crashed")
    ]


@pytest.mark.parametrize(("second_m3", "status"), [(20, "pass"), (21, "inconclusive")])
def test_the_continuity_error_of_all_the_pieces_may_be_5_pct(second_m3, status):
    result = written(spilt(0, error_m3=30), spilt(0, year=2022, error_m3=second_m3), days=730)
    note = "" if status == "pass" else "SWMM's continuity error is 5.1 %"
    ((scenario, entry),) = result.analysis_audit
    assert scenario == "base"
    assert rows([entry], "element_type element_id status asked found unit note rules") == [
        ("network", "", status, 0, 3 + second_m3 / 10, "%", note, ("spills.load",))
    ]
    assert set(result.records.distinct("status")) == {status}
    if note:
        assert rows(result.records, "element_id note") == [(e, note) for e in ("", "2021", "2022")]
