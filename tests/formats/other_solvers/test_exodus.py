"""Exodus II: MOOSE's own files, VTK's writer, and files made here in both forms of NetCDF."""

import os

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file

import critplane as cp
from critplane.mesh.cell_types import CELL_TYPES
from support import HALF_SHEAR, STEEL_FILE, hooke, outside_data, run

STRESS = np.array([50.0, -12, 8, 20, -10, 15])
LOADS = np.array([0, 1, -1.0])
CUBE = (CELL_TYPES["hexahedron"].natural_coordinates + 1) / 2
SUFFIXES = ("xx", "yy", "zz", "xy", "zx", "yz")


def tensor(stem, values, suffixes=SUFFIXES, without=()):
    """The variables of a tensor that is the same everywhere, and goes with the loads."""
    return {stem + suffix: value for suffix, value in zip(suffixes, values, strict=True) if suffix not in without}


def elastic(stress=STRESS, without=()):
    return tensor("stress_", stress, without=without) | tensor("total_strain_", HALF_SHEAR * hooke(stress))


def write(file, blocks, nodal=(), form=3, dimension=3, **more):
    """Each block is a type, the places of its one element's nodes, and its variables."""

    def characters(names):
        return np.array(list(names), "S33").view("S1").reshape(-1, 33)

    places = np.concatenate([own for _, own, _ in blocks])
    names = list(dict.fromkeys(name for *_, variables in blocks for name in variables))
    arrays = {"time_whole": np.arange(3.0), "eb_prop1": np.arange(1, len(blocks) + 1, dtype="i") * 10}
    arrays |= {f"coord{axis}": places[:, index] for index, axis in enumerate("xyz"[:dimension])}
    types = {}
    first = 1
    for number, (element_type, own, variables) in enumerate(blocks, start=1):
        arrays[f"connect{number}"] = first + np.arange(len(own), dtype="i")[None]
        types[f"connect{number}"] = np.bytes_(element_type)
        first += len(own)
        for name, value in variables.items():
            arrays[f"vals_elem_var{names.index(name) + 1}eb{number}"] = (value * LOADS)[:, None]
    for number, name in enumerate(nodal, start=1):
        arrays[f"vals_nod_var{number}"] = np.outer(nodal[name] * LOADS, np.ones(len(places)))
    for key, given in {"name_elem_var": names, "name_nod_var": nodal}.items():
        arrays |= {key: characters(given)} if given else {}
    arrays |= {key: characters(own) if key.endswith("names") else np.array(own, "i") for key, own in more.items()}

    with h5py.File(file, "w") if form == 4 else netcdf_file(file, "w", version=2) as root:
        if form == 3:
            root.createDimension("time_step", None)
        for name, values in arrays.items():
            if form == 4:
                root.create_dataset(name, data=values).attrs["elem_type"] = types.get(name, "")
                continue
            sizes = [f"n{size}" for size in values.shape]
            for key, size in zip(sizes, values.shape, strict=True):
                if key not in root.dimensions:
                    root.createDimension(key, size)
            if name.startswith(("time", "vals")):
                sizes[0] = "time_step"
            variable = root.createVariable(name, values.dtype, sizes)
            variable[:] = values
            variable.elem_type = bytes(types.get(name, b"none"))
    return file


@pytest.fixture
def file(tmp_path):
    return tmp_path / "out.e"


def test_the_sample_in_plane_strain_gets_its_stress_across():
    with pytest.warns(cp.CritplaneWarning, match="lacks zz. It was derived"):
        part = cp.read(outside_data("results") / "exodus/moose-mech-outtest_out.e", unit="Pa")
    assert part.time.tolist() == [0, 1, 2, 3]
    assert part.stress[0, 3, [0, 1, 3]] == pytest.approx([-9.5545238, -32.5809067, -9.5746658], rel=1e-7)
    assert part.strain[0, 3, 3] == pytest.approx(2 * -6.223533e-3, rel=1e-6)
    # MOOSE's input, which the file quotes, has these ratios.
    for block, nu in {"block_1": 0.3, "block_2": 0.15}.items():
        stress = part.stress[part.mesh.sets[block]]
        assert stress[..., 2] == pytest.approx(nu * (stress[..., 0] + stress[..., 1]), abs=1e-9)


