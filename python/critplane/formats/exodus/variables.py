"""Which of an Exodus file's scalar variables are the components of stress and of strain."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from critplane.errors import InputError, unknown
from critplane.formats.component_names import stem_of, tensors_among, usual_tensor
from critplane.formats.exodus.netcdf import NetCdf
from critplane.spelling import argument
from critplane.tensors import COMPONENTS, Floats

# Sierra numbers an element's integration points after the component, as in stress_xx_3.
_AT_A_POINT = re.compile(r"(?i)(?P<name>.*(?:[xyz]{2}|[0-3]{2}))_(?P<point>\d+)")
WHOLE_ELEMENT = 0

# For each stem, and each integration point or the WHOLE_ELEMENT, the number of each component's variable.
Tensors = dict[str, dict[int, dict[str, int]]]


class Columns(NamedTuple):
    """The number of each component's variable, in a block, or on the nodes if `block` is None."""

    variables: Mapping[str, int]
    block: int | None

    def read(self, data: NetCdf, frame: int, absent: Floats) -> Floats:
        """The values (elements or nodes, 6). `absent` has those of the components that the file lacks."""
        columns = {component: _column(data, number, self.block, frame) for component, number in self.variables.items()}
        some = next(iter(columns.values()))
        values = np.tile(absent.astype(np.result_type(some, np.float32)), (len(some), 1))
        for component, column in columns.items():
            values[:, COMPONENTS.index(component)] = column
        return values


def scalar_in(data: NetCdf, number: int, block: int | None, frame: int) -> Floats | None:
    """A variable of the nodes, or of a block; None if the block lacks it."""
    return _column(data, number, block, frame) if block is None or _in_block(number, block) in data else None


def _column(data: NetCdf, number: int, block: int | None, frame: int) -> Floats:
    if block is not None:
        return data.frame(_in_block(number, block), frame)
    # Older files have all nodal variables in one array.
    if "vals_nod_var" in data:
        return data.frame("vals_nod_var", (frame, number - 1))
    return data.frame(f"vals_nod_var{number}", frame)


def tensors_in(names: Sequence[str]) -> Tensors:
    """From the names of all element variables, or of all nodal ones. Vectors and lone scalars are passed over."""
    numbers: dict[int, dict[str, int]] = defaultdict(dict)
    for number, name in enumerate(names, start=1):
        match = _AT_A_POINT.fullmatch(name)
        if match:
            numbers[int(match["point"])][match["name"]] = number
        else:
            numbers[WHOLE_ELEMENT][name] = number
    tensors: Tensors = defaultdict(dict)
    for point, number_of in sorted(numbers.items()):
        for stem, named in tensors_among(number_of).items():
            is_vector = not any(re.search(r"(?i)[xyz]{2}|[0-3]{2}", name) for name in named.values())
            if not is_vector and named.keys() <= set(COMPONENTS):
                tensors[stem][point] = {component: number_of[name] for component, name in named.items()}
    return dict(tensors)


def chosen_stem(kind: str, given: str | None, stems: Collection[str]) -> str | None:
    """The stem of the "stress" or the "strain": the one that the user names, or else the usual one."""
    if given is None:
        return usual_tensor(stems, kind)
    if stem_of(given) not in stems:
        raise InputError(f"{argument(f'{kind}_field')}: {unknown('tensor', given, sorted(stems))}")
    return stem_of(given)


def columns_of(data: NetCdf, tensor: Mapping[int, Mapping[str, int]], block: int | None) -> dict[int, Columns]:
    """What a block, or the nodes, have of a tensor at each integration point or for the WHOLE_ELEMENT."""
    found = {}
    for point, variables in tensor.items():
        own = {key: number for key, number in variables.items() if block is None or _in_block(number, block) in data}
        if own:
            found[point] = Columns(own, block)
    return found


def _in_block(variable: int, block: int) -> str:
    return f"vals_elem_var{variable}eb{block}"
