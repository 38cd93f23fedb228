"""Wang-Brown reversals, as chunks that any criterion can take for cycles."""

from typing import NamedTuple

import numpy as np

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.kernels.counting.reversals import reversals
from critplane.fatigue.measures.invariants import strain_chord_ends
from critplane.fatigue.method import Found, Method
from critplane.runtime.threads import slices
from critplane.tensors import Floats, Integers

_BATCH = 1 << 16


class Reversals(NamedTuple):
    """The reversals of all points of a chunk. Those of reversal r are `places[first[r] : first[r + 1]]`, in frames."""

    chunk: Chunk
    point: Integers
    first: Integers
    places: Floats

    def batches(self, chosen: Integers) -> list[tuple[Integers, int]]:
        """The chosen reversals in batches of like length: for each, their rows and the frames that a batch needs."""
        sizes = 2 ** np.ceil(np.log2(np.diff(self.first)[chosen])).astype(int)
        groups = [(chosen[sizes == size], int(size)) for size in np.unique(sizes)]
        return [
            (rows[part], size) for rows, size in groups for part in slices(len(rows), min(max(_BATCH // size, 1), 2048))
        ]

    def pieces(self, rows: Integers, frames: int) -> Chunk:
        """A short reversal dwells at its end."""
        whole, point = self.chunk, self.point[rows]
        place = self.places[np.minimum(self.first[rows, None] + np.arange(frames), self.first[rows + 1, None] - 1)]
        before, share, count = place.astype(int), (place % 1)[..., None], len(whole.time)
        stress, strain = (
            (1 - share) * x[point[:, None], before % count] + share * x[point[:, None], (before + 1) % count]
            for x in (whole.stress, whole.strain)
        )
        time = np.arange(frames, dtype=float)
        heat = whole.heat and whole.heat.as_pieces(point, place)
        pieces = Chunk(stress, strain, time, whole.elastic, whole.shear_range, (whole, point), heat)
        if whole.twin is not None:
            pieces.twin = self._replace(chunk=whole.twin).pieces(rows, frames)
        return pieces

    def rated(self, method: Method) -> Found:
        """Each reversal as if it were a whole cycle, on its own plane."""
        found = Found(np.empty(len(self.point)), np.empty(len(self.point)), np.empty((len(self.point), 3)))
        for rows, frames in self.batches(np.arange(len(self.point))):
            pieces = self.pieces(rows, frames)
            found.life[rows], found.parameter[rows], found.normal[rows] = method.one_cycle(pieces)
            pieces.release()
        return found


def split(chunk: Chunk) -> Reversals:
    path, frames = chunk.strain_path, len(chunk.time)
    lengths, places = [], list[Floats]()
    for own, (start, end) in zip(path, chunk.shared(strain_chord_ends), strict=True):
        noise = 1e-7 * np.linalg.norm(own[end] - own[start]) + 1e-12 * np.abs(chunk.strain[len(places), :64]).max()
        first, found = reversals(own[(start + np.arange(frames + 1)) % frames] - own[start], noise)
        # A path of pure dilatation has no reversal of its own, and stands whole for two.
        is_empty = len(first) == 1
        lengths.append(np.full(2, frames) if is_empty else np.diff(first))
        places.append(np.tile(np.arange(frames, dtype=float), 2) if is_empty else start + found)
    point = np.repeat(np.arange(len(chunk)), list(map(len, lengths)))
    return Reversals(chunk, point, np.append(0, np.cumsum(np.concatenate(lengths))), np.concatenate(places))
