"""Ansys's .rst: real files through the library, and hand-made records for what no file at hand has."""

import os
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import critplane as cp
from critplane.formats.ansys import rst
from critplane.formats.ansys.elements import Model
from critplane.formats.ansys.history import history_of
from critplane.formats.ansys.rst_file import ResultSet, RstFile
from critplane.formats.conventions import ReadOptions
from critplane.formats.conversion import converted
from critplane.formats.temperature.settling import with_temperature_settled
from critplane.histories.points import name_point
from critplane.mesh.cell_types import CELL_TYPES
from support import STEEL_FILE, hooke, library_of_extra, outside_data, rotated, run

AS_ANSYS = [0, 1, 2, 3, 5, 4]
STRESS = np.array([200.0, -50, 30, 80, -40, 60])
CUBE = (CELL_TYPES["hexahedron20"].natural_coordinates + 1) / 2
ALONG_X = np.array([1, 0, 0])
# The words of some items in the result header.
WORDS = {"nnod": 107, "kan": 112, "units": 124, "nSector": 125}


@pytest.fixture
def library():
    return library_of_extra("ansys.mapdl.reader")


@pytest.fixture
def example(library, tmp_path):
    """The library's own modal result of a beam, with some items of its header changed."""

    def changed(**items):
        words = np.fromfile(library.examples.rstfile, "<i4")
        for name, value in items.items():
            words[WORDS[name]] = value
        words.tofile(tmp_path / "beam.rst")
        return tmp_path / "beam.rst"

    return changed


def in_this_process(file, **options):
    return history_of(RstFile(file), ReadOptions(**options))


def warnings_of(histories):
    return " ".join(note for note in histories.notes if note.is_warning)


def in_global_axes(part, point, is_strain=False):
    return rotated((part.strain if is_strain else part.stress)[point, -1], part.axes[point].T, is_strain)


@pytest.mark.slow
def test_the_sample_of_solids(library):
    part = cp.read(outside_data("results") / "rst/beam_static_bc.rst", unit="Pa")
    (point,) = np.flatnonzero(part.labels["node"] == 27)
    spot = [-1193.080, -1191.530, 7052.610, -740.9154, 2415.883, 2425.904]
    assert 1e6 * part.stress[point, 0] == pytest.approx(spot, abs=1e-5 * 7052.61)
    assert part.strain[point, 0, 3] == pytest.approx(-9.6319e-9, rel=1e-5)
    assert len(part) == 321
    assert [(shape, len(nodes)) for shape, nodes in part.mesh.cells] == [("hexahedron20", 40)]
    assert {"ECOMP1", "NODE_COMP"} <= part.mesh.sets.keys()


@pytest.mark.slow
def test_the_sample_of_shells_is_turned_by_the_angle_of_its_layers(library):
    file = outside_data("results") / "rst/shell181_2021R1.rst"
    part = in_this_process(file)
    assert "only the two outer faces" in warnings_of(part)
    # The nodes lie on the bottom face, and the plate is stretched along z by 1 in 100.
    bottom = np.flatnonzero(part.labels["face"] == "bottom")
    assert [in_global_axes(part, own, is_strain=True)[2] for own in bottom] == pytest.approx([0.01] * 9, rel=0.05)

    # The spot value is element 1's own, at its first node, and the library gives it without the layer's 45 degrees.
    opened = RstFile(file)
    model = opened.model()
    (whole,) = opened.result_sets()
    opened.result_sets = lambda: [whole._replace(tables=whole.tables * (model.labels == 1))]
    part = history_of(opened, ReadOptions())
    (point,) = np.flatnonzero(
        (part.labels["node"] == model.nodes[model.labels == 1, 0]) & (part.labels["face"] == "bottom")
    )
    without_layer = rotated(in_global_axes(part, point), Rotation.from_euler("y", -45, degrees=True).as_matrix())
    assert without_layer == pytest.approx([128.7198, 0, 127.2778, 0, -122.6419, 0], abs=1e-5 * 128.7)


