"""The ratcheting of Santus's steel, predicted from its stable loops and from the first cycles of the record."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import find_peaks

import critplane as cp
from validation.common import table

# The record's cycles that each fit sees, and those at whose peak the strain is compared.
SEEN = (0, 10, 43)
COMPARED = (10, 43, 86)


def _peak_strains(material: cp.Material, stress: np.ndarray, peaks: np.ndarray) -> np.ndarray:
    """Under the measured stresses. From where the model cannot carry them, the strain is infinite."""
    strain = np.full(len(stress), np.inf)
    try:
        simulated = cp.simulate(material, stress={"11": stress})
    except cp.OverloadError as error:
        simulated = error.reached
    if simulated is not None:
        strain[: simulated.strain.shape[1]] = simulated.strain[0, :, 0]
    return strain[peaks]


def _cells(strains: np.ndarray) -> list[str]:
    at_peaks = [strains[cycle - 1] for cycle in (1, *COMPARED)]
    rate = (at_peaks[-1] - at_peaks[-2]) / (COMPARED[-1] - COMPARED[-2])
    texts = [f"{100 * own:.1f}" if np.isfinite(own) else "collapse" for own in at_peaks]
    return [*texts, f"{100 * rate:.3f}" if np.isfinite(rate) else ""]


def section(data: Path) -> dict[str, str]:
    folder = data / "santus-ratcheting"
    loops = pd.DataFrame({"path": [str(folder / f"steel-stabilizedcycle-{number}.csv") for number in (1, 2)]})
    record = pd.read_csv(folder / "steel-ratchetingcycle.csv")
    stress = record.S11.to_numpy()
    peaks = find_peaks(stress, prominence=50, height=stress.max() / 2)[0]
    turns = np.sort([*peaks, *find_peaks(-stress, prominence=np.ptp(stress) / 2)[0]])
    rows = [["Measured", "", *_cells(record.E11.to_numpy()[peaks])]]
    for seen in SEEN:
        fitted = cp.fit([loops, record[: peaks[seen - 1] + 1]] if seen else loops, folder / "material.toml")
        model = fitted.material.plasticity
        strains = _peak_strains(fitted.material, stress[turns], np.searchsorted(turns, peaks))
        label = f"The loops and {seen} cycles" if seen else "The two stable loops"
        rows.append([label, f"{model.mu:.3f}", *_cells(strains)])
    heading = ["Fitted to", "`mu`", *(f"Cycle {cycle}" for cycle in (1, *COMPARED))]
    return {
        "strains": table([*heading, f"Per cycle, from {COMPARED[-2]} on"], rows),
        "cycles": str(len(peaks)),
        "peak": f"{np.median(stress[peaks]):.0f}",
        "valley": f"{np.median(stress[np.setdiff1d(turns, peaks)]):.0f}",
    }
