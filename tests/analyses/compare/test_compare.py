"""The fit of models whose results are known in closed form."""

import json
import math

import docx
import pytest

import hydrolink
from hydrolink.core.errors import InputError
from tests.support import finding

# 10 l/s leave a tank of 360 m² through a pipe that loses nothing: the level falls 0.1 m an hour.
TANK = f"""
[JUNCTIONS]
J 10 10
[TANKS]
T 50 5 0 9 {math.sqrt(4 * 360 / math.pi)} 0
[PIPES]
P T J 1 1000 140
[TIMES]
Duration 24
[OPTIONS]
Units LPS
[COORDINATES]
J 0 0
T 100 50
"""
# All the rain on a paved hectare runs off: 36 mm/h are 100 l/s, and an hour of it is 360 m³.
SEWER = """
[OPTIONS]
FLOW_UNITS CMS
FLOW_ROUTING DYNWAVE
START_DATE 05/13/2025
END_DATE 05/13/2025
END_TIME 12:00
WET_STEP 0:00:10
DRY_STEP 0:01:00
ROUTING_STEP 10
[RAINGAGES]
G INTENSITY 1:00 1 TIMESERIES R
[SUBCATCHMENTS]
S G M 1 100 2000 5 0
[SUBAREAS]
S 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
S 75 12 4 7 0
[JUNCTIONS]
M 10 3
[OUTFALLS]
O 9.5 NORMAL
[CONDUITS]
C M O 50 0.013 0 0
[XSECTIONS]
C CIRCULAR 0.6 0 0 0
[TIMESERIES]
R 1:00 36
R 9:00 18
"""
HEADINGS = "time_h,element_id,quantity,value\n"


def tank_readings(low_by=0.0):
    return HEADINGS + "".join(
        f"{h},J,pressure_m,{45 - h / 10 - low_by}\n{h + 0.5},T,level_m,{4.95 - h / 10}\n"
        f"{h},P,flow_l_s,10\n{h},T,head_m,{55 - h / 10}\n"
        for h in range(24)
    )


@pytest.fixture
def compare(solve, tmp_path):
    def run(readings, model=TANK, keys="", more=""):
        (tmp_path / "m.csv").write_text(readings)
        kind = "water" if "[PIPES]" in model else "sewer"
        text = f"kind: {kind}\nnetwork: {{inp: model.inp}}\ncompare: {{measured: m.csv, {keys}}}\n"
        return solve(text + more, model)

    return run


@pytest.mark.parametrize(("low_by", "status"), [(0.99, "pass"), (1.01, "warn"), (-2.01, "fail")])
def test_a_known_offset(compare, low_by, status):
    result = compare(tank_readings(low_by))
    pressure, *others = result.tables["fit"].to_dict("records")
    assert (pressure["count"], pressure["status"], result.fit.status) == (24, status, status)
    assert [pressure["bias"], pressure["rmse"]] == pytest.approx([low_by, abs(low_by)], abs=1e-3)
    variance = (24**2 - 1) / 12 / 100
    assert pressure["nash_sutcliffe"] == pytest.approx(1 - low_by**2 / variance, abs=1e-2)
    assert [each["rmse"] for each in others] == pytest.approx([0, 0, 0], abs=1e-3)
    assert sum(cause.kind == "fit" for cause in result.causes) == (status != "pass")


@pytest.mark.parametrize("place", ["height_m: -2", "elevation_m: 8"])
def test_a_sensor_in_a_pit_reads_more_than_its_node(compare, place):
    sensors = f"sensors: [{{tag: PT, element_id: J, unit: bar, {place}}}]"
    result = compare(f"time_h,PT\n0,{47 * 0.0981}\n", keys=sensors)
    assert result.tables["fit"].loc[0, "bias"] == pytest.approx(0, abs=1e-3)


def test_a_steady_model_is_compared_at_its_one_moment(compare):
    model = TANK.replace("Duration 24", "Duration 0\n[PATTERNS]\n1 1 2")
    fit = compare(HEADINGS + "0,J,pressure_m,44.5\n6,J,pressure_m,30\n", model).tables["fit"]
    assert fit.loc[0, ["count", "status"]].tolist() == [1, "pass"]
    assert fit.loc[0, "bias"] == pytest.approx(0.5, abs=1e-3)


def test_a_dead_sensor_is_no_pass(compare):
    result = compare(HEADINGS + "".join(f"{h},J,pressure_m,44\n" for h in range(24)))
    assert (result.fit.status, result.tables["fit"].loc[0, "count"]) == ("not_evaluated", 0)
    assert "Readings left out (stuck at one value): 24 at J." in result.warnings


@pytest.mark.parametrize(
    ("read", "other", "status"),
    [(range(1), "-9999", "warn"), (range(8), None, "warn"), (range(0, 24, 2), "", "pass")],
)
def test_a_sensor_that_misses_most_of_the_period_is_no_pass(compare, read, other, status):
    rows = [f"{h},J,pressure_m,{45 - h / 10}\n" for h in read]
    if other is None:
        rows.append("23,T,level_m,2.7\n")
    else:
        rows += [f"{h},J,pressure_m,{other}\n" for h in range(24) if h not in read]
    fit = compare(HEADINGS + "".join(rows)).tables["fit"]
    assert fit["status"].tolist() == [status] + ["pass"] * (other is None)


