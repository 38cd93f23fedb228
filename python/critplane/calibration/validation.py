"""Predicted lives beside observed ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from critplane.calibration.loops import stable_loop
from critplane.calibration.tables import FatigueTest
from critplane.errors import InputError, caution
from critplane.fatigue.assess import assess
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.inputs import load_chunk
from critplane.fatigue.kernels.loops import loop_shapes
from critplane.histories.histories import Histories
from critplane.histories.tensors import Floats
from critplane.material import estimates
from critplane.material.material import Material
from critplane.threads import Progress, map_in_order


class Scores(NamedTuple):
    """The error is log10(predicted / observed); Yang's is the mean of |predicted / observed - 1| (his Eq. 63).

    An infinite life counts as outside both bands, and is left out of the means.
    """

    tests: int
    mean: float | None
    deviation: float | None
    yang: float | None
    within_2: float
    within_3: float


def scores(ratios: Floats) -> Scores:
    finite = ratios[np.isfinite(ratios)]
    errors, within = np.log10(finite), [float(np.mean((1 / k <= ratios) & (ratios <= k))) for k in (2, 3)]
    if not finite.size:
        return Scores(len(ratios), None, None, None, *within)
    deviation = float(errors.std(ddof=1)) if len(errors) > 1 else None
    return Scores(len(ratios), float(errors.mean()), deviation, float(np.abs(finite - 1).mean()), *within)


class Loops:
    """The stable loops of tests, in batches that can be assessed together."""

    def __init__(self, material: Material, tests: Sequence[FatigueTest], progress: Progress | None = None) -> None:
        def loop_or_reason(test: FatigueTest) -> Histories | str:
            try:
                return stable_loop(material, test)
            except InputError as error:
                return str(error)

        self.tests, self.notes, groups = (
            list[FatigueTest](),
            list[str](),
            dict[tuple[bytes, bool], dict[int, Histories]](),
        )
        for done, (test, loop) in enumerate(
            zip(tests, map_in_order(loop_or_reason, tests, None), strict=True), start=1
        ):
            if progress:
                progress(done, len(tests))
            if isinstance(loop, str):
                self.notes.append(caution(f"Left out {loop}"))
                continue
            groups.setdefault((loop.time.tobytes(), is_one_cycle(loop, material)), {})[len(self.tests)] = loop
            self.tests.append(test)
        if not self.tests:
            raise InputError("No test with a life is left to predict.")
        self.is_one_cycle = np.zeros(len(self.tests), bool)
        self._batches = []
        for (time, is_single), loops in groups.items():
            stress, strain = (
                np.concatenate([getattr(loop, name) for loop in loops.values()]) for name in ("stress", "strain")
            )
            self._batches.append((list(loops), Histories(stress, strain, np.frombuffer(time)), is_single))
            self.is_one_cycle[list(loops)] = is_single

    def assessed(
        self, material: Material, criteria: Sequence[str], **settings: Any
    ) -> dict[str, tuple[Floats, Floats]]:
        """Each criterion's lives and parameters."""
        found: dict[str, Floats] = {}
        for rows, batch, is_single in self._batches:
            count = "cycle" if is_single and "plane" not in settings else "auto" if is_single else "rainflow"
            chosen: dict[str, Any] = {"count": count} | settings
            results: dict[str, Assessment] = assess(batch, material, list(criteria), **chosen)
            for name, result in results.items():
                found.setdefault(name, np.full((2, len(self.tests)), np.nan))[:, rows] = result.life, result.parameter
                self.notes += [
                    note for note in result.notes if note.startswith((name, "Left out")) and note not in self.notes
                ]
        return {name: (both[0], both[1]) for name, both in found.items() if not np.isnan(both).any()}


@dataclass(frozen=True, eq=False)
class Validation:
    material: Material
    tests: list[FatigueTest]
    predicted: dict[str, Floats]
    notes: list[str] = field(default_factory=list)

    def scores(self, criterion: str) -> dict[str, Scores]:
        """Of all tests but the run-outs, then of each kind of path."""
        failed = np.array([not test.is_runout for test in self.tests])
        ratios, kinds = (
            self.predicted[criterion] / [test.life for test in self.tests],
            np.array([t.kind for t in self.tests]),
        )
        groups = {"all": failed} | {kind: failed & (kinds == kind) for kind in dict.fromkeys(kinds.tolist())}
        return {name: scores(ratios[chosen]) for name, chosen in groups.items() if chosen.any()}

    def record(self) -> dict[str, Any]:
        results = []
        for name, lives in self.predicted.items():
            tests = [
                {
                    "test": t.name,
                    "observed": t.life,
                    "predicted": life if np.isfinite(life) else None,
                    "kind": t.kind,
                    "runout": t.is_runout,
                }
                for t, life in zip(self.tests, lives.tolist(), strict=True)
            ]
            results.append(
                {"criterion": name, "tests": tests, "scores": {k: s._asdict() for k, s in self.scores(name).items()}}
            )
        return {"results": results, "material": self.material.name, "notes": self.notes}


def validate(
    material: Material,
    tests: Sequence[FatigueTest],
    criteria: Sequence[str],
    progress: Progress | None = None,
    **settings: Any,
) -> Validation:
    tests = [test for test in tests if test.life is not None]
    material, notes = with_plasticity(material, tests)
    loops = Loops(material, tests, progress)
    predicted = {name: life for name, (life, _) in loops.assessed(material, criteria, **settings).items()}
    notes += ["Simulated stresses were scaled to the measured ones, where given."] * any(
        t.amplitudes and not t.loop for t in tests
    )
    return Validation(material, loops.tests, predicted, [*notes, *loops.notes])


def with_plasticity(material: Material, tests: Sequence[FatigueTest]) -> tuple[Material, list[str]]:
    """Strain control needs a model for the stresses. Stress control without one is taken as elastic."""
    if material.plasticity or all(test.loop or test.load.by_stress.all() for test in tests):
        return material, [] if material.plasticity else [
            "Without [plasticity], tests in stress control are taken as elastic."
        ]
    cyclic = material.cyclic or estimates.cyclic_curve(material.strain_life or estimates.strain_life(material)[0])
    note = "The material has no [plasticity], so that was estimated from its cyclic or strain-life curve."
    return material.model_copy(update={"plasticity": estimates.plasticity(material, cyclic)}), [note]


def is_one_cycle(loop: Histories, material: Material) -> bool:
    return bool(loop_shapes(load_chunk(loop, slice(0, 1), material.elastic)[0].strain)[1][0])
