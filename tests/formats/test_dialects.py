"""The demo's solved tube through every format, whole and damaged."""

import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import critplane as cp
import dialects
from critplane.formats import spool
from critplane.specimens.demo import SHIPPED
from support import STEEL, run

_WHOLE = cp.read(SHIPPED / "tube")
TUBE = cp.Histories(_WHOLE.stress[::24].astype(float), _WHOLE.strain[::24].astype(float), _WHOLE.time)
SMALL = TUBE.select(points=slice(4), frames=slice(3))


def same(a, b):
    return all(
        x.shape == y.shape and np.allclose(x, y, 0, 1e-5 * np.abs(y).max())
        for x, y in ((a.stress, b.stress), (a.strain, b.strain))
    )


@pytest.mark.parametrize("write", dialects.ALL)
def test_every_dialect_gives_the_same_values_and_life(write):
    part = cp.read(write(TUBE))
    assert same(part, TUBE)
    assert cp.assess(part, STEEL).life == pytest.approx(cp.assess(TUBE, STEEL).life, rel=1e-3)


@pytest.mark.parametrize("name", ["out.pvd", "out.npz", "out.csv", "store"])
def test_what_extract_writes_reads_back(name):
    run("extract", SHIPPED / "tube", "-o", name)
    assert same(cp.read(name), _WHOLE)


@pytest.mark.parametrize("write", dialects.OWN_PARSERS)
@settings(max_examples=120)
@given(st.sampled_from(["cut", "drop line", "repeat line", "drop bytes"]), st.floats(0, 0.999), st.integers(20, 200))
@example("drop bytes", 0.68887, 182)
def test_damage_never_gives_a_silently_different_result(write, harm, share, length):
    raw = (file := Path(write(SMALL))).read_bytes()
    lines, at = raw.splitlines(keepends=True), int(share * len(raw))
    row = int(share * len(lines))
    harmed = {
        "cut": raw[:at],
        "drop bytes": raw[:at] + raw[at + length :],
        "drop line": b"".join(lines[:row] + lines[row + 1 :]),
        "repeat line": b"".join(lines[: row + 1] + lines[row:]),
    }
    file.write_bytes(harmed[harm])
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always", cp.CritplaneWarning)
        try:
            part = cp.read(file)
        except cp.InputError as error:
            assert file.name in str(error)  # noqa: PT017
            return
    # A format with no closing mark, cut between two frames, is a sound shorter file. One frame gives no life.
    frames = len(part.time)
    is_shorter = harm == "cut" and (frames == 1 or same(part, SMALL.select(frames=slice(frames))))
    assert warned or is_shorter or same(part, SMALL)


def test_a_header_that_claims_too_much_is_refused():
    for write, old, new in (
        (dialects.frd_binary, b"E+00           4", b"E+00999999999999"),
        (dialects.one_vtu, b'NumberOfPoints="4"', b'NumberOfPoints="99999999999"'),
    ):
        file = Path(write(SMALL))
        file.write_bytes(file.read_bytes().replace(old, new))
        with pytest.raises(cp.InputError, match=r"claims|unpacks to"):
            cp.read(file)


def test_points_with_nan_are_left_out_and_counted():
    stress = TUBE.stress.copy()
    stress[[2, 5], 3, 0] = np.nan
    with pytest.warns(cp.CritplaneWarning, match="Left out 2 of 16"):
        part = cp.read(dialects.ccx2paraview(cp.Histories(stress, TUBE.strain)))
    assert part.labels["node index"][:5].tolist() == [0, 1, 3, 4, 6]


def test_frames_of_different_meshes_and_time_running_backwards():
    dialects.ccx2paraview(SMALL)
    with pytest.raises(cp.InputError, match="backwards"):
        cp.read(dialects.collection([(2, 0, "c/job.0.vtu"), (1, 0, "c/job.1.vtu")]))
    dialects.vtu("c/job.9.vtu", 1, {"S": np.ones(6)})
    with pytest.raises(cp.InputError, match="one mesh"):
        cp.read("c")


def test_an_unknown_order_or_shear_is_asked_for_only_where_it_matters():
    dialects.vtu("a.vtu", 1, {"stress": [1.0, 2, 3, 4, 0, 0], "strain": [1e-3, 0, 0, 0, 0, 0]})
    assert cp.read("a.vtu").stress.ravel().tolist() == [1, 2, 3, 4, 0, 0]
    dialects.vtu("b.vtu", 1, {"stress": [1.0, 2, 3, 4, 5, 6], "strain": [0, 0, 0, 0, 1e-3, 0]})
    with pytest.raises(cp.InputError, match="order='11,22,33,12,13,23' as in Abaqus"):
        cp.read("b.vtu")
    with pytest.raises(cp.InputError, match="shear='engineering'"):
        cp.read("b.vtu", order="xx,yy,zz,xy,yz,zx")
    part = cp.read("b.vtu", order="xx,yy,zz,xy,yz,zx", shear="tensor", unit="GPa")
    assert (part.stress[0, 0, 5], part.strain[0, 0, 5]) == (5000, 2e-3)


