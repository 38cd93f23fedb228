"""Elastic models: unit loads, notch corrections, groups, hot spots, screening and the report."""

import json
import re
import shutil
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from playwright.sync_api import sync_playwright
from scipy.ndimage import gaussian_filter
from scipy.optimize import brentq
from scipy.signal import lfilter

import critplane as cp
from bench_scale import bricks
from critplane.analysis.demo import SHIPPED
from critplane.analysis.notch import corrected
from critplane.analysis.surface import find_surface, with_surface
from critplane.fatigue.assess import options_of
from critplane.fatigue.bounds import damage_bound, spectra_of
from critplane.fatigue.plan import make_plan
from critplane.histories.faces import outer_faces
from critplane.histories.mesh import Cells, Mesh
from critplane.histories.store import write_store
from support import MATRIX, ROOT, STEEL, changed, hooke, missing, rows_of, run, uniaxial

TURN = np.linspace(0, 2 * np.pi, 24, endpoint=False)


def life_of(*arguments):
    return json.loads(run("life", *arguments, "--json").out)


def write_channels(values, header="a,b"):
    np.savetxt("loads.csv", values, delimiter=",", header=header, comments="")


def random_loads(frames, channels, seed=0):
    loads = lfilter([1], [1, -1.6, 0.8], np.random.default_rng(seed).normal(size=(frames, channels)), axis=0)
    return loads / np.abs(loads).max()