def test_the_sample_without_stress():
    with pytest.raises(cp.InputError, match=r"case18_1_out.e: holds no stress field"):
        cp.read(outside_data("results") / "exodus/case18_1_out.e")


@pytest.mark.parametrize("form", [3, 4])
def test_blocks_sets_labels_and_times(file, form):
    blocks = [
        ("BEAM2", CUBE[:2], elastic()),
        ("HEX8", CUBE + 2, {"temperature": 1}),
        ("HEX8", CUBE, elastic()),
        ("TETRA", CUBE[[0, 1, 3, 4]] + 4, elastic(2 * STRESS)),
    ]
    sets = {"eb_names": ["bolt", "", "rim", ""], "els_prop1": [1], "els_names": ["weld"], "elem_els1": [1, 4]}
    write(file, blocks, tensor("stress_", 9 * STRESS), form, elem_num_map=[5, 6, 70, 80], **sets)
    with pytest.warns(
        cp.CritplaneWarning, match=r"bolt \(BEAM2\), whose elements|block_20 \(HEX8\), without"
    ) as caught:
        part = cp.read(file)
    assert len(caught) == 2
    assert part.labels["element"].tolist() == [70, 80]
    assert {name: own.tolist() for name, own in part.mesh.sets.items()} == {"rim": [0], "block_40": [1], "weld": [1]}
    assert part.stress[1] == pytest.approx(np.outer(LOADS, 2 * STRESS))
    assert part.strain[0] == pytest.approx(np.outer(LOADS, hooke(STRESS)))


def test_nodal_values(file):
    part = cp.read(write(file, [("HEX", CUBE, {})], elastic(), node_num_map=range(11, 19)))
    assert (part.mesh.data_on, part.labels["node"].tolist()) == ("nodes", list(range(11, 19)))
    assert part.stress[3, 1] == pytest.approx(STRESS)
    assert part.positions == pytest.approx(CUBE)


@pytest.mark.parametrize("shape", ["hexahedron20", "tetra10", "wedge15", "pyramid13"])
def test_midside_nodes_in_the_order_of_the_exodus_manual(file, shape):
    bottom_upright_top = {
        "hexahedron20": ("HEX20", "12 23 34 41 15 26 37 48 56 67 78 85"),
        "wedge15": ("WEDGE15", "12 23 31 14 25 36 45 56 64"),
        "tetra10": ("TETRA10", "12 23 31 14 24 34"),
        "pyramid13": ("PYRAMID13", "12 23 34 41 15 25 35 45"),
    }
    element_type, edges = bottom_upright_top[shape]
    corners = np.array(CELL_TYPES[shape].outline.corners, float)
    middles = [(corners[int(one) - 1] + corners[int(other) - 1]) / 2 for one, other in edges.split()]
    mesh = cp.read(write(file, [(element_type, np.concatenate([corners, middles]), elastic())])).mesh
    assert mesh.cells[0].shape == shape
    assert mesh.nodes[mesh.cells[0].nodes[0]] == pytest.approx(CELL_TYPES[shape].natural_coordinates)