@pytest.mark.slow
def test_corners_agree_with_the_library_and_midside_nodes_lie_between(library, example):
    file = example(kan=0)
    part = in_this_process(file)
    assert not warnings_of(part)
    for frame in (0, 5):
        nodes, expected = library.read_binary(file).nodal_stress(frame)
        is_corner = ~np.isnan(expected[:, 0])
        assert np.array_equal(part.labels["node"], nodes)
        largest = np.nanmax(np.abs(expected))
        assert part.stress[is_corner, frame] == pytest.approx(expected[is_corner][:, AS_ANSYS], abs=1e-6 * largest)
    cell = part.mesh.cells[0].nodes[7]
    assert part.stress[cell[8], 5] == pytest.approx(part.stress[cell[:2], 5].mean(axis=0), abs=1e-6 * largest)


@pytest.mark.slow
def test_from_the_command_line_with_the_unit_of_the_file(example, tmp_path):
    file = example(kan=0, units=4)
    run("extract", file, "-o", tmp_path / "store")
    part = cp.read(tmp_path / "store")
    assert part.stress == pytest.approx(6.894757e-3 * in_this_process(file).stress, rel=1e-6)
    assert part.source == file
    assert "BIN" in " ".join(part.notes)


@pytest.mark.slow
def test_a_refusal_comes_back_from_the_child(example):
    file = example()
    with pytest.raises(cp.InputError) as refusal:
        cp.read(file)
    assert str(refusal.value).startswith(f"{file}: is the result of a modal analysis")


@pytest.mark.slow
def test_a_file_that_may_not_be_written_to(example, monkeypatch):
    file = example(kan=0)
    expected = in_this_process(file).stress
    monkeypatch.setattr(os, "access", lambda *_: False)
    assert np.array_equal(in_this_process(file).stress, expected)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("items", "reason"),
    [
        ({"kan": 1}, "buckling"),
        ({"kan": 3}, "harmonic"),
        ({"kan": 8}, "spectrum"),
        ({"kan": 0, "nSector": 12}, "cyclic symmetry"),
        ({"kan": 0, "nnod": 100}, "one piece of a distributed"),
    ],
)
def test_other_analyses_are_refused_by_name(example, items, reason):
    with pytest.raises(cp.InputError, match=reason):
        in_this_process(example(**items))


@pytest.mark.slow
@pytest.mark.parametrize("size", [500, 5000, 800_000])
def test_a_cut_file(example, size):
    file = example(kan=0)
    os.truncate(file, size)
    with pytest.raises(cp.InputError, match="cut short"):
        in_this_process(file)


@pytest.mark.slow
def test_a_plain_record_of_doubles_has_its_true_length(example):
    file = example(kan=0)
    words = np.fromfile(file, "<i4")
    end = len(words)
    record = np.concatenate([np.array([12, 0], "<i4"), STRESS.view("<i4"), np.zeros(20, "<i4")])
    np.concatenate([words, record]).tofile(file)
    assert RstFile(file)._record(end).tolist() == STRESS.tolist()


@pytest.fixture
def header_only(tmp_path):
    np.array([100, 0, 12], "<i4").tofile(tmp_path / "job.rst")
    return tmp_path / "job.rst"


@pytest.mark.parametrize(
    ("code", "words"), [("import os; os.abort()", "crashed"), ("[][0]", r"failed \(IndexError: list index")]
)
def test_a_crash_of_the_library_is_a_clear_error(header_only, monkeypatch, code, words):
    monkeypatch.setattr(rst, "require_extra", lambda *_: None)
    monkeypatch.setattr(rst, "_CHILD", ("-c", code))
    with pytest.raises(cp.InputError, match=rf"job.rst: ansys-mapdl-reader {words}.*FCOMP"):
        cp.read(header_only)


def test_the_extra_is_named(header_only, monkeypatch):
    monkeypatch.setattr("critplane.runtime.extras.find_spec", lambda _: None)
    with pytest.raises(cp.SetupError, match=r'pip install "critplane\[ansys\]"'):
        cp.read(header_only)


