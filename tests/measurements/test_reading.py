"""Exports of telemetry, in the shapes and spellings that they come in."""

import datetime as dt

import numpy as np
import openpyxl
import pytest

from hydrolink.core.errors import InputError
from hydrolink.measurements.clock import shown
from hydrolink.measurements.keys import Telemetry
from hydrolink.measurements.reading import read_logs
from hydrolink.measurements.records import Remarks
from hydrolink.readers import large_table
from hydrolink.readers.schema import Reading
from hydrolink.readers.validation import validate

BAR = 1e5 / 9810
US_UNITS = {"pressure_m": 0.703, "flow_l_s": 0.0631, "depth_m": 0.3048}


@pytest.fixture(params=["small", "large"])
def read(tmp_path, request, monkeypatch):
    """Reads a file both as a small one is read, and as a large one."""
    if request.param == "large":
        monkeypatch.setattr(large_table, "SMALL_BYTES", 0)

    def run(text, sensors=None, name="m.csv", **about):
        if text is not None:
            (tmp_path / name).write_text(text, "utf-8")
        keys = {"measured": {"file": name, **about}, "sensors": sensors}
        remarks = Remarks()
        logs = read_logs(validate(Telemetry, keys, Reading(tmp_path)), remarks, US_UNITS)
        return logs, {(each.reason, each.readings) for each in remarks.omissions}

    return run


@pytest.mark.parametrize(
    "text",
    [
        "time_h,element_id,quantity,value\n0,J1,pressure_m,20.5\n0.25,J1,pressure_m,30\n",
        "time_h,element_id,quantity,value\n0.250,J1,pressure_m,30.000\n0.000,J1,pressure_m,20.500",
        "Export\n\ntime_h;J1 pressure (m)\n0;20,5\n\n0,25;30\n# end\n",
        "time_h,J1 pressure_m,Note\n0,20.5,valve 3 closed\n0.25,30,\n",
        "time_s\tpressure_m J1\n0\t20.5\ntime_s\tpressure_m J1\n900\t30\n",
        "time,node,pressure_m,flow_l_s\n0:00,J1,20.5,\n0:15,J1,30,\n",
        "Data;Ora;J1 pressione [mca]\n03/04/2025;8.00;20,5\n03/04/2025;8.15;30\n",
        "timestamp,tag,quantity,unit,value\n2025-04-03T08:00Z,J1,pressure,cm,2050\n"
        "2025-04-03T10:15+02:00,J1,Pressione,m,30\n",
        "Data e ora locale;J1 (mH2O)\n13/04/2025 08:00;20,5\n13/04/2025 08:15;30\nMedia;25,25\n",
        "ID;Data lettura;Tag;Misura;UM;Valore\n1;13/04/2025 08:00;J1;Pressione;mca;20,5\n"
        "2;13/04/2025 08:15;J1;Pressione;mca;30\n",
        "Data e ora;J1\n;mca\n13/04/2025 08:00;20,5\n13/04/2025 08:15;30\n",
        ";Pressure (m)\nJ1 0 20.5\n0:15 30\n",
        f"Data e ora;J1\n;bar\n13/04/2025 08:00;{20.5 / BAR}\n13/04/2025 08:15;{30 / BAR}\n",
    ],
)
def test_shapes_of_one_series(read, text):
    (log,), left_out = read(text)
    assert (log.element_id, log.quantity, left_out) == ("J1", "pressure_m", set())
    assert log.values == pytest.approx([20.5, 30])
    assert np.diff(log.times_s) == [900]


def test_a_workbook(read, tmp_path):
    book, start = openpyxl.Workbook(), dt.datetime(2025, 4, 3, 23, 45)
    book.active.append(["Export of April"])
    book.active.append(["Data e ora", "P1 (mc/h)"])
    for step, value in enumerate([36, "n.d.", 72.0]):
        book.active.append([start + step * dt.timedelta(minutes=15), value])
    book.save(tmp_path / "m.xlsx")
    (log,), left_out = read(None, name="m.xlsx")
    assert log.values == pytest.approx([10, 20])
    assert log.times_s[0] == start.replace(tzinfo=dt.UTC).timestamp()
    assert (np.diff(log.times_s), left_out) == ([1800], {("no value", 1)})


