"""assess(): map the criteria over chunks of points."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, overload

import numpy as np

from critplane.errors import InputError, caution, unknown
from critplane.fatigue.assessment import Assessment
from critplane.fatigue.inputs import Tally, load_chunk, notes_on
from critplane.fatigue.kernels.loops import loop_shapes
from critplane.fatigue.method import Method, prepare
from critplane.files import PathLike
from critplane.histories.histories import Histories, name_point
from critplane.histories.tensors import Floats
from critplane.material.material import Material, as_material
from critplane.threads import Progress, map_in_order, slices

COUNTS = ("auto", "cycle")

# Points times frames in a chunk: enough to hide Python's overhead, few enough to stay in the cache.
_CHUNK_SIZE = 1 << 16
_MOST_POINTS = 2048


@overload
def assess(  # type: ignore[overload-overlap]
    histories: Histories,
    material: Material | PathLike,
    criterion: str | None = None,
    *,
    count: str = ...,
    plane: str | None = ...,
    threads: int | None = ...,
    progress: Progress | None = ...,
) -> Assessment: ...
@overload
def assess(
    histories: Histories,
    material: Material | PathLike,
    criterion: Sequence[str],
    *,
    count: str = ...,
    plane: str | None = ...,
    threads: int | None = ...,
    progress: Progress | None = ...,
) -> dict[str, Assessment]: ...
def assess(
    histories: Histories,
    material: Material | PathLike,
    criterion: str | Sequence[str] | None = None,
    *,
    count: str = "auto",
    plane: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Assessment | dict[str, Assessment]:
    """The fatigue life of every point, in repeats of exactly the frames given.

    Args:
        histories: from ``read``, ``simulate`` or ``Histories``.
        material: a Material, a library name or the path of a TOML file.
        criterion: a name, or a list of names for a dict of results. By default the material's own.
        count: "cycle" takes the frames as one cycle. "auto" does too, and warns if they are not one.
        plane: "shear", "normal" or "max-damage". By default each criterion's published rule.
        threads: how many to use; by default one for each core. The result does not depend on it.
        progress: called with the points done and in all.
    """
    if not isinstance(histories, Histories):
        raise InputError("assess needs Histories: use cp.read(file), or cp.Histories(stress, strain).")
    if count not in COUNTS:
        raise InputError(unknown("counting method", count, COUNTS))
    material = as_material(material)
    wanted = default_criterion(material) if criterion is None else criterion
    names = [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    methods = [prepare(name.strip().lower(), material, plane) for name in names]

    points, frames, _ = histories.stress.shape
    chunks = slices(points, min(max(_CHUNK_SIZE // frames, 1), _MOST_POINTS))
    found, loops, tally = np.empty((len(methods), points, 5)), np.zeros((points, 2)), Tally()
    work = partial(_assess_chunk, histories, material, methods, count == "auto")
    for some, outcome in zip(chunks, map_in_order(work, chunks, threads), strict=True):
        found[:, some], loops[some] = outcome.found, outcome.loops
        tally += outcome.tally
        if progress:
            progress(some.stop, points)

    notes = [*notes_on(tally), *(_notes_on_loops(histories, loops) if count == "auto" else [])]
    results = {
        name: _assessment(method, columns, notes) for name, method, columns in zip(names, methods, found, strict=True)
    }
    return results[wanted] if isinstance(wanted, str) else results


def default_criterion(material: Material) -> str:
    return material.criterion or "fatemi-socie"


class _Outcome(NamedTuple):
    found: Floats
    loops: Floats
    tally: Tally


def _assess_chunk(
    histories: Histories, material: Material, methods: list[Method], check_loops: bool, points: slice
) -> _Outcome:
    chunk, tally = load_chunk(histories, points, material.elastic)
    found = np.array([np.column_stack(method.evaluate(chunk)) for method in methods]).reshape(-1, len(chunk), 5)
    loops: np.ndarray = np.column_stack(loop_shapes(chunk.strain)) if check_loops else np.zeros((len(chunk), 2))
    chunk.release()
    return _Outcome(found, loops, tally)


def _notes_on_loops(histories: Histories, loops: Floats) -> list[str]:
    """A point matters if its strain range is at least half the largest."""
    chord, is_single = loops.T
    several = np.flatnonzero((chord >= chord.max() / 2) & (is_single == 0))
    if not several.size:
        return ["Took the frames as one cycle: every point that matters makes a single loop."]
    return [
        caution(
            f"The frames hold more than one loop at {several.size} point(s), such as "
            f"{name_point(histories, several[0])}, but were taken as one cycle: smaller loops are not counted, "
            "so the life may be too long. Choose a window of one cycle, or accept this with --count cycle."
        )
    ]


def _assessment(method: Method, columns: Floats, notes: list[str]) -> Assessment:
    life, parameter, normal = columns[:, 0], columns[:, 1], columns[:, 2:]
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    own = [f"{method.name}: {note}" for note in method.notes]
    if at_once := int((life < 0.5).sum()):
        own.append(caution(f"{method.name}: the life is under one reversal at {at_once} point(s)."))
    return Assessment(
        life=life,
        parameter=parameter,
        normal=normal,
        criterion=method.name,
        plane=method.plane,
        count="cycle",
        constants=method.constants,
        notes=(*notes, *own),
    )
