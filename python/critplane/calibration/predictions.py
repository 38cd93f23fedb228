"""The lives that criteria predict for tests, from the tests' stable loops."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.calibration.data.fatigue_test import FatigueTest
from critplane.calibration.loops import stable_loop
from critplane.errors import InputError
from critplane.fatigue.assess import assess_loads
from critplane.fatigue.inputs import load_chunk
from critplane.fatigue.kernels.frame_pairs.loops import loop_shapes
from critplane.fatigue.options import Options
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.material.material import Material
from critplane.notes import Note, distinct, warning
from critplane.runtime.threads import Progress, map_in_order
from critplane.tensors import Floats


class Prediction(NamedTuple):
    """The life and the damage parameter of each test, by one criterion."""

    life: Floats
    parameter: Floats

    @property
    def lacks_curve(self) -> bool:
        """Are there parameters without lives, as for a material that has no life curve?"""
        return bool((np.isnan(self.life) & ~np.isnan(self.parameter)).any())


class _Batch(NamedTuple):
    """Loops with the same times, as the points of one Histories; or one block test. `rows` index their tests."""

    rows: list[int]
    loops: Histories | DutyCycle
    is_one_cycle: bool


@dataclass(frozen=True, eq=False)
class Loops:
    """The stable loops of tests, in batches that can be assessed together.

    Each of `duties` has a test's loop; or the loops of its levels, with their shares of the cycles that it endured.
    """

    tests: list[FatigueTest]
    duties: list[DutyCycle]
    is_one_cycle: NDArray[np.bool_]
    batches: list[_Batch]

    def predict(self, material: Material, criterion: str) -> Prediction:
        """By one criterion with its own plane and curve, while its constants are being tried."""
        return self.predict_all(material, [criterion], Options())[0][criterion]

    def predict_all(
        self, material: Material, criteria: Sequence[str], options: Options, count_by_test: bool = True
    ) -> tuple[dict[str, Prediction], list[Note]]:
        """The predictions by criterion, and the notes on them. A test that a criterion cannot predict has NaN.

        With `count_by_test`, a test of one cycle is taken as that, and any other is counted by rainflow.
        """
        found: dict[str, Floats] = {}
        notes: list[Note] = []
        for batch in self.batches:
            own_options = replace(options, count=_count_for(batch, options)) if count_by_test else options
            for name, result in assess_loads(batch.loops, material, criteria, own_options).items():
                columns = found.setdefault(name, np.full((2, len(self.tests)), np.nan))
                columns[:, batch.rows] = result.life, result.parameter
                notes += result.notes
        predictions = {name: Prediction(*columns) for name, columns in found.items()}
        # How one batch was counted says nothing about the whole table.
        return predictions, [note for note in distinct(notes) if note.code not in ("counting", "duty-cycle")]


def stable_loops(
    material: Material, tests: Sequence[FatigueTest], fate: str, progress: Progress | None = None
) -> tuple[Loops, list[Note]]:
    """The loops of the tests, and a warning for each test that cannot be simulated, which starts with its `fate`."""
    loops, notes = loops_if_any(material, tests, fate, progress)
    if loops is None:
        raise none_left(notes)
    return loops, notes


def none_left(reasons: Sequence[Note]) -> InputError:
    return InputError(" ".join(["No test with a life is left to predict.", *reasons[:3]]))


def loops_if_any(
    material: Material, tests: Sequence[FatigueTest], fate: str, progress: Progress | None = None
) -> tuple[Loops | None, list[Note]]:
    """As `stable_loops`, but with None if no test can be simulated."""
    # Block tests share their levels.
    loop_of = cache(partial(stable_loop, material))

    def loop_or_reason(test: FatigueTest) -> DutyCycle | Note:
        try:
            if not test.levels:
                return DutyCycle([(loop_of(test), 1)])
            endured = sum(cycles for _, cycles in test.levels)
            shares = [(loop_of(level), cycles / endured) for level, cycles in test.levels]
            return DutyCycle(shares, length=(test.life or endured) / endured)
        except InputError as error:
            return warning("test-left-out", f"{fate} {error}")

    kept: list[FatigueTest] = []
    duties: list[DutyCycle] = []
    notes: list[Note] = []
    for index, outcome in enumerate(map_in_order(loop_or_reason, tests, None)):
        if progress:
            progress(index + 1, len(tests))
        if isinstance(outcome, Note):
            notes.append(outcome)
        else:
            kept.append(tests[index])
            duties.append(outcome)
    if not kept:
        return None, notes
    is_one_cycle = [
        not test.levels and _is_one_cycle(duty.first, material) for test, duty in zip(kept, duties, strict=True)
    ]
    return Loops(kept, duties, np.array(is_one_cycle), list(_batches(kept, duties, is_one_cycle))), notes


def _count_for(batch: _Batch, options: Options) -> str:
    if isinstance(batch.loops, DutyCycle):
        return "auto"
    if not batch.is_one_cycle:
        return "rainflow"
    # A mean plane needs counted cycles even in a single loop, which "auto" knows.
    return "auto" if options.plane else "cycle"


def _is_one_cycle(loop: Histories, material: Material) -> bool:
    chunk, _ = load_chunk(loop, slice(0, 1), material.elastic)
    return bool(loop_shapes(chunk.strain)[1][0])


def _batches(
    tests: Sequence[FatigueTest], duties: Sequence[DutyCycle], is_one_cycle: Sequence[bool]
) -> Iterator[_Batch]:
    loops = [duty.first for duty in duties]
    groups: dict[tuple[bytes, bool], list[int]] = {}
    for row, test in enumerate(tests):
        if test.levels:
            yield _Batch([row], duties[row], is_one_cycle=False)
        else:
            groups.setdefault((loops[row].time.tobytes(), is_one_cycle[row]), []).append(row)
    for rows in groups.values():
        stress = np.concatenate([loops[row].stress for row in rows])
        strain = np.concatenate([loops[row].strain for row in rows])
        yield _Batch(rows, Histories(stress, strain, loops[rows[0]].time), is_one_cycle[rows[0]])
