"""A result whose points change from step to step, as *MODEL CHANGE adds and removes elements."""

from collections.abc import Mapping
from functools import reduce
from pathlib import Path

import numpy as np

from critplane.errors import InputError
from critplane.formats.deck import Deck
from critplane.formats.spool import Spool
from critplane.histories.sources import TEMPERATURE
from critplane.notes import Note, warning
from critplane.spelling import argument
from critplane.tensors import Floats, Integers


def changes_elements(deck: Deck) -> bool:
    return any(card.options.get("TYPE") == "ELEMENT" for card in deck.each("MODELCHANGE"))


class Stages:
    """Gathers frames as a Spool does, but the points `may_change` between steps."""

    def __init__(self, file: Path, may_change: bool) -> None:
        self._file = file
        self._may_change = may_change
        self._spools = [Spool(file)]

    def add(self, time: float, keys: Integers, fields: Mapping[str, Floats | None], step: int | None) -> None:
        last = self._spools[-1]
        if last.time and not np.array_equal(keys, last.keys):
            if not self._may_change or step == last.step[-1]:
                raise InputError(
                    f"{self._file}: at time {time:g} there are results for {len(keys)} points, which are not the "
                    f"{len(last.keys)} of the frame before. If *MODEL CHANGE adds or removes elements, keep the deck "
                    "beside the file. Otherwise ask for the same set in every step, and see that the job has ended."
                )
            self._spools.append(Spool(self._file))
        self._spools[-1].add(time, keys, fields, step)

    def joined(self) -> tuple[Spool, list[Note]]:
        """All frames, at every point that any has. Material that is not there is free of stress and strain.

        It stays at the coldest temperature that it ever has.
        """
        if len(self._spools) == 1:
            return self._spools[0], []
        keys = reduce(np.union1d, (spool.keys for spool in self._spools))
        whole = Spool(self._file)
        stages = [spool.histories() for spool in self._spools]
        coldest = np.full(len(keys), np.nan)
        for spool, stage in zip(self._spools, stages, strict=True):
            if stage.temperature is not None:
                np.fmin.at(coldest, np.searchsorted(keys, spool.keys), stage.temperature.min(axis=1))
        for spool, stage in zip(self._spools, stages, strict=True):
            series = {"stress": stage.stress, **stage.state} | ({"strain": stage.strain} if spool.has_strain else {})
            places = np.searchsorted(keys, spool.keys)
            for frame, (time, step) in enumerate(zip(spool.time, spool.step, strict=True)):
                fields = {name: _spread(values[:, frame], places, len(keys)) for name, values in series.items()}
                if TEMPERATURE in fields:
                    fields[TEMPERATURE] = coldest.copy()
                    fields[TEMPERATURE][places] = series[TEMPERATURE][:, frame]
                whole.add(time, keys, fields, step)
        lasting = reduce(np.intersect1d, (spool.keys for spool in self._spools))
        text = (
            f"{len(keys) - len(lasting)} of {len(keys)} points are in some steps only, as after *MODEL CHANGE. They "
            f"count as free of stress in the others. If that is no part of the cycle, choose a {argument('step')}."
        )
        return whole, [warning("model-change", text)]


def _spread(values: Floats, places: Integers, count: int) -> Floats:
    spread = np.zeros((count, *values.shape[1:]), values.dtype)
    spread[places] = values
    return spread
