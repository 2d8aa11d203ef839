"""Findings in columns behave as a list of findings does."""

import copy
import pickle
import random

import numpy as np
import pandas as pd
import pytest

from hydrolink.core import finding_table, labels
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import BREACHES, Finding, Status, by_rule, count
from hydrolink.core.text import Text, translate


def some(rng, size):
    return [
        Finding(
            *(rng.choice("ab"), rng.choice("rst"), "§1", "pipe", f"P{rng.randrange(400)}"),
            rng.choice(list(Status)),
            limit=rng.choice([None, 0.3, rng.uniform(-5, 5)]),
            time_s=rng.choice([None, 0.0, 3600.0]),
            margin=rng.choice([None, 0.0, -1.0, float("inf"), rng.uniform(-5, 5)]),
            note=rng.choice(["", "why"]),
        )
        for _ in range(size)
    ]


def stored(findings):
    table = Findings(findings)
    table.codes("rule")
    return table


@pytest.mark.parametrize("seed", range(10))
def test_any_sequence_of_changes_gives_what_a_list_gives(seed):
    rng = random.Random(seed)
    table, plain, earlier = Findings(), [], []
    for _ in range(40):
        new, step = some(rng, rng.choice([1, 3, 150])), rng.randrange(8)
        at = rng.randrange(-len(plain), len(plain)) if plain else None
        if step == 0:
            table += stored(new)[::-1]
            plain += new[::-1]
        elif step == 1:
            table, plain = new + table + new[:1], new + plain + new[:1]
        elif step == 2 and plain:
            table[at] = plain[at] = new[0]
        elif step == 3 and plain:
            assert table.pop(at) == plain.pop(at)
        elif step == 4:
            earlier.append((table, plain))
            table, plain = table[1::2], plain[1::2]
        elif step == 5:
            earlier.append((copy.copy(table), plain[:]))
        elif step == 6:
            table.assign(table.mask(rule="r"), note="changed")
            plain = [f._replace(note="changed") if f.rule == "r" else f for f in plain]
        else:
            table.append(new[0])
            plain.append(new[0])
        assert len(table) == len(plain)
        if rng.random() < 0.5:
            assert table.worst_first() == sorted(plain, key=lambda finding: finding.severity)
    for table_then, plain_then in [*earlier, (table, plain)]:
        assert list(table_then) == plain_then


@pytest.mark.parametrize("size", [0, 1, 5000])
def test_grouping_and_counting_agree_with_plain_python(size, monkeypatch):
    monkeypatch.setattr(finding_table, "_MANY", 700)
    monkeypatch.setattr(labels, "_SORTED_AT_ONCE", 100)
    plain = some(random.Random(size), size)
    table = stored(plain)
    assert count(table) == count(plain)
    assert list(table.by_rule().items()) == list(by_rule(plain).items())
    assert table.distinct("element_id") == list(dict.fromkeys(f.element_id for f in plain))
    firsts = {(f.rule, f.element_id): f for f in reversed(plain)}
    assert set(table.first_of("rule", "element_id")) == set(firsts.values())
    picked = table.where(status=BREACHES, scenario="a", element_id=lambda name: "7" in name)
    assert picked == [
        f for f in plain if f.status in BREACHES and f.scenario == "a" and "7" in f.element_id
    ]
    assert pickle.loads(pickle.dumps(table)) == plain


def test_groups_keep_their_order_across_batches():
    table, size = Findings(), 120_000
    where = {"scenario": "a", "clause": "", "element_type": "pipe", "element_id": "1"}
    rules, values = np.array(["s", "r", "t"] * (size // 3), object), np.arange(size)
    table.add_columns(size, **where, rule=rules, status=Status.PASS, value=values, limit=0.3)
    groups = table[::-1].groups("rule")
    assert list(groups) == ["t", "r", "s"]
    assert np.array_equal(groups["r"].codes("value"), values[1::3][::-1])
    assert set(groups["r"].codes("limit")) == {0.3}


def test_a_finding_comes_back_with_its_types_and_its_translatable_note():
    note = Text("needs a scenario with the case {case}", case="night")
    table = Findings()
    where = {"scenario": "a", "rule": "r", "clause": "", "element_type": "pipe"}
    table.add_columns(2, **where, element_id=["1", "2"], status=np.array([1, 5]), note=note)
    assert table[0].status is Status.FAIL and table[-1].status is Status.PASS
    assert table[0].value is None
    assert translate(table[1].note, "it") == translate(note, "it") != note
    assert (
        [*pd.DataFrame(table), "cause_id"] == list(table.frame()) == [*Finding._fields, "cause_id"]
    )
    with pytest.raises(IndexError):
        table[2]
