import pandas as pd
import pytest

from hydrolink.core.calculation import Calculation, Step
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import Network, StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.inputs import step_origin
from hydrolink.outputs.content.plan import UNCHECKED, plan_of
from hydrolink.outputs.content.wording import Wording

ITALIAN = Wording("it")


def test_a_breach_never_reads_as_equal_to_its_limit():
    finding = Finding("s", "r", "", "junction", "J", Status.FAIL, 4.99996, 5, "m", -4e-5, "min")
    assert ITALIAN.figures(finding) == ("4,99996", "≥\xa05,00000", "−0,00004")


def test_an_id_that_is_also_a_word_is_not_translated():
    assert ITALIAN.cells("id", ["Tank", "007"]) == ["Tank", "007"]
    assert ITALIAN.cells("type", ["tank"]) == ["Serbatoio"]


@pytest.mark.parametrize(
    ("column", "values", "heading", "cells"),
    [
        ("length_m", [12414.84, 0.1, None], "Lunghezza (m)", ["12.414,84", "0,10", "–"]),
        ("diameter_mm", [1200.0000001, 400], "Diametro (mm)", ["1200", "400"]),
        ("flow_max_time_s", [93784.0], "Portata massima, istante (h:mm:ss)", ["26:03:04"]),
        ("served", [True, False], "Con utenze", ["sì", "no"]),
    ],
)
def test_columns_in_italian(column, values, heading, cells):
    assert (ITALIAN.heading(column), ITALIAN.cells(column, values)) == (heading, cells)


def test_a_step_taken_from_a_result_names_its_column_in_words():
    step = Step("Q", "Flow", 1, "l/s", "result", note="V1: flow_max_l_s")
    assert step_origin(step, ITALIAN) == "Da altro risultato · V1: Portata massima"


def test_a_pipe_takes_the_status_of_a_work_on_it():
    nodes = pd.DataFrame({"type": "junction", "x": 0.0, "y": 0.0}, ["top"])
    links = pd.DataFrame({"type": "pipe", "from_node": "top", "to_node": "top"}, ["rise"])
    result = StudyResult("s", "water", None, network=Network(nodes, links))
    result.calculations.append(
        Calculation(Text("Meter"), "flow_meter", "meter", on_links=("rise",))
    )
    plan = plan_of(result)
    findings = [
        Finding("s", "r", "", "pipe", "rise", Status.PASS),
        Finding("s", "r", "", "surge", "main/rise", Status.FAIL),
        Finding("s", "r", "", "zone", "top", Status.FAIL),
    ]
    assert plan.ranks(findings).tolist() == [UNCHECKED, Status.FAIL.rank]
    assert plan.places(Finding("s", "r", "", "flow_meter", "meter", Status.FAIL)) == [1]


def test_a_finding_for_one_year_is_named_as_a_year():
    finding = Finding("base", "spills.load", "", "network", "1998", Status.PASS)
    assert [Wording(each).element(finding) for each in ("en", "it")] == ["Year 1998", "Anno 1998"]
    assert Wording("it").clause("Directive 2024/3019") == "Direttiva 2024/3019"
