"""The criteria against a separate, dense search (tests/reference/README.md), or a plain calculation."""

import pytest

import critplane as cp
from critplane.fatigue.criteria import CRITERIA
from slow_criteria import SLOW, Cycle
from support import REFERENCE, STEEL, changed, reference_history, rows_of

ROWS = rows_of(REFERENCE / "criteria.csv")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['history']}-{row['criterion']}-{row['plane']}")
def test_meets_reference(row):
    found = cp.assess(reference_history(row["history"]), STEEL, row["criterion"], count="cycle", plane=row["plane"])
    assert found.parameter[0] == pytest.approx(float(row["parameter"]), rel=0.005)
    assert found.life[0] == pytest.approx(float(row["life"]), rel=0.02)


@pytest.mark.parametrize("row", rows_of(REFERENCE / "rainflow.csv"), ids=lambda row: row["history"] + row["criterion"])
def test_meets_rainflow_reference(row):
    found = cp.assess(reference_history(row["history"]), STEEL, row["criterion"])
    assert found.count == "rainflow"
    assert found.life[0] == pytest.approx(float(row["life"]), rel=0.02)


@pytest.mark.parametrize("history", ["random-1", "random-4"])
@pytest.mark.parametrize("name", SLOW)
def test_meets_a_plain_calculation(name, history):
    cycle = reference_history(history)
    found = cp.assess(cycle, changed(STEEL, fatigue_limit={"f": 200.0, "t": 135.0}), name, count="cycle")
    assert found.parameter[0] == pytest.approx(SLOW[name](Cycle(cycle), **found.constants), rel=0.005)


def test_every_criterion_is_checked():
    # zww has a closed form in test_nonproportionality.py.
    checked = {row["criterion"] for row in ROWS} | SLOW.keys() | {"zww"}
    assert {name for name, criterion in CRITERIA.items() if criterion.is_built_in} == checked
