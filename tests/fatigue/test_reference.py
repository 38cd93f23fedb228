"""The criteria against a separate, dense search (tests/reference/README.md)."""

import pytest

import critplane as cp
from critplane.fatigue.criteria import CRITERIA
from support import REFERENCE, STEEL, reference_history, rows_of

ROWS = [row for row in rows_of(REFERENCE / "criteria.csv") if row["criterion"] in CRITERIA]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['history']}-{row['criterion']}-{row['plane']}")
def test_meets_reference(row):
    plane = None if row["plane"] == "default" else row["plane"]
    found = cp.assess(reference_history(row["history"]), STEEL, row["criterion"], count="cycle", plane=plane)
    assert found.parameter[0] == pytest.approx(float(row["parameter"]), rel=0.005)
    assert found.life[0] == pytest.approx(float(row["life"]), rel=0.02)
