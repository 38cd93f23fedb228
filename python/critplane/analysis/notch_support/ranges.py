"""The largest range of stress at a point, and that between the same two frames under it.

Its size is that of the largest principal stress, which gives a lower gradient than von Mises's stress, and so the
safer one. Where the metal has yielded, it is the elastic stress that Neuber's rule would lead to that state from.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from critplane.analysis.load_space import outline
from critplane.analysis.notch_support.body import Body, turned_when_summed
from critplane.analysis.temperature.views import strain_under
from critplane.fatigue.measures.invariants import across, chord_ends
from critplane.histories.histories import Histories
from critplane.histories.resampling import Resampled
from critplane.material.sections import Elastic
from critplane.runtime.threads import slices
from critplane.tensors import AS_MATRIX, HALF_SHEAR, Floats, Integers, complete_strain, elastic_strain

_VALUES_AT_ONCE = 1 << 14
# With more than this times the elastic work, a range is one of yielding, and no mere difference of moduli.
_YIELDING = 1.1


class Ranges(NamedTuple):
    """`size` is that of each range. `along` is its normal stress in the direction of the surface's principal one."""

    size: Floats
    along: Floats


def extreme_pair(stress: Floats) -> Integers:
    """The two frames (points, 2) between which each point's stress changes most."""
    return chord_ends(np.asarray(stress, float) / np.sqrt(HALF_SHEAR))


def sizes_at(body: Body, points: Integers) -> Floats:
    """The size of each point's largest range, in any history."""
    sizes = np.zeros(len(points))
    for histories, rows in _chunks(body, len(points)):
        stress, strain = histories.chunk(points[rows])
        ends = extreme_pair(stress)
        change = across(stress, ends)
        size = _principal(change)[0] * _for_yielding(change, across(strain, ends), body.material.elastic)
        sizes[rows] = np.maximum(sizes[rows], np.abs(size))
    return sizes


def ranges_under(body: Body, points: Integers, levels: Sequence[sparse.csr_array]) -> Ranges:
    """Arrays (points, 1 + levels): at the points, and at the places under them that each level's weights give."""
    part = body.part
    is_turned = turned_when_summed(part)
    itself = sparse.csr_array((np.ones(len(points)), (np.arange(len(points)), points)), (len(points), len(part)))
    found = Ranges(*np.zeros((2, len(points), 1 + len(levels))))
    for histories, rows in _chunks(body, len(points)):
        ends = extreme_pair(histories.chunk(points[rows])[0])
        frames, ends = np.unique(ends, return_inverse=True)
        weights = sparse.csr_array(sparse.vstack([level[rows] for level in (itself, *levels)]))
        values = Resampled(histories.values, weights, histories.axes, is_turned).block(slice(len(part), None), frames)
        ends = np.tile(ends.reshape(-1, 2), (1 + len(levels), 1))
        stress, strain = (across(each, ends).reshape(1 + len(levels), -1, 6) for each in values[:2])
        scale = _for_yielding(stress, strain, body.material.elastic)
        largest, direction = _principal(stress)
        along = np.einsum("pi,lpij,pj->lp", direction[0], stress[..., AS_MATRIX], direction[0]) * np.sign(largest[0])
        size = (scale * np.abs(largest)).T
        is_larger = size[:, 0] > found.size[rows, 0]
        found.size[rows][is_larger] = size[is_larger]
        found.along[rows][is_larger] = (scale * along).T[is_larger]
    return found


def _chunks(body: Body, points: int) -> Iterator[tuple[Histories, slice]]:
    for whole, _ in body.part.loads.parts:
        histories = strain_under(body.material.elastic, outline(whole), body.material)
        for rows in slices(points, max(1, _VALUES_AT_ONCE // len(histories.time))):
            yield histories, rows


def _principal(stress: Floats) -> tuple[Floats, Floats]:
    """The principal stress that is largest in size, and its direction. The assessment refuses what is no number."""
    values, vectors = np.linalg.eigh(np.nan_to_num(stress, posinf=0, neginf=0)[..., AS_MATRIX])
    is_tension = values[..., 2] >= -values[..., 0]
    largest = np.where(is_tension, values[..., 2], values[..., 0])
    return largest, np.where(is_tension[..., None], vectors[..., 2], vectors[..., 0])


def _for_yielding(stress: Floats, strain: Floats, moduli: Elastic) -> Floats:
    """Neuber's factor from a stress range to the elastic one: the root of its work over its elastic work."""
    work = np.vecdot(stress, complete_strain(stress, strain, moduli.E, moduli.nu))
    elastic_work = np.vecdot(stress, elastic_strain(stress, moduli.E, moduli.nu))
    ratio = np.divide(work, elastic_work, out=np.ones(work.shape), where=elastic_work > 0)
    return np.asarray(np.sqrt(np.maximum(ratio / _YIELDING, 1)))