def test_a_file_from_vtks_writer_has_the_cell_that_vtks_reader_finds(file):
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkUnstructuredGrid
    from vtkmodules.vtkIOExodus import vtkExodusIIReader, vtkExodusIIWriter

    brick = CELL_TYPES["hexahedron20"]
    points = vtkPoints()
    points.SetData(numpy_to_vtk(brick.natural_coordinates, deep=True))
    grid = vtkUnstructuredGrid()
    grid.SetPoints(points)
    grid.InsertNextCell(brick.vtk_id, 20, range(20))
    for name, value in elastic().items():
        array = numpy_to_vtk(np.array([value]), deep=True)
        array.SetName(name)
        grid.GetCellData().AddArray(array)
    writer = vtkExodusIIWriter()
    writer.SetFileName(str(file))
    writer.SetInputData(grid)
    writer.Write()
    reader = vtkExodusIIReader()
    reader.SetFileName(str(file))
    reader.Update()
    expected = vtk_to_numpy(reader.GetOutput().GetBlock(0).GetBlock(0).GetCell(0).GetPoints().GetData())
    part = cp.read(file)
    assert part.mesh.nodes[part.mesh.cells[0].nodes[0]] == pytest.approx(expected)
    assert part.stress[0, 0] == pytest.approx(STRESS)
    assert part.strain[0, 0] == pytest.approx(hooke(STRESS))


@pytest.mark.parametrize(
    "variables",
    [
        tensor("cauchy_stress_", STRESS),
        tensor("sigma_", STRESS, ("11", "22", "33", "12", "13", "23")),
        tensor("STRESS", STRESS, ("XX", "YY", "ZZ", "XY", "XZ", "YZ")) | {"disp_x": 1, "vonmises_stress": 1},
    ],
)
def test_usual_names(file, variables):
    assert cp.read(write(file, [("HEX8", CUBE, variables)])).stress[0, 1] == pytest.approx(STRESS)


def test_the_choice_of_tensors(file):
    strains = {"elastic": 1, "plastic": 2, "mechanical": 3, "total": 4}
    variables = tensor("stress_", STRESS) | tensor("pk2_", 2 * STRESS)
    for name, size in strains.items():
        variables |= tensor(f"{name}_strain_", [size * 1e-3] * 6)
    write(file, [("HEX8", CUBE, variables)])
    assert cp.read(file).strain[0, 1, 0] == 3e-3
    chosen = cp.read(file, stress_field="PK2", strain_field="total_strain")
    assert (chosen.stress[0, 1, 0], chosen.strain[0, 1, 0]) == (100, 4e-3)
    with pytest.raises(cp.InputError, match="Did you mean 'total_strain'"):
        cp.read(file, strain_field="total_stain")
    with pytest.raises(cp.InputError, match="does not apply"):
        cp.read(file, order="11,22,33,12,13,23")

    write(file, [("HEX8", CUBE, {key: own for key, own in variables.items() if not key.startswith(("mech", "total"))})])
    with pytest.warns(cp.CritplaneWarning, match="Elastic strains are used"):
        assert np.isnan(cp.read(file).strain).all()


def test_integration_points_are_kept_and_not_extrapolated_in_a_guessed_order(file, tmp_path):
    variables = elastic()
    for point in range(1, 9):
        variables |= {f"{name}_{point}": own for name, own in elastic(point * STRESS).items()}
    part = cp.read(write(file, [("HEX8", CUBE, variables)]))
    assert part.labels["integration point"].tolist() == list(range(1, 9))
    assert part.stress[:, 1] == pytest.approx(np.outer(range(1, 9), STRESS))
    assert part.strain[7, 1] == pytest.approx(hooke(8 * STRESS))
    ran = run("life", file, "-m", STEEL_FILE, "-o", tmp_path / "life.vtu")
    assert "places are not known" in " ".join(ran.err.split())