def test_a_large_result_goes_to_disk_frame_by_frame(monkeypatch):
    large = cp.Histories(np.tile(TUBE.stress, (10, 20, 1)), np.tile(TUBE.strain, (10, 20, 1)))
    file = dialects.frd_binary(large)
    cp.read(file)
    monkeypatch.setattr(spool, "MOST_IN_MEMORY", 1)
    tracemalloc.start()
    part, peak = cp.read(file), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert same(part, large)
    assert peak < large.stress.nbytes / 5


def test_three_digit_exponents():
    raw = Path(dialects.frd(cp.Histories(np.ones((1, 6)), np.ones((1, 6))))).read_bytes()
    row = b" -1         7-1.50000E+0022.50000E+0010.00000E+000-4.00000E+0005.00000E+0006.00000E+000"
    lines = [row if line.startswith(b" -1") else line for line in raw.split(b"\n")]
    Path("job.frd").write_bytes(b"\n".join(lines))
    assert cp.read("job.frd").stress.ravel().tolist() == [-150, 25, 0, -4, 6, 5]


def test_eight_numbers_and_no_header_are_ambiguous():
    Path("a.rpt").write_text("  1  1  10.  20.  30.  40.  50.  60.\n")
    with pytest.raises(cp.InputError, match="ambiguous"):
        cp.read("a.rpt")
    assert cp.read("a.rpt", order="11,22,33,12,13,23").stress.ravel().tolist() == [10, 20, 30, 40, 50, 60]


@pytest.mark.parametrize(
    "names",
    [
        ["beam_1.8", "beam_1.9", "beam_1.10", "beam_1.11"],
        ["t=0.05", "t=0.25", "t=0.5", "t=1.0"],
        ["t_5.0e-03", "t_2.0e-02", "t_9.0e-02", "t_1.0e-01"],
        ["t0.05", "t0.25", "t0.5", "t1.0"],
        ["t_5e-03", "t_2e-02", "t_1e-01", "t_2e+00"],
        ["job.8", "job.9", "job.10", "job.11"],
    ],
)
def test_files_are_frames_in_the_order_of_their_numbers(names):
    for frame, name in enumerate(names):
        dialects.vtu(f"c/{name}.vtu", 1, {"S": [frame + 1.0, 0, 0, 0, 0, 0]})
    assert cp.read("c").stress[0, :, 0].tolist() == [1, 2, 3, 4]


def test_a_shear_strain_that_a_file_leaves_out_is_missing_and_not_zero():
    scalars = {"S11": [100.0], "S22": [0.0], "S12": [50.0], "E11": [5e-4], "E22": [-1.5e-4]}
    dialects.vtu("a.vtu", 1, scalars)
    assert np.isnan(cp.read("a.vtu").strain[0, 0, 3])
    report = Path(dialects.rpt(SMALL))
    report.write_text(report.read_text().replace("E.E12", "X.X12"))
    assert np.isnan(cp.read(report).strain[..., 3]).all()


def test_a_report_of_some_stress_components_is_a_warning():
    report = Path(dialects.rpt(SMALL))
    report.write_text(report.read_text().replace("S.S12", "X.X12"))
    with pytest.warns(cp.CritplaneWarning, match="no S12"):
        cp.read(report)


def test_arrays_that_are_not_what_an_npz_should_hold():
    np.savez("a.npz", S11=[1.0, -1], S31=[5.0, -5])
    with pytest.warns(cp.CritplaneWarning, match="ignored the arrays s31"):
        cp.read("a.npz")
    np.savez("b.npz", stress=np.ones((2, 6)), time=["start", "end"])
    with pytest.raises(cp.InputError, match="time"):
        cp.read("b.npz")


@pytest.mark.parametrize("steps", [1, "1", [1], None])
def test_a_step_is_named_in_any_form(steps):
    assert same(cp.read(dialects.fil_ascii(SMALL), steps=steps), SMALL)


def test_labels_with_gaps_are_not_indices():
    assert cp.read(dialects.fil_ascii(SMALL)).labels["element"].tolist() == [5, 7, 9, 11]