def test_a_sensor_table(read, tmp_path):
    (tmp_path / "s.csv").write_text(
        "Tag;Elemento;Grandezza;Unità;Altezza (cm);reversed\n"
        "pt1;J1;pressione;bar;-80;\nFT1;P1;portata;m³/h;;true\nLT9;T1;livello;m;;\n",
        "utf-8",
    )
    (pressure, flow), left_out = read("time_h;PT1;FT1;TEMP\n0;2,5;36;14\n", "s.csv")
    assert (pressure.element_id, pressure.height_m) == ("J1", -0.8)
    assert [*pressure.values, *flow.values] == pytest.approx([2.5 * BAR, -10])
    assert left_out == {("not in the sensor table", 1), ("not in the measurements", 0)}


def test_gaps_and_duplicates(read):
    rows = [(hour, 40 + hour) for hour in (*range(10), 13)]
    rows += [(1, 41), (2, 50), (14, "Bad"), (15, -9999)]
    (log,), left_out = read("time_h,J1 pressure_m\n" + "".join(f"{t},{v}\n" for t, v in rows))
    assert (log.times_s / 3600).tolist() == [0, 1, 3, 4, 5, 6, 7, 8, 9, 13]
    assert left_out == {
        ("gap", 3),
        ("no value", 2),
        ("duplicate", 1),
        ("different values at one time", 2),
    }


