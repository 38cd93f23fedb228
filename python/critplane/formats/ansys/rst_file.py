"""The records of an .rst, as ansys-mapdl-reader unpacks them.

The library's own nodal_stress and element_stress are not used. They size their buffers for one layer of a shell, so
they overrun them on others; and they turn stresses without the layer's angle, and strains not at all.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from critplane.errors import InputError
from critplane.formats.ansys.elements import Model
from critplane.tensors import Floats, Integers

_RESULT_HEADER = 103
_BYTES_IN_A_WORD = 4
# This byte of a record says how it is compressed.
_FLAGS_BYTE = 7
_SPARSE = 0b011000
_ZLIB = 0b100000
# The places of records in an element's table of contents.
_PLACES = {"S": 2, "EPEL": 5, "EPPL": 6, "EPCR": 7, "angles": 9, "NL": 14, "TEMP": 16}
# An element's description has these fields, and then its nodes.
_MATERIAL, _TYPE, _REAL_CONSTANTS, _SECTION, _AXES, _LABEL, _FIRST_NODE = 0, 1, 2, 3, 4, 8, 10
_MOST_NODES = 20

# Static, transient, and transient by the superposition of modes.
_IN_TIME = (0, 4, 5)
_OTHER_ANALYSES = {1: "buckling", 2: "modal", 3: "harmonic", 6: "harmonic", 7: "substructure", 8: "spectrum"}


class ResultSet(NamedTuple):
    """One frame. `tables` has the place in the file of each element's table of contents, or 0."""

    time: float
    load_step: int
    is_extrapolated: bool
    tables: Integers


class RstFile:
    """A whole result of an analysis in time. Any other is refused.

    Attributes:
        unit_system: the number that /UNITS stored; not positive if there is none.
        stress_columns: how many values a node has in a record of stress, of which the first six are components.
    """

    def __init__(self, file: Path) -> None:
        header = _header_of(file)
        _check_header(file, header)
        self.file = file
        self.unit_system = int(header["units"])
        self.stress_columns = 6 if header["rstsprs"] else 11
        self._result = _opened(file)
        self._bytes = np.memmap(file, np.uint8, "r").data

    def model(self) -> Model:
        mesh = self._result.mesh
        described = np.zeros((len(mesh.elem), _FIRST_NODE + _MOST_NODES), np.int32)
        for row, fields in zip(described, mesh.elem, strict=True):
            row[: len(fields)] = fields[: len(row)]
        # Results are in the order in which the elements were solved.
        by_label = np.argsort(described[:, _LABEL])
        solved = self._result._resultheader["eeqv"]
        described = described[by_label[np.searchsorted(described[:, _LABEL], solved, sorter=by_label)]]
        types = self._result._element_table
        return Model(
            node_labels=mesh.nnum,
            positions=mesh.nodes,
            labels=described[:, _LABEL],
            nodes=described[:, _FIRST_NODE:],
            type_of=described[:, _TYPE],
            types={int(own): (int(number), types["keyopts"][own].tolist()) for own, number in types["ekey"]},
            material=described[:, _MATERIAL],
            section=described[:, [_REAL_CONSTANTS, _SECTION]],
            has_own_axes=described[:, _AXES] != 0,
            element_components=mesh.element_components,
            node_components=mesh.node_components,
        )

    def result_sets(self) -> Iterator[ResultSet]:
        header = self._result._resultheader
        for index, start in enumerate(header["rpointers"]):
            solution = self._result._solution_header(index)
            time = float(header["time_values"][index])
            if solution["ptrGEO"] not in (0, header["ptrGEO"]):
                raise InputError(f"{self.file}: the mesh changes at time {time:g}, so its nodes have no history.")
            tables = np.zeros(len(header["eeqv"]), np.int64)
            if solution["ptrESL"]:
                first = start + solution["ptrESL"]
                offsets = self._record(int(first)).view(np.int64)
                tables = np.where(offsets != 0, first + offsets, 0)
            yield ResultSet(time, int(header["ls_table"][index, 0]), solution["rxtrap"] != 0, tables)

    def records(self, result_set: ResultSet, elements: Integers, names: list[str]) -> dict[str, list[Floats | None]]:
        """For each name, the record of each of the elements; None where it was not written."""
        found: dict[str, list[Floats | None]] = {name: [] for name in names}
        for table in result_set.tables[elements].tolist():
            offsets = self._record(table).tolist() if table else None
            for name, records in found.items():
                offset = offsets[_PLACES[name]] if offsets else 0
                if offset > 0:
                    records.append(self._record(table + offset))
                else:
                    # A negative offset stands for so many zeros.
                    records.append(np.zeros(-offset, np.float32) if offset else None)
        return found

    def _record(self, word: int) -> NDArray[Any]:
        flags = self._bytes[_BYTES_IN_A_WORD * word + _FLAGS_BYTE]
        if flags & _ZLIB:
            raise InputError(f"{self.file}: is compressed with zlib, which is not read. Solve after /FCOMP,RST,0.")
        record: NDArray[Any] = self._result.read_record(word)
        # The library takes the words of a plain record for its values, so that stray memory follows doubles.
        return record[: len(record) // 2] if record.dtype == np.float64 and not flags & _SPARSE else record


def _opened(file: Path) -> Any:
    from ansys.mapdl.reader._binary_reader import c_read_record
    from ansys.mapdl.reader.rst import Result

    def read_afresh(_: object, word: int, return_bufsize: bool = False) -> Any:
        return c_read_record(str(file), word, return_bufsize)

    # The library's fast way opens the file for writing too, and does not notice if that fails.
    kind = Result if os.access(file, os.W_OK) else type("ReadOnlyResult", (Result,), {"read_record": read_afresh})
    return kind(str(file), parse_vtk=False)


def _header_of(file: Path) -> dict[str, Any]:
    """The library's Result reads on past the end of a cut file, and hides the units behind another header's."""
    from ansys.mapdl.reader._binary_reader import c_read_record
    from ansys.mapdl.reader._rst_keys import result_header_keys
    from ansys.mapdl.reader.common import parse_header, two_ints_to_long

    if file.stat().st_size < 2 * _RESULT_HEADER * _BYTES_IN_A_WORD:
        raise InputError(f"{file}: is cut short, within its header.")
    record = c_read_record(str(file), _RESULT_HEADER)
    header: dict[str, Any] = parse_header(record, result_header_keys)
    end = result_header_keys.index("ptrEnd8")
    header["bytes"] = _BYTES_IN_A_WORD * two_ints_to_long(*record[end : end + 2].view(np.uint32).tolist())
    return header


def _check_header(file: Path, header: dict[str, Any]) -> None:
    size = file.stat().st_size
    if size < header["bytes"]:
        raise InputError(f"{file}: is cut short: it has {size:,} of its {header['bytes']:,} bytes.")
    if header["nSector"] > 1:
        raise InputError(f"{file}: is a result with cyclic symmetry, which is not read. Solve the sector as it is.")
    if header["kan"] not in _IN_TIME or header["cpxrst"] or header["kPerturb"] > 0:
        kind = _OTHER_ANALYSES.get(header["kan"], "linear perturbation" if header["kPerturb"] > 0 else "special")
        raise InputError(
            f"{file}: is the result of a {kind} analysis, which is no history of stress. "
            "Static and transient analyses can be read."
        )
    if header["nnod"] < header["Glbnnod"]:
        raise InputError(
            f"{file}: is one piece of a distributed solution, with {header['nnod']} of its {header['Glbnnod']} nodes. "
            "Give the combined file, which RESCOMBINE and RESWRITE can make."
        )
