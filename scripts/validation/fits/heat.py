"""Nickel alloys, fitted at some temperatures and predicted at those between them."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import critplane as cp
from critplane.calibration.temperatures.groups import degrees
from critplane.units import ABSOLUTE_ZERO
from validation.common import COLUMNS, cells, table

# The source gives no modulus, so this one is assumed at all temperatures.
START = cp.Material(name="Nickel alloy", elastic={"E": 200000, "nu": 0.3})
KELVIN = "temperature [K]"


def alloys(data: Path) -> dict[str, pd.DataFrame]:
    """The tests of each alloy that has three temperatures or more. The strains are taken as amplitudes."""
    tests = pd.read_csv(data / "nickel-hot-lcf" / "tests.csv")
    tests = tests.rename(columns={"total_strain_percent": "E11_amplitude [%]", "temperature_K": KELVIN})
    by_alloy = {str(name): own.drop(columns="alloy") for name, own in tests.groupby("alloy", sort=False)}
    return {name: own for name, own in by_alloy.items() if own[KELVIN].nunique() > 2}


def every_other(tests: pd.DataFrame) -> list[float]:
    """Every other temperature from the coldest on, and the hottest."""
    temperatures = sorted(set(tests[KELVIN]))
    return sorted({*temperatures[::2], temperatures[-1]})


def ratios(tests: pd.DataFrame, fitted_at: Sequence[float]) -> np.ndarray:
    """Predicted over observed life of the tests at the other temperatures, by the material's own criterion."""
    is_fitted = tests[KELVIN].isin(fitted_at)
    material = cp.fit(tests[is_fitted], START).material
    return cp.validate(tests[~is_fitted], material).tests.ratio.to_numpy()


def _rows(name: str, tests: pd.DataFrame) -> Iterator[list[str]]:
    def row(rule: str, fitted_at: Sequence[float]) -> list[str]:
        return [f"{rule}: {degrees(np.add(fitted_at, ABSOLUTE_ZERO))}", *cells(ratios(tests, fitted_at))]

    coldest, *inner, hottest = sorted(set(tests[KELVIN]))
    left_out = [ratios(tests, sorted(set(tests[KELVIN]) - {own})) for own in inner]
    yield [name, *row("Every other", every_other(tests))]
    yield ["", "All but one, for each inner one in turn", *cells(np.concatenate(left_out))]
    yield ["", *row("The ends", [coldest, hottest])]
    yield ["", *row("The coldest alone, for comparison", [coldest])]


def section(data: Path) -> dict[str, str]:
    rows = [row for name, tests in alloys(data).items() for row in _rows(name, tests)]
    return {"scores": table(["Alloy", "Fitted at", *COLUMNS], rows)}