def bar(peak=300.0, cells=60):
    """A row of bricks with two unit cases at its nodes. The stress has three peaks, at x = 10, 30 and 50."""
    nodes = np.array([(x, y, z) for x in range(cells + 1) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
    bricks = 4 * np.arange(cells)[:, None] + np.arange(8)
    size = peak * sum(h * np.exp(-(((nodes[:, 0] - x) / 4) ** 2)) for x, h in ((10, 0.9), (30, 1), (50, 0.8)))
    for case, stress in enumerate((uniaxial(size), uniaxial(size / 2, 3))):
        meshio.write(f"case{case}.vtu", meshio.Mesh(nodes, [("hexahedron", bricks)], {"S": stress}))
    loads = "".join(f"[[load]]\nresult = 'case{i}.vtu'\nchannel = '{name}'\n" for i, name in enumerate("ab"))
    Path("job.toml").write_text(f"material = 'ss304'\ncriteria = 'swt'\nchannels = 'loads.csv'\n{loads}")
    write_channels(np.c_[np.sin(TURN), np.cos(TURN)])


@pytest.mark.parametrize("notch", ["neuber", "glinka"])
def test_push_pull_at_a_notch_meets_the_textbook_rule(notch):
    share = 1 if notch == "neuber" else 2 / (1 + STEEL.cyclic.n)

    def plastic(stress):
        return (stress / STEEL.cyclic.K) ** (1 / STEEL.cyclic.n)

    stress = brentq(lambda s: s * (s / 198000 + share * plastic(s)) - 500**2 / 198000, 1, 500)
    local = corrected(cp.Histories(uniaxial(500 * np.sin(TURN))), STEEL, notch)
    assert np.ptp(local.stress[0, :, 0]) / 2 == pytest.approx(stress, rel=0.005)
    assert np.ptp(local.strain[0, :, 0]) / 2 == pytest.approx(stress / 198000 + plastic(stress), rel=0.01)


def test_the_incremental_correction_leaves_an_elastic_point_alone():
    stress = uniaxial(60 * np.sin(TURN)) + uniaxial(30 * np.cos(TURN), 3)
    local = corrected(cp.Histories(stress), STEEL, "incremental")
    assert local.stress[0] == pytest.approx(stress, abs=0.01)
    assert local.strain[0] == pytest.approx(hooke(stress), abs=1e-7)


def test_superposed_histories_have_the_lives_of_the_same_ones_written_out():
    random = np.random.default_rng(0)
    cases, static, loads = 90 * random.normal(size=(20, 3, 6)), 30 * random.normal(size=(20, 6)), random_loads(200, 3)
    whole = cp.Histories(np.einsum("fc,pcs->pfs", loads, cases) + static[:, None])
    assert cp.assess(cp.superpose(cases, loads, static), STEEL, "swt").life == pytest.approx(
        cp.assess(whole, STEEL, "swt").life, rel=1e-3
    )


def test_hot_spots_are_the_separate_peaks_in_order():
    bar()
    spots = life_of("job.toml", "--hot-spots", "spots.csv")["hot_spots"]
    assert [spot["position"][0] for spot in spots] == [30, 10, 50]
    assert [float(row["life"]) for row in rows_of("spots.csv")] == pytest.approx([spot["life"] for spot in spots])
    assert spots[0]["non_proportionality"] > 0.5


def test_the_load_factor_gives_the_target_life():
    bar()
    factor = life_of("job.toml", "--notch", "neuber", "--target-life", 5000)["load_factor"]
    bar(300 * factor)
    assert life_of("job.toml", "--notch", "neuber")["results"][0]["life"] == pytest.approx(5000, rel=0.01)


def test_a_finish_factor_scales_the_strength_at_a_million_cycles():
    changed(STEEL, strain_life={"ef": 1e-9}).save("m.toml")
    amplitude = 0.8 * 798 * 2e6**-0.102
    Path("h.csv").write_text(f"S11\n{amplitude}\n{-amplitude}\n")
    found = life_of("h.csv", "-m", "m.toml", "-c", "swt", "--finish", 0.8)
    assert found["results"][0]["life"] == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize(("name", "power"), [("swt", 2), ("findley", 1)])
def test_a_finish_factor_acts_on_a_fitted_curve_too(name, power):
    at_a_million = cp.assess(cp.Histories(uniaxial([200, -200])), STEEL, name).parameter[0]
    curve = {"A": float(at_a_million / 1e6 ** (-0.1 * power)), "b": -0.1 * power}
    changed(STEEL, criteria={name: STEEL.criteria.get(name, {}) | {"curve": curve}}).save("m.toml")
    Path("h.csv").write_text("S11\n160\n-160\n")
    found = life_of("h.csv", "-m", "m.toml", "-c", name, "--finish", 0.8)
    assert found["results"][0]["life"] == pytest.approx(1e6, rel=0.01)


@pytest.mark.parametrize("options", [("--notch", "neuber", "--finish", 0.8), ("--notch", "incremental")])
def test_a_point_has_the_life_that_the_job_gave_it(options):
    bar(400)
    spot = life_of("job.toml", *options)["hot_spots"][1]
    shown = re.search(r": (\S+) repeats", run("point", "job.toml", "--index", spot["index"], *options).out)[1]
    assert float(shown) == pytest.approx(spot["life"], rel=1e-3)


def test_a_correction_that_has_not_settled_says_so():
    changed(STEEL, plasticity={"Ysat": 600.0}).save("hardens.toml")
    bar(900)
    options = "job.toml", "--notch", "incremental", "--spots", 1, "--count", "cycle", "-m", "hardens.toml"
    assert life_of(*options)["warnings"] == []
    # So long a block is repeated only twice.
    write_channels(np.c_[np.sin(TURN), np.cos(TURN)].repeat(400, axis=0))
    assert "not settled" in life_of(*options)["warnings"][0]


def test_a_single_frame_of_a_plastic_result_is_no_unit_load():
    stress = uniaxial([300.0])
    np.savez("case.npz", stress=stress[None], strain=hooke(stress)[None] + 0.003 * np.array([1, -0.5, -0.5, 0, 0, 0]))
    write_channels(np.sin(TURN), "a")
    assert "not elastic" in run("life", "case.npz", "--channels", "loads.csv", "-m", "ss304", status=2).err


@given(st.integers(0, 999))
def test_the_outer_faces_of_a_block_in_any_numbering(seed):
    grid = np.random.default_rng(seed).permutation(4 * 4 * 3).reshape(4, 4, 3)
    corners = [grid[i : i + 3, j : j + 3, k : k + 2] for k in (0, 1) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
    nodes = np.indices(grid.shape).reshape(3, -1).T[grid.ravel().argsort()].astype(float)
    mesh = Mesh(nodes, (Cells("hexahedron", np.stack(corners, axis=-1).reshape(-1, 8)),), "cells", np.arange(18))
    faces = outer_faces(mesh)
    assert len(faces.cell) == 2 * (9 + 6 + 6)
    assert faces.normal_at(mesh, grid[1, 1, 0]) == pytest.approx([0, 0, -1])
    assert faces.normal_at(mesh, grid[3, 3, 2]) == pytest.approx([3**-0.5] * 3)


def test_collapsed_bricks_put_no_inner_node_on_the_surface():
    whole = bricks(4, 4, 3)
    cells = whole.cells[0].nodes
    is_middle = (whole.nodes[cells].mean(axis=1)[:, :2] == 1.5).all(axis=1)
    halves = [cells[is_middle][:, corners] for corners in ([0, 1, 2, 2, 4, 5, 6, 6], [2, 3, 0, 0, 6, 7, 4, 4])]
    # The middle column is split across the bricks' first two axes, which are x and y.
    mesh = Mesh(whole.nodes, (Cells("hexahedron", np.vstack([cells[~is_middle], *halves])),), "nodes", whole.owner)
    assert (~outer_faces(mesh).holds(mesh)).sum() == 4


def test_a_centroid_with_the_point_number_0_is_no_surface_node():
    stress = np.stack([uniaxial([peak, -peak]) for peak in (100, 200, 100)])
    mesh, labels = bricks(4, 2, 2, data_on="cells"), {"element": np.arange(1, 4), "point": np.zeros(3, int)}
    write_store(Path("part.store"), cp.Histories(stress, mesh=mesh, labels=labels, positions=mesh.site_positions()))
    assert "surface" not in run("life", "part.store", "-m", "ss304", "--no-surface").out
    assert meshio.read("life.vtu").cell_data["life_fatemi-socie"][0] == pytest.approx(
        cp.assess(cp.Histories(stress), "ss304").life
    )


def test_a_plane_mesh_with_two_coordinates_gets_a_table_with_three():
    for frame, peak in enumerate((150.0, -150.0)):
        meshio.write(
            f"f{frame}.vtu",
            meshio.Mesh(np.eye(3), [("triangle", [[0, 1, 2]])], {"S": uniaxial([peak] * 3)}),
            binary=False,
        )
        text = Path(f"f{frame}.vtu").read_text()
        flat = (
            '<Points><DataArray type="Float64" NumberOfComponents="2" format="ascii">0 0 1 0 0 1</DataArray></Points>'
        )
        Path(f"f{frame}.vtu").write_text(re.sub("(?s)<Points>.*</Points>", flat, text))
    run("life", "f*.vtu", "-m", "ss304", "-o", "lives.csv")
    assert [[float(row[axis]) for axis in "xyz"] for row in rows_of("lives.csv")] == [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


def test_screening_by_neuber_changes_no_hot_spot():
    bar(450)
    screened, full = (life_of("job.toml", "--notch", "incremental", *more) for more in ([], ["--no-screen"]))
    assert any("Screened" in note for note in screened["notes"])
    assert [spot["life"] for spot in screened["hot_spots"]] == pytest.approx([s["life"] for s in full["hot_spots"]])


def test_bounding_and_thinning_keep_the_hot_spots_lives():
    bar()
    write_channels(random_loads(5000, 2))
    screened, full = (life_of("job.toml", "-o", f"{i}.csv", *more) for i, more in enumerate(([], ["--no-screen"])))
    assert [s["life"] for s in screened["hot_spots"]] == pytest.approx([s["life"] for s in full["hot_spots"]], rel=1e-3)
    assert any("screened" in name for name in rows_of("0.csv")[0])


@pytest.mark.parametrize("name", ["swt", "findley"])
def test_where_proof_takes_too_long_like_points_find_the_same_hot_spots(name, monkeypatch):
    monkeypatch.setattr("critplane.analysis.screening._WORTH_PROVING", 0)
    monkeypatch.setattr("critplane.analysis.life_bounds._WORTH_BOUNDING", 0)
    cases = gaussian_filter(np.random.default_rng(1).normal(size=(2, 14, 14, 3, 6)), (1, 1.5, 1.5, 0, 0))
    write_store(Path("units.store"), cp.Histories(40 * cases.reshape(-1, 3, 6) / cases.std(), mesh=bricks(2, 14, 14)))
    write_channels(random_loads(400, 3), "a,b,c")
    job = "units.store", "--channels", "loads.csv", "-m", "ss304", "-c", name, "--spots", 4
    quick, full = life_of(*job, "-o", "quick.csv"), life_of(*job, "-o", "full.csv", "--no-screen")
    assert any("not proved" in note for note in quick["notes"])
    assert [s["life"] for s in quick["hot_spots"]] == pytest.approx([s["life"] for s in full["hot_spots"]], rel=0.02)
    pairs = zip(rows_of("quick.csv"), rows_of("full.csv"), strict=True)
    marked = [float(a[f"life_{name}"]) / float(b[f"life_{name}"]) for a, b in pairs if float(a[f"screened_{name}"])]
    assert len(marked) > 2 * 14 * 14 / 2
    assert max(marked) < 1.02


@settings(max_examples=8)
@given(st.integers(0, 999), st.integers(1, 4), st.sampled_from(["fatemi-socie", "swt", "mswt", "findley"]))
def test_the_bound_is_never_under_the_damage(seed, channels, name):
    random = np.random.default_rng(seed)
    cases = 150 / np.sqrt(channels) * random.normal(size=(8, channels, 6))
    part = cp.superpose(cases, random_loads(300, channels, seed), 30 * random.normal(size=(8, 6)))
    plan = make_plan(cp.DutyCycle([(part, 1)]), STEEL, [name], options_of({"count": "rainflow"}))
    bound = damage_bound(plan.criteria[name].method, part.cases.stress, spectra_of(part.factors), STEEL.elastic)[0]
    assert (bound >= cp.assess(part, STEEL, name, count="rainflow").damage).all()


@pytest.mark.slow
def test_the_report_opens_offline_and_keeps_names_as_text():
    if not (chromium := shutil.which("chromium")):
        missing("Chromium")
    bar()
    name = "=</script><script>throw 1</script><b>"
    changed(STEEL, name=name).save("m.toml")
    run("life", "job.toml", "-m", "m.toml", "-c", "swt,mswt", "--report", "report.html", "--hot-spots", "spots.csv")
    assert rows_of("spots.csv")[0]["material"] == f"'{name}"
    faults = []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium, args=["--enable-unsafe-swiftshader"]).new_page(
            offline=True
        )
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url.startswith("http") and faults.append(request.url))
        page.goto(Path("report.html").absolute().as_uri())
        page.wait_for_selector("#map canvas")
        assert name in page.inner_text("body")
        assert page.locator("section img").count() == 3
    assert faults == []


@pytest.mark.slow
def test_the_shaft_from_mesh_to_lives(solver):
    shutil.copytree(ROOT / "examples" / "shaft", ".", dirs_exist_ok=True)
    run("model", "shaft", "-m", "ss304-calibrated", "--solver", "calculix", "-o", "shaft.inp")
    run("solve", "shaft.inp")
    found = life_of("job.toml", "--notch", "neuber", "--spots", 1)
    assert "FILLET" in found["results"][0]["sets"]
    assert found["hot_spots"][0]["angle_to_surface"] > 80

    small = "--bending 10 --torque 20 --phase 90 --cycles 1 --increments 4 --solver calculix -m ss304-calibrated"
    run("model", "shaft", *small.split(), "-o", "direct.inp")
    run("solve", "direct.inp")
    direct, units = cp.read("direct.inp"), cp.read("shaft.inp")
    loads = np.linalg.lstsq(
        units.stress.transpose(0, 2, 1).reshape(-1, 2), direct.stress.transpose(0, 2, 1).reshape(-1, len(direct.time))
    )[0].T
    assert np.abs(loads).max(axis=0) == pytest.approx([10, 20], rel=1e-4)
    assert cp.superpose(units, loads).stress == pytest.approx(direct.stress, abs=1e-3)

    # For D/d = 1.2 and r/d = 0.1: bending by Tipton, Sorem and Rolovic (1996), torsion by Peterson's chart.
    surface = with_surface(units, find_surface(units, np.zeros(len(units), int)))
    in_fillet = np.abs(surface.positions[:, 2]) < 3
    peaks = np.linalg.eigvalsh(surface.stress[in_fillet][..., MATRIX]).max(axis=(0, 2))
    assert peaks * np.pi * 20**3 / (32e3, 16e3) == pytest.approx([1.716, 1.373], rel=0.03)


def test_groups_have_their_own_material_and_sets_can_be_left_out():
    nodes = np.array([(x, y, z) for x in range(4) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
    sets = {name: np.array([cell]) for cell, name in enumerate(("PLAIN", "HARD", "GRIP"))}
    mesh = Mesh(nodes, (Cells("hexahedron", 4 * np.arange(3)[:, None] + np.arange(8)),), "cells", np.arange(3), sets)
    stress = np.stack([uniaxial(peak * np.sin(TURN)) for peak in (150, 200, 900)])
    write_store(Path("part.store"), cp.Histories(stress, mesh=mesh))
    group = "[[group]]\nsets = 'HARD'\nmaterial = 'tao-1050qt'"
    Path("job.toml").write_text(f"result = 'part.store'\nmaterial = 'ss304'\nexclude = 'GRIP'\n{group}")
    run("life", "job.toml", "-c", "swt", "--no-surface", "-o", "lives.csv")
    alone = [cp.assess(cp.Histories(stress[i]), own, "swt").life[0] for i, own in enumerate(("ss304", "tao-1050qt"))]
    assert [float(row["life_swt"]) for row in rows_of("lives.csv")] == pytest.approx(alone, rel=1e-4)
    Path("job.toml").write_text(Path("job.toml").read_text().replace("material = 'tao-1050qt'", "finish = 0.5"))
    worst = life_of("job.toml", "-c", "swt", "--no-surface")["results"][0]
    assert worst["sets"] == ["HARD"]
    assert worst["position"] == [1.5, 0.5, 0.5]
    assert worst["constants"]["b"] == pytest.approx(-0.102 + np.log(0.5) / np.log(2e6))


def test_every_cell_round_a_tube_shows_the_life_of_its_surface():
    shortest = life_of(SHIPPED / "tube", "-m", "ss304-calibrated", "-c", "fatemi-socie", "--frames", ":")["results"][0]
    shown = meshio.read("life.vtu").cell_data["life_fatemi-socie"][0]
    assert np.isclose(shown, shortest["life"], rtol=0.01).mean() == 0.5
