"""The load over the roughness factor, under which a smooth surface has the long lives of a rough one.

The load is magnified and the curves are left alone, since only that gives the same factor under every criterion.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from critplane.fatigue.chunk import Chunk
from critplane.fatigue.inputs import completed_chunk
from critplane.histories.histories import Histories
from critplane.histories.sources import ALL, TEMPERATURE, Arrays, Block, Index, KeepsTemperature, Source


@dataclass(frozen=True, eq=False)
class WithMagnified(KeepsTemperature):
    """Values that are not proportional to the load, as after a notch correction; and those of the magnified load."""

    magnified: Source

    def block(self, points: Index = ALL, frames: Index = ALL, fields: Sequence[str] = ()) -> Block:
        return self.original.block(points, frames, fields)

    def selected(self, points: Index, frames: Index) -> Source:
        return WithMagnified(self.original.selected(points, frames), self.magnified.selected(points, frames))


def twin_of(chunk: Chunk, histories: Histories, points: slice) -> Chunk | None:
    """The `chunk` of those points under the magnified load, if the histories hold that."""
    if not isinstance(histories.values, WithMagnified):
        return None
    magnified = histories.with_values(histories.values.magnified)
    return completed_chunk(magnified, points, chunk.elastic, chunk.shear_range, chunk.heat)[0]


def in_memory(values: Source) -> Source:
    """The same stresses, strains and temperatures, worked out once."""
    if isinstance(values, WithMagnified):
        return WithMagnified(in_memory(values.original), in_memory(values.magnified))
    return Arrays(*values.block(fields=[TEMPERATURE] if TEMPERATURE in values.field_names else []))