@pytest.mark.parametrize("content", [b"", b"Title\n=====\n\nThis is reStructuredText.\n"])
def test_another_kind_of_file(tmp_path, content):
    (tmp_path / "index.rst").write_bytes(content)
    with pytest.raises(cp.InputError, match="is not a result file of Ansys"):
        cp.read(tmp_path / "index.rst")


def test_an_option_without_effect_is_refused(header_only):
    with pytest.raises(cp.InputError, match="does not apply"):
        cp.read(header_only, stress_field="S")


class Records:
    """Stands for an RstFile. An element is a dict, whose records are scaled by each of the `loads` in turn."""

    file = Path("made.rst")
    stress_columns = 6

    def __init__(self, elements, loads=(1,), unit_system=-1):
        self.elements = elements
        self.loads = loads
        self.unit_system = unit_system

    def model(self):
        places = np.concatenate([element["places"] for element in self.elements])
        positions, index = np.unique(places, axis=0, return_inverse=True)
        nodes = np.zeros((len(self.elements), 20), int)
        sizes = [len(element["places"]) for element in self.elements]
        for row, own in zip(nodes, np.split(index.ravel(), np.cumsum(sizes)[:-1]), strict=True):
            row[: len(own)] = 10 * (own + 1)
        for row, element in zip(nodes, self.elements, strict=True):
            row[element.get("dropped", [])] = 0
        count = len(self.elements)
        return Model(
            node_labels=10 * np.arange(1, len(positions) + 1),
            positions=positions,
            labels=101 + np.arange(count),
            nodes=nodes,
            type_of=np.arange(count),
            types={
                own: (element["type"], [element.get("options", {}).get(key, 0) for key in range(1, 12)])
                for own, element in enumerate(self.elements)
            },
            material=np.array([element.get("material", 1) for element in self.elements]),
            section=np.ones((count, 2), int),
            has_own_axes=np.zeros(count, bool),
            element_components={"FIRST": np.array([101])},
            node_components={},
        )

    def result_sets(self):
        return [ResultSet(frame + 1.0, 1 + frame // 2, True, frame) for frame in range(len(self.loads))]

    def records(self, result_set, elements, names):
        load = self.loads[result_set.tables]

        def record(element, name):
            if name not in element or load is None:
                return None
            if name in ("angles", "NL", "TEMP"):
                return np.ravel(element[name])
            values = load * np.array(element[name], float)[:, AS_ANSYS]
            return (values if name == "S" else np.pad(values, ((0, 0), (0, 1)))).ravel()

        return {name: [record(self.elements[own], name) for own in elements] for name in names}


def brick(x=0, stress=STRESS, **more):
    return {"type": 185, "places": CUBE[:8] + x * ALONG_X, "S": [stress] * 8, "EPEL": [hooke(stress)] * 8} | more


def shell(places, surfaces, angles, **more):
    rows = np.repeat(surfaces, 4, axis=0)
    return {"type": 181, "places": np.array(places, float), "S": rows, "angles": angles} | more


def made(*elements, options=None, **more):
    return history_of(Records(elements, **more), options or ReadOptions())


@pytest.mark.filterwarnings("ignore")
def test_each_side_of_a_border_is_assessed_as_its_own_material():
    part = made(brick(), brick(1, material=2))
    groups = [{"sets": "MAT_2", "material": "tao-7075-t651"}]
    found = cp.life(part, "ss304", criteria="swt", channels={"load": [1, -1]}, group=groups, no_check=True)
    assert np.bincount(found.part.region_of).tolist() == [8, 8]


def test_turned_solids_are_averaged_in_global_axes():
    # By 30 degrees about z, then by 40 about the new x, then by 50 about the newest y.
    turns = [Rotation.from_rotvec(np.radians(angle) * np.eye(3)[axis]) for axis, angle in ((2, 30), (0, 40), (1, 50))]
    axes = (turns[0] * turns[1] * turns[2]).as_matrix().T
    part = made(brick(), brick(1, rotated(STRESS, axes), angles=[30, 40, 50]))
    assert len(part) == 12
    assert part.axes is None
    assert part.stress[:, 0] == pytest.approx(np.tile(STRESS, (12, 1)))
    assert part.strain[:, 0] == pytest.approx(np.tile(hooke(STRESS), (12, 1)))


@pytest.mark.parametrize(
    ("neighbour", "expected"),
    [
        ({"stress": 3 * STRESS}, [400]),
        ({"stress": 3 * STRESS, "material": 2}, [200, 600]),
        ({"stress": 0 * STRESS}, [200]),
    ],
    ids=["alike", "another material", "dead"],
)
def test_what_is_averaged_at_a_node(neighbour, expected):
    part = made(brick(), brick(1, **neighbour))
    assert part.stress[(part.positions == [1, 0, 0]).all(axis=1), 0, 0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("corners", "shape"),
    [
        ([0, 1, 2, 2, 4, 5, 6, 6], "wedge15"),
        ([0, 1, 2, 3, 4, 4, 4, 4], "pyramid13"),
        ([0, 1, 2, 2, 4, 4, 4, 4], "tetra10"),
    ],
)
def test_degenerate_bricks_are_the_cells_that_they_are(corners, shape):
    places = np.concatenate(
        [CUBE[corners], CUBE[corners][np.array(CELL_TYPES["hexahedron"].outline.edges)].mean(axis=1)]
    )
    part = made({"type": 186, "places": places, "S": np.outer(places[:8] @ [1, 2, 4], STRESS)})
    ((found, nodes),) = part.mesh.cells
    assert found == shape
    cell_type = CELL_TYPES[shape]
    own = part.mesh.nodes[nodes[0]]
    assert own[cell_type.corner_count :] == pytest.approx(own[np.array(cell_type.outline.edges)].mean(axis=1))
    assert np.cross(own[1] - own[0], own[2] - own[0]) @ (own[cell_type.corner_count - 1] - own[0]) > 0
    assert part.stress[:, 0] == pytest.approx(np.outer(part.positions @ [1, 2, 4], STRESS))


def test_a_brick_that_drops_a_midside_node():
    part = made(brick(type=186, places=CUBE, dropped=[9]))
    assert (part.mesh.cells[0].shape, len(part)) == ("hexahedron", 8)


def test_plane_elements_are_no_shells():
    plane = STRESS * [1, 1, 1, 1, 0, 0]
    part = made({"type": 182, "places": CUBE[[0, 1, 2, 2]], "S": [plane] * 4})
    assert (part.mesh.cells[0].shape, part.mesh.is_shell.tolist()) == ("triangle", [False])
    assert part.stress[:, 0] == pytest.approx(np.tile(plane, (3, 1)))


@pytest.mark.parametrize(
    ("option", "surfaces"), [(0, [-1, 3]), (1, [-1, 1, 1, 3]), (2, [-1, 3, 1]), (2, [-1, 1, 0, 1, 3, 2])]
)
def test_a_shell_has_both_faces_whatever_it_stores(option, surfaces):
    along_x = np.outer(surfaces, [100, 0, 0, 0, 0, 0])
    along_y = np.outer(surfaces, [0, 200, 0, 0, 0, 0])
    part = made(
        shell(CUBE[:4], along_x, np.zeros(14), options={8: option}),
        shell(CUBE[:4] + ALONG_X, along_y, [90, 0, 0] * 4 + [0, 0], options={8: option}),
    )
    at_seam = (part.positions == [1, 0, 0]).all(axis=1)
    assert part.labels["face"][at_seam].tolist() == ["bottom", "top"]
    assert part.stress[at_seam, 0] == pytest.approx(np.outer([-1, 3], [150, 0, 0, 0, 0, 0]), abs=1e-9)
    assert name_point(part, int(part.stress[:, 0, 0].argmax())).endswith("top face")
    assert ("outer faces" in warnings_of(part)) == (len(surfaces) > 3)


@pytest.mark.parametrize("angles", [[0, 90, 0] * 4, None], ids=["a fold", "unknown axes"])
def test_shells_are_not_averaged_across(angles):
    upright = shell(CUBE[[0, 1, 5, 4]], [[300, 0, 0, 0, 0, 0]] * 2, angles)
    upright = {key: value for key, value in upright.items() if value is not None}
    part = made(shell(CUBE[:4], [[100, 0, 0, 0, 0, 0]] * 2, np.zeros(12)), upright)
    assert sorted(part.stress[(part.positions == 0).all(axis=1), 0, 0]) == pytest.approx([100, 100, 300, 300])


def test_the_strain_is_elastic_plus_plastic_plus_creep():
    flow = np.array([2, -1, -1, 3, 4, 5]) * 1e-3
    part = made(brick(EPPL=[flow] * 8, EPCR=[flow / 2] * 8, NL=[1]), brick(5))
    assert part.strain[0, 0] == pytest.approx(hooke(STRESS) + 1.5 * flow)
    assert part.strain[-1, 0] == pytest.approx(hooke(STRESS))
    assert not warnings_of(part)
    assert "no plastic or creep strain was written" in warnings_of(made(brick(NL=[1])))


def test_steps_sets_and_what_is_left_out():
    beam = {"type": 188, "places": CUBE[:2]}
    contact = {"type": 174, "places": CUBE[:4]}
    unwritten = {"type": 185, "places": CUBE[:8] + 9}
    part = made(
        brick(), brick(1, material=4), beam, contact, brick(3, options={3: 1}), unwritten, loads=[1, None, -1, 1]
    )
    assert (part.time.tolist(), part.step.tolist()) == ([1, 3, 4], ["1", "2", "2"])
    assert {name: cells.tolist() for name, cells in part.mesh.sets.items()} == {
        "FIRST": [0],
        "MAT_1": [0],
        "MAT_4": [1],
    }
    for words in (
        "1 BEAM188, 1 layered SOLID185",
        "1 element(s), for which no",
        "without stresses, the first at time 2",
    ):
        assert words in warnings_of(part)
    assert any("1 CONTA174" in note and not note.is_warning for note in part.notes)
    with pytest.raises(cp.InputError, match="only 1 BEAM188"):
        made(beam)
    with pytest.raises(cp.InputError, match="holds no stress field"):
        made(unwritten)
    with pytest.raises(cp.InputError, match="has stresses at 1 places"):
        made(brick(S=[STRESS]))


@pytest.mark.parametrize(
    ("system", "mpa"), [(1, 1e-6), (2, 1e-7), (3, 4.788026e-5), (5, 1e-6), (6, 1), (7, 1), (-1, 1)]
)
def test_systems_of_units(system, mpa):
    part = converted(made(brick(), unit_system=system), ReadOptions())
    assert part.stress[0, 0] == pytest.approx(mpa * STRESS, rel=1e-6)


def test_a_wrong_shear_is_caught_by_hookes_law(header_only, monkeypatch, tmp_path):
    monkeypatch.setattr(
        rst, "read_rst", lambda _, options: made(brick(stress=STRESS / 4), loads=[1, -1, 1], options=options)
    )
    life = ["life", header_only, "-m", STEEL_FILE, "-o", tmp_path / "life.csv"]
    assert "--shear engineering" in " ".join(run(*life, "--shear", "tensor", status=2).err.split())
    assert "Checked against Hooke's law" in run(*life).out


def test_temperatures_are_those_of_the_corners_in_the_scale_of_the_system():
    result = made(brick(TEMP=212 + 180 * CUBE[:8, 0]), unit_system=4)
    celsius = with_temperature_settled(result, ReadOptions()).temperature
    assert celsius[:, 0] == pytest.approx(100 + 100 * result.positions[:, 0])


def test_the_sample_of_shells_is_at_the_default_temperature_of_mechanical(library):
    assert in_this_process(outside_data("results/rst/shell181_2021R1.rst")).temperature == pytest.approx(22)