@pytest.mark.parametrize(
    ("day", "clock"),
    [
        ("30/03/2025", "1:00 1:30 3:00 3:30 4:00"),
        ("30/03/2025", "1:00 1:30 2:00 2:30 3:00"),
        ("26/10/2025", "1:00 1:30 2:00 2:30 2:00 2:30 3:00"),
        ("26/10/2025", "1:00 1:30 2:00 2:30 3:00"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_readings_stay_half_an_hour_apart_at_a_clock_change(read, day, clock, order):
    rows = [f"{day} {time};{value}\n" for value, time in enumerate(clock.split())]
    (log,), left_out = read("Data e ora;J1 pressure_m\n" + "".join(rows[::order]))
    assert (set(np.diff(log.times_s)), left_out) == ({1800}, set())
    assert log.values.tolist() == list(range(len(rows)))


def test_a_repeated_hour_that_stands_once_is_left_out(read):
    rows = "".join(f"26/10/2025 {hour}:30;{hour}\n" for hour in (1, 2, 3))
    (log,), left_out = read("Data e ora;J1 pressure_m\n" + rows, time_zone="Europe/Rome")
    assert (np.diff(log.times_s), left_out) == (
        [3 * 3600],
        {("time is ambiguous at a clock change", 1)},
    )


@pytest.mark.parametrize(
    ("heading", "time", "zone"),
    [
        ("Timestamp (UTC+1)", "09:00", None),
        ("Date Time, GMT+01:00", "09:00", None),
        ("Data (ora solare)", "09:00", None),
        ("TimeStamp_UTC", "08:00", None),
        ("timestamp", "05:00", "UTC-3"),
        ("timestamp", "08:00", "GMT"),
        ("timestamp", "10:00:00 CEST", None),
        ("timestamp", "10:00 +02:00", None),
    ],
)
def test_a_stated_offset_is_converted_to_italian_time(read, heading, time, zone):
    (log,), _ = read(f"{heading};J1 (bar)\n13/07/2025 {time};3,1\n", time_zone=zone)
    assert shown(log, 0) == "2025-07-13 10:00"


def test_files_in_different_zones_are_placed_by_one_clock(tmp_path):
    files = []
    for tag, zone, hour in (("A", "Etc/GMT-1", 9), ("B", "Europe/Rome", 10)):
        (tmp_path / f"{tag}.csv").write_text(f"timestamp;{tag} (bar)\n13/07/2025 {hour}:00;3\n")
        files.append({"file": f"{tag}.csv", "time_zone": zone})
    logs = read_logs(validate(Telemetry, {"measured": files}, Reading(tmp_path)), Remarks())
    assert [shown(log, 0) for log in logs] == 2 * ["2025-07-13 10:00"]


@pytest.mark.parametrize("midnight", [1, dt.datetime(1900, 1, 1), "24:00"])
def test_24_00_in_a_workbook_is_the_end_of_its_day(read, tmp_path, midnight):
    book = openpyxl.Workbook()
    book.active.append(["Data", "Ora", "J1 (bar)"])
    book.active.append([dt.datetime(2025, 7, 13), midnight, 3])
    book.save(tmp_path / "m.xlsx")
    assert shown(read(None, name="m.xlsx")[0][0], 0) == "2025-07-14 00:00"


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("quality", 192, 24),
        ("quality", "Good", "Bad_CommFailure"),
        ("quality", 0, "Uncertain"),
        ("Validity", 1, 0),
        ("Stato", "OK", "Guasto"),
        ("Stato", "N", "KO"),
        ("Valido", "S", "N"),
    ],
)
def test_a_reading_of_bad_quality_is_left_out(read, heading, good, bad):
    (log,), left_out = read(f"time_h,tag,pressure_m,{heading}\n0,J1,30,{good}\n1,J1,0,{bad}\n")
    assert (log.values.tolist(), left_out) == ([30], {("no value", 1)})


def test_a_station_has_several_quantities_under_one_tag(read):
    text = "time_h;Punto;Grandezza;UM;Valore\n0;D;Pressione;m;30\n0;D;Portata;l/s;9\n0;D;Pila;V;3\n"
    sensors = [
        {"tag": "D", "element_id": "P1", "quantity": "flow"},
        {"tag": "D", "element_id": "J1", "quantity": "pressure"},
    ]
    logs, left_out = read(text, sensors)
    assert [(log.element_id, *log.values) for log in logs] == [("J1", 30), ("P1", 9)]
    assert left_out == {("not a pressure, a level or a flow", 1)}
    with pytest.raises(InputError, match="'D' is listed twice"):
        read(text, [*sensors, {"tag": "D"}])


@pytest.mark.parametrize(("heading", "height_m"), [("Altezza sensore (m)", 2), ("Profondità", 0)])
def test_a_height_is_not_ignored_silently(tmp_path, heading, height_m):
    (tmp_path / "m.csv").write_text("time_h;PT (bar)\n0;3\n")
    (tmp_path / "s.csv").write_text(f"Tag;Nodo;{heading}\nPT;J1;2\n", "utf-8")
    keys = validate(Telemetry, {"measured": "m.csv", "sensors": "s.csv"}, Reading(tmp_path))
    (log,) = read_logs(keys, remarks := Remarks())
    assert (log.height_m, heading in "".join(remarks.notes)) == (height_m, not height_m)


def test_epanet_calibration_file(read):
    text = ";Pressure readings\n;Location Time Value\nJ1 0 50\n   6:30 40\nJ2 1.5 10 ;late\n"
    (one, two), _ = read(text, name="c.dat")
    assert (one.quantity, one.times_s.tolist()) == ("pressure_m", [0, 23400])
    assert [*one.values, *two.values] == pytest.approx([35.15, 28.12, 7.03])
    assert (two.element_id, two.times_s) == ("J2", [5400])


def test_swmm_calibration_file(read):
    text = "1030\n 0 0:15 1\n 1 1.5 2\nM2\n 04/03/2025 0:15 3\n"
    (one, two), _ = read(text, name="c.dat", quantity="depth_m")
    assert (one.element_id, one.times_s.tolist()) == ("1030", [900, 91800])
    assert one.values == pytest.approx([0.3048, 0.6096])
    assert two.times_s == [dt.datetime(2025, 4, 3, 0, 15, tzinfo=dt.UTC).timestamp()]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_h,J1 pressure\n0,3\n", "the unit of 'J1' is not stated"),
        ("time_h,J1 (m)\n0,3\n", "'J1' is in m, which does not show what it measures"),
        ("time_h,P1 flow (mc)\n0,3\n1,5\n2,4\n", "'P1' is a volume that rises and falls"),
        ("time_h,P1 flow (mc)\n0,3\n", "'P1' is a volume, and a counter must be read at least"),
        ("time_h,P1 flow (bar)\n0,3\n", "'P1' measures flow, which cannot be in bar"),
        ("time_h,P1 flow (gal)\n0,3\n", "'gal', is unknown or ambiguous"),
        ("time,J1 (bar)\n0,3\n1,3\n", "the column 'time' has numbers such as 0, and no unit"),
        ("date,J1 (bar)\n03/04/2025 8:00,3\n", "line 2: 03/04/2025 could be 2025-04-03"),
        ("time_h;P1 (m3/h)\n0;1.200\n", "line 2: 1.200 could be 1.2 or 1200"),
        ("Ore;J1 (bar)\n8.15;3\n8.30;3\n8.45;3\n9.00;3\n", "decimal hours, or hours and minutes"),
        ("time_h,J1 (bar)\n0,3\n1,3x\n", "line 3: '3x' is not a number"),
        ("time_h,J1 (bar)\n0,3\n,4\n", "line 3: this reading has no time"),
        ("time_h,J1 (bar)\n0,3\n1,3,5\n", "line 3: the row has"),
        ("time_h,element_id,quantity,value\n0,J1,chlorine,1\n", "'chlorine' is not a quantity"),
        ("time_h,tag,quantity,unit,value\n0,J1,flow (l/s),m3/h,1\n", "both as 'l/s' and as 'm3/h'"),
        ("element_id,quantity,value\nJ1,head_m,1\n", "no column of times"),
        ("J1 0 50\n", "does not say what it measures"),
    ],
)
def test_what_is_ambiguous_is_refused_by_name(read, text, message):
    with pytest.raises(InputError) as error:
        read(text)
    assert message in str(error.value)


