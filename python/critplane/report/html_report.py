"""The report: one HTML file that works offline. Its parts are in `page`, and its layout in `templates`."""

from datetime import date
from functools import partial

import jinja2
import numpy as np
import plotly.offline

import critplane
from critplane.analysis.design.verdict import verdict_on
from critplane.analysis.result import LifeResult
from critplane.fatigue.catalogue import describe
from critplane.histories.points import place_of
from critplane.report.page import summary, wording
from critplane.report.page.assumptions import by_subject, on_temperature
from critplane.report.page.loads import events_of
from critplane.report.page.materials import constants_of_criteria, sheets_of
from critplane.report.page.origin import Provenance
from critplane.report.page.pictures import pictures_of
from critplane.report.page.scene import scene_of


def report_page(result: LifeResult, provenance: Provenance) -> str:
    """The page as HTML."""
    verdict = verdict_on(result)
    scene = scene_of(result)
    catalogue = result.settled.options.catalogue
    template = _templates(result).get_template("report.html.jinja")
    return template.render(
        result=result,
        leading=result.leading,
        provenance=provenance,
        today=date.today().isoformat(),
        version=critplane.__version__,
        verdict=verdict,
        lives=summary.lives(result),
        safety_factors=summary.safety_factors(result, verdict),
        critical_rank=summary.critical_rank(result),
        design_basis=summary.design_basis(result.requirements),
        warnings=[note for note in result.notes if note.is_warning],
        scene=scene,
        plotly=plotly.offline.get_plotlyjs() if scene else "",
        pictures=pictures_of(result),
        events=events_of(result.part.loads),
        sheets=sheets_of(result),
        criteria={name: describe(catalogue[name]) for name in result.results},
        criterion_constants=constants_of_criteria(result),
        least_safety={
            name: np.nanmin(found.safety_factor)
            for name, found in result.results.items()
            if found.safety_factor is not None
        },
        assumptions=by_subject(result.notes, on_temperature(result)),
    )


def _templates(result: LifeResult) -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("critplane.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters |= {
        "life": wording.life,
        "number": wording.number,
        "fixed": wording.fixed,
        "factor": wording.factor,
        "percent": wording.percent,
        "in_words": wording.in_words,
        "css_text": _css_text,
        "place": partial(_place, result),
    }
    return templates


def _place(result: LifeResult, point: int) -> str:
    is_nameless = len(result.part) == 1 and not result.histories.labels and not result.histories.mesh
    return "The point of the given history" if is_nameless else place_of(result.histories, point)


def _css_text(text: str) -> str:
    """For a string in a style sheet, where HTML's escapes do not hold: every character by its number."""
    return "".join(f"\\{ord(character):06x}" for character in text)
