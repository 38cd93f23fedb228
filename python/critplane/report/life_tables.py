"""A LifeResult in words and tables: for a terminal, and for a notebook."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np

from critplane.analysis.design.verdict import verdict_on
from critplane.analysis.result import HotSpot, LifeResult
from critplane.histories.points import place_of
from critplane.text_tables import aligned, life_text

Rows = list[list[str]]


def overloads(result: LifeResult) -> Rows:
    """A row for each kind of overload in each region, under a row of headings; no rows if there is none."""
    names = {"static_failure": "Above su: may break at once", "static_yield": "Elastic, but above sy"}
    rows = [
        [
            names[kind],
            str(len(each.points)),
            f"{each.stress:.4g}",
            f"{each.limit:.4g}",
            place_of(result.histories, each.worst),
        ]
        for kind, of_kind in result.static.by_kind.items()
        for each in of_kind
    ]
    return [["Static strength", "Points", "Peak, MPa", "Limit, MPa", "Worst location"], *rows] if rows else []


def worst_points(result: LifeResult) -> Rows:
    """A row for each criterion's worst point, under a row of headings. A column that is empty is left out."""
    rows = []
    for found in result.results.values():
        normal = ", ".join(f"{x + 0.0:.3f}" for x in result.worst_normal(found).round(3))
        rows.append(
            {
                "Criterion": found.criterion,
                f"Life ({found.unit})": life_text(found.life[found.worst]),
                "Design life": "" if found.design_life is None else life_text(found.design_life.min()),
                "Parameter": f"{found.parameter[found.worst]:.5g}",
                "Safety factor": "" if found.safety_factor is None else f"{np.nanmin(found.safety_factor):.3g}",
                "T, C": "" if found.temperature is None else f"{found.temperature[found.worst]:.4g}",
                "Plane": found.plane,
                "Normal": "" if found.plane == "none" else f"({normal})",
                "Critical location": place_of(result.histories, found.worst),
            }
        )
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    return [headings, *([row[heading] for heading in headings] for row in rows)]


def ranking(result: LifeResult) -> Rows:
    """Each hot spot's rank, lives, temperature, gradient, support factor and place, under a row of headings.

    There are no rows without a mesh, or for a single hot spot that has no gradient.
    """
    has_gradients = any(spot.gradient is not None for spot in result.spots)
    if not result.histories.mesh or (len(result.spots) < 2 and not has_gradients):
        return []
    rows = [["Rank", f"Life ({result.leading.unit})", "Gradient, 1/mm", "Support factor", "Place"]]
    for rank, spot in enumerate(result.spots, start=1):
        gradient = "-" if spot.gradient is None else f"{spot.gradient:.2f}"
        factor = f"{spot.support_factor:.3f}"
        rows.append([str(rank), life_text(spot.life), gradient, factor, _marked_place(result, spot)])
    if result.leading.temperature is not None:
        temperatures = [f"{spot.temperature:.4g}" for spot in result.spots]
        rows = [[*row[:2], own, *row[2:]] for row, own in zip(rows, ["T, C", *temperatures], strict=True)]
    if result.leading.design_life is not None:
        design_lives = [life_text(result.leading.design_life[spot.index]) for spot in result.spots]
        rows = [[*row[:2], own, *row[2:]] for row, own in zip(rows, ["Design life", *design_lives], strict=True)]
    return rows


def conclusions(result: LifeResult) -> list[str]:
    """Sentences on the design life, the whole part, the fatigue limit and the verdict, if asked for."""
    lines = [*_on_design_life(result), *_on_whole_part(result)]
    limit = result.infinite_life
    if result.requirements.infinite_life and limit is not None:
        lines.append(
            f"Least safety factors against the fatigue limit: {_factor_text(limit.at_ratio)} at constant load ratio, "
            f"{_factor_text(limit.at_mean)} at constant mean."
        )
    if result.target_life is not None or result.requirements.infinite_life:
        verdict = verdict_on(result)
        lines.append(f"Verdict: {verdict.outcome.upper()}. {' '.join(verdict.reasons)}")
    return lines


def _factor_text(factor: float) -> str:
    return "infinite" if math.isinf(factor) else f"{factor:.3g}"


def _with_unit(life: float, result: LifeResult) -> str:
    return life_text(life) if math.isinf(life) else f"{life_text(life)} {result.leading.unit}"


def _on_design_life(result: LifeResult) -> list[str]:
    found = result.leading
    if found.design_life is None:
        return []
    point = int(found.design_life.argmin())
    text = f"Shortest design life, by {found.criterion}: {_with_unit(found.design_life[point], result)}"
    if math.isinf(found.design_life[point]):
        return [f"{text}."]
    return [f"{text}, at {place_of(result.histories, point)}, where the median is {life_text(found.life[point])}."]


def _on_whole_part(result: LifeResult) -> list[str]:
    whole = result.whole_part
    if whole is None:
        return []
    pieces = [f"median life {_with_unit(whole.median_life, result)}"]
    if whole.design_life is not None:
        pieces.append(f"design life {life_text(whole.design_life)}")
    if whole.survival is not None:
        # Rounded down, so that no part is promised to be certain.
        percent = min(math.floor(1e4 * whole.survival) / 100, 99.99)
        pieces.append(f"{percent:g} % of parts last the target life")
    return [f"Whole part, as the weakest link over {whole.area:.4g} mm2: {'; '.join(pieces)}."]


def _marked_place(result: LifeResult, spot: HotSpot) -> str:
    place = place_of(result.histories, spot.index)
    if spot.overload == "static_failure":
        place += ", above su"
    return f"{place}, at nodes {spot.constraint}: likely an artefact" if spot.constraint else place


def as_text(result: LifeResult) -> str:
    """Any overloads, the worst points, the conclusions, the load factor and the warnings."""
    static = overloads(result)
    return "\n".join([*(aligned(static) if static else []), *aligned(worst_points(result)), *_remarks(result)])


def as_html(result: LifeResult) -> str:
    """Any overloads, the worst points, the load factor, the warnings and the hot spots; and all notes, folded away."""
    pieces = [_html_table(rows) for rows in (overloads(result), worst_points(result)) if rows]
    pieces += [f"<p><b>{escape(remark)}</b></p>" for remark in _remarks(result)]
    spots = ranking(result)
    if spots:
        pieces.append(f"<p>Hot spots, by {escape(result.leading.criterion)}:</p>{_html_table(spots)}")
    notes = "".join(f"<li>{escape(note)}</li>" for note in result.notes)
    pieces.append(f"<details><summary>{len(result.notes)} notes</summary><ul>{notes}</ul></details>")
    # The classes keep a notebook from reading dollar signs in users' names as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(pieces)}</div>'


def _remarks(result: LifeResult) -> list[str]:
    on_factor = [note.text for note in result.notes if note.code == "load-factor"]
    return [*conclusions(result), *on_factor, *(f"Warning: {note}" for note in result.notes if note.is_warning)]


def _html_table(rows: Sequence[Sequence[str]]) -> str:
    def row_of(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in cells) + "</tr>"

    headings, *body = rows
    return f"<table><thead>{row_of('th', headings)}</thead><tbody>{''.join(row_of('td', row) for row in body)}</table>"