def test_stuck_readings_do_not_cover_the_period(compare):
    """Of 60 hours, the sensor has readings in 34, and 6 of those are stuck."""
    model = TANK.replace("Duration 24", "Duration 60").replace("T 50 5 0 9", "T 47 8 0 9")
    rows = [f"{h},J,pressure_m,{45 - h / 10 if h < 28 else 42}\n" for h in range(34)]
    model = model.replace("J 10 10", "J 10 10 D") + "[PATTERNS]\nD" + " 1" * 28 + " 2" * 6
    result = compare(HEADINGS + "".join(rows) + "0,T,level_m,8\n60,P,flow_l_s,10\n", model)
    assert finding(result, "fit.faulty_readings", "J").status == "pass"
    assert finding(result, "fit.coverage", "J").value == pytest.approx(100 * 28 / 60)
    assert result.fit.status == "warn"


def test_a_listed_sensor_that_is_not_in_the_export_warns(compare):
    sensors = (
        "sensors: [{tag: PT, element_id: J, unit: m, quantity: pressure},"
        " {tag: LT, element_id: T, unit: m, quantity: level}]"
    )
    result = compare("time_h,PT\n0,45\n", keys=sensors)
    (found,) = result.records.where(rule="fit.coverage")
    assert (found.element_id, found.value, found.status) == ("LT", 0, "warn")
    assert result.fit.status == "warn" and "no readings: LT." in result.fit.statement


def test_clock_times_with_no_date_are_refused_unless_the_run_starts_at_midnight(compare):
    readings = "Ora;J pressure_m\n8:00;44,2\n"
    assert compare(readings).fit.sensors[0].bias == pytest.approx(0, abs=1e-3)
    with pytest.raises(InputError, match="times of day, or count from the run's start at 6:00"):
        compare(readings, TANK.replace("[TIMES]", "[TIMES]\nStart ClockTime 6 am"))


@pytest.mark.parametrize(
    ("readings", "more", "message"),
    [
        ("0,X,head_m,1", "", "line 2: the model has no node 'X'"),
        ("30,J,head_m,1", "", "no reading is within the run of 24 h"),
        ("0,J,head_m,1", "scenarios: {a: , b: }", "Name it with 'scenario': a, b"),
    ],
)
def test_refusals(compare, readings, more, message):
    with pytest.raises(InputError, match=message):
        compare(HEADINGS + readings, more=more)


def test_each_storm_has_its_peak_volume_and_timing(compare):
    """The meter reads a quarter more than the first storm can give, and the second one late."""

    def flow(minute):
        return 125 * (60 < minute <= 120) + 50 * (560 < minute <= 620)

    rows = (f"13/05/2025 {m // 60}:{m % 60:02d};{flow(m) * 3.6 + m / 1e4}\n" for m in range(720))
    result = compare("Data e ora;C (m3/h)\n" + "".join(rows), SEWER)
    storms = result.tables["fit_storms"]
    assert storms["start_h"].tolist() == pytest.approx([1, 9], abs=0.02)
    assert storms["volume_simulated_m3"].tolist() == pytest.approx([360, 180], rel=0.01)
    assert storms["peak_error_pct"].tolist() == pytest.approx([-20, 0], abs=1.5)
    assert storms["volume_error_pct"].tolist() == pytest.approx([-20, 0], abs=1)
    assert storms["timing_error_minutes"].tolist() == pytest.approx([0, -20], abs=2)
    assert storms["status"].tolist() == ["fail", "warn"]


def test_a_storm_that_falls_in_a_gap_is_no_pass(compare):
    rows = (f"{m / 60},M,depth_m,0\n" for m in range(0, 480, 5) if not 70 < m < 170)
    assert compare(HEADINGS + "".join(rows), SEWER).tables["fit_storms"]["status"].tolist() == [
        "not_evaluated"
    ]


def test_a_peak_or_a_whole_storm_that_falls_in_a_gap_is_no_pass(compare):
    rain = "".join(f"R {h}:00 {36 if h == 4 else 3.6}\n" for h in (*range(1, 9), 16))
    model = SEWER.replace("R 1:00 36\nR 9:00 18", rain).replace("TIME 12:00", "TIME 23:50")
    minutes = [m for m in range(0, 1430, 10) if not (240 < m < 330 or 900 < m < 1400)]
    rows = (f"{m / 60},C,flow_l_s,{10 * (60 < m <= 540) + m / 1e4}\n" for m in minutes)
    storms = compare(HEADINGS + "".join(rows), model).tables["fit_storms"]
    assert storms["status"].tolist() == 2 * ["not_evaluated"]


def test_the_fit_stands_beside_the_verdict_and_its_drift_is_reported(cli, tmp_path):
    (tmp_path / "tank.inp").write_text(TANK)
    (tmp_path / "m.csv").write_text(tank_readings(0.1))
    hydrolink.compare("tank.inp", "m.csv", out="old", formats=["html", "docx"], jobs=1)
    sentence = "Sensors within tolerance: 4 of 4. The worst is J, with a bias of +0.10 m"
    folder = tmp_path / "old" / "tank"
    assert (
        (folder / "fit.csv")
        .read_text("utf-8-sig")
        .startswith("element_id,quantity,count,bias,rmse,status")
    )
    page = (folder / "report.html").read_text("utf-8")
    words = " ".join(each.text for each in docx.Document(folder / "report.docx").paragraphs)
    for text in (page, words.replace("\xa0", " ")):
        assert sentence in text
        assert "Residuals" in text
    assert json.loads((folder / "summary.json").read_text("utf-8"))["fit"]["status"] == "pass"
    for low_by, drifted in ((0.4, False), (0.6, True)):
        (tmp_path / "m.csv").write_text(tank_readings(low_by))
        run = cli(
            "compare", "tank.inp", "--measured", "m.csv", "--baseline", "old", "--tables-only"
        )
        assert "Fit to measurements. Sensors within tolerance: 4 of 4." in run.output
        assert ("fit drifted: J, RMSE from 0.1 to 0.6 m" in run.output) == drifted
    assert "drifted,base,fit.drift,junction,J" in (tmp_path / "results/changes.csv").read_text()