def test_a_missing_component_is_not_zero(file):
    with pytest.raises(cp.InputError, match="the stress in block_10 lacks yz"):
        cp.read(write(file, [("HEX8", CUBE, elastic(without=["yz"]))]))
    with pytest.raises(cp.InputError, match="lacks zz, which cannot be taken as zero"):
        cp.read(write(file, [("QUAD4", CUBE[:4], tensor("stress_", STRESS, without=["zz"]))], dimension=2))
    variables = tensor("stress_", STRESS) | tensor("strain_", hooke(STRESS), without=["yz"])
    with pytest.warns(cp.CritplaneWarning, match="The strain in block_10 lacks components"):
        assert np.isnan(cp.read(write(file, [("HEX8", CUBE, variables)])).strain[..., 5]).all()


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_stress_across_a_plane_model_follows_only_from_elastic_strains(file, dimension):
    plane = STRESS * [1, 1, 1, 1, 0, 0]
    variables = elastic(plane, without=["zz", "zx", "yz"])
    for direct in SUFFIXES[:3]:
        variables[f"total_strain_{direct}"] += 1e-3
    with pytest.warns(cp.CritplaneWarning, match="derived"):
        part = cp.read(write(file, [("QUAD4", CUBE[:4], variables)], dimension=dimension))
    assert part.stress[0] == pytest.approx(np.outer(LOADS, plane))
    variables["total_strain_xy"] *= 1.01
    with pytest.raises(cp.InputError, match="not those of one elastic material"):
        cp.read(write(file, [("QUAD4", CUBE[:4], variables)], dimension=dimension))


def test_shells_may_have_lost_their_bending(file):
    with pytest.warns(cp.CritplaneWarning, match="bending"):
        assert cp.read(write(file, [("SHELL4", CUBE[:4], elastic())])).mesh.is_shell.all()


def test_a_wrong_shear_is_caught_by_hookes_law(file, tmp_path):
    life = ["life", write(file, [("HEX8", CUBE, {})], elastic()), "-m", STEEL_FILE, "-o", tmp_path / "life.csv"]
    assert "--shear tensor" in run(*life, "--shear", "engineering", status=2).err
    assert "Checked against Hooke's law" in run(*life).out


def test_a_piece_does_not_pass_for_the_whole(file, tmp_path):
    blocks = [("HEX8", CUBE, elastic())]
    for piece in (write(tmp_path / "out.e.4.0", blocks), write(file, blocks, el_blk_cnt_global=[4])):
        with pytest.raises(cp.InputError, match=r"one piece.*epu"):
            cp.read(piece)
    write(file, blocks)
    later = write(tmp_path / "out.e-s002", blocks)
    for own, other in ((file, later), (later, file)):
        with pytest.warns(cp.CritplaneWarning, match=f"Others are in {other.name},"):
            cp.read(own)


@pytest.mark.parametrize("form", [3, 4])
@pytest.mark.parametrize("share", [0, 0.01, 0.3, 0.99])
def test_a_cut_file(file, form, share):
    write(file, [("HEX8", CUBE, elastic())], form=form)
    os.truncate(file, int(share * file.stat().st_size))
    with pytest.raises(cp.InputError, match="out.e: is " + ("cut short" if share else "not an Exodus II file")):
        cp.read(file)


def test_other_bad_files(file):
    with h5py.File(file, "w") as root:
        root["rainfall"] = [1.0]
    with pytest.raises(cp.InputError, match="has no Exodus II mesh"):
        cp.read(file)
    with pytest.raises(cp.InputError, match="uses nodes that are not defined"):
        cp.read(write(file, [("HEX8", CUBE, elastic())], connect1=[range(2, 10)]))
    with pytest.raises(cp.InputError, match="never written"):
        cp.read(write(file, [("HEX8", CUBE, elastic() | {"stress_xx": 9.96921e36})]))
    with pytest.raises(cp.InputError, match="holds no stress field"):
        cp.read(write(file.with_suffix(".g"), [("HEX8", CUBE, {})]))


@pytest.mark.parametrize("stress_on", ["elements", "nodes"])
@pytest.mark.parametrize("heat_on", ["elements", "nodes"])
def test_a_temperature_of_the_nodes_or_of_the_elements(file, stress_on, heat_on):
    variables = {"elements": {}, "nodes": {}}
    variables[stress_on] |= elastic()
    variables[heat_on] |= {"temp": 200.0}
    result = cp.read(write(file, [("HEX8", CUBE, variables["elements"])], variables["nodes"]))
    assert result.temperature == pytest.approx(np.tile(200 * LOADS, (len(result), 1)))