def counter(heading, totals, step_h=0.5):
    return f"time_h;{heading}\n" + "".join(f"{n * step_h};{v}\n" for n, v in enumerate(totals))


@pytest.mark.parametrize(
    ("heading", "sensors", "flow"),
    [
        ("P1 [mc]", None, 10),
        ("P1 volume_m3", None, 10),
        ("P1 totalizzatore (l)", None, 0.01),
        ("FQ1", [{"tag": "FQ1", "element_id": "P1", "unit": "m3", "reversed": True}], -10),
        ("P1", [{"tag": "P1", "quantity": "volume", "unit": "m³"}], 10),
    ],
)
def test_a_counter_gives_the_mean_flow_between_its_readings(read, heading, sensors, flow):
    (log,), _ = read(counter(heading, [500, 518, 554, 554]), sensors)
    assert (log.element_id, log.quantity) == ("P1", "flow_l_s")
    assert log.times_s.tolist() == [900, 2700, 4500]
    assert log.values == pytest.approx([flow, 2 * flow, 0])


def test_a_wrong_total_or_a_long_gap_gives_no_flow(read):
    totals = [18 * n for n in range(100, 114)]
    totals[3], totals[8:11] = 0, [""] * 3
    (log,), omitted = read(counter("P1 (m3)", totals))
    assert log.values == pytest.approx([10] * 6)
    assert omitted >= {("counter went backward", 3), ("mean flow of over an hour", 1)}


def test_a_counter_that_is_read_daily_is_refused(read):
    with pytest.raises(InputError, match="at least once an hour"):
        read(counter("P1 (m3)", [5, 7, 9], step_h=24))
