"""Rewrite the generated files: the decks, the criteria page, and with --solve the demo's results."""

import shutil
import sys
import tempfile
from pathlib import Path

import jinja2
import numpy as np

import critplane as cp
from critplane.analysis import demo
from critplane.analysis.life import run_job
from critplane.fatigue.catalogue import describe
from critplane.fatigue.criteria import CRITERIA
from critplane.fe.cards import Solver
from critplane.fe.decks import deck_text
from critplane.fe.element import element_model
from critplane.fe.single_file import umat_source
from critplane.histories.store import write_store
from critplane.report.life_picture import draw_life_map

ROOT = Path(__file__).resolve().parents[1]


def generated_texts() -> dict[Path, str]:
    material = cp.Material.load(demo.MATERIAL)
    models = demo.specimens(material) | {"element": element_model("solid", cp.paths.circle(0.004), cycles=3)}
    texts = {"umat.f": umat_source(), "umat.for": umat_source()}
    for name, model in models.items():
        model.description.append(f"Run it with: abaqus job={name} user=umat.f interactive (on Windows, umat.for)")
        texts[f"{name}.inp"] = deck_text(model, material, Solver.ABAQUS, hardened=True)
    return {ROOT / "abaqus_inputs" / name: text for name, text in texts.items()} | {
        ROOT / "docs" / "criteria.md": criteria_page()
    }


def criteria_page() -> str:
    template = jinja2.Template(Path(__file__).with_name("criteria.md.jinja").read_text())
    return template.render(criteria={name: describe(own) for name, own in CRITERIA.items() if own.is_built_in})


def solve_demo() -> None:
    material = cp.Material.load(demo.MATERIAL)
    for name, model in demo.specimens(material).items():
        with tempfile.TemporaryDirectory() as scratch:
            lives, _ = run_job(demo.solve_here(model, material, Path(scratch, "job.inp"), None), name)
            solved = cp.read(Path(scratch, "job.inp"))
        # At most 17 frames, in single precision, keep the package small.
        some = solved.select(frames=slice(lives.frames.start, None, -(-len(lives.histories.time) // 17)))
        cycle = cp.Histories(
            some.stress.astype(np.float32), some.strain.astype(np.float32), some.time, **some.details()
        )
        cycle.source = None
        cycle.notes = ("These results were solved earlier in CalculiX, and thinned to 17 frames.",)
        shutil.rmtree(demo.SHIPPED / name, ignore_errors=True)
        write_store(demo.SHIPPED / name, cycle)
        if name == "cruciform":
            draw_life_map(ROOT / "docs" / "images" / "cruciform-life.png", lives, *demo.PICTURES[name])


if __name__ == "__main__":
    for file, text in generated_texts().items():
        file.parent.mkdir(exist_ok=True)
        file.write_text(text, newline="\n")
    if "--solve" in sys.argv:
        solve_demo()
