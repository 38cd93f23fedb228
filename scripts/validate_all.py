"""Rerun the comparisons with experiments, and write docs/validation.md. All of them take about ten minutes.

Usage: validate_all.py FOLDER [SECTION ...], where FOLDER holds the public data sets that the page credits. Sections
that are not named stay as they are. The opening is always written anew.
"""

import re
import sys
import warnings
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

from jinja2 import StrictUndefined, Template

import critplane as cp
from validation import opening

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "validation.md"
TEMPLATES = ROOT / "scripts" / "templates" / "validation"
DATA_SETS = ("tubes", "service", "sensitivities", "notches", "estimates", "design", "limits", "stainless")
# What a fit predicts beyond its own tests.
FITS = ("ratcheting", "heat")
PAPERS = ("tao", "cruces", "yang", "sahadi", "itoh")
SECTIONS = (*DATA_SETS, *FITS, *PAPERS)


def rendered(name: str, figures: Mapping[str, object]) -> str:
    template = Template((TEMPLATES / f"{name}.md.jinja").read_text(), undefined=StrictUndefined)
    return template.render(figures).strip()


def written(name: str, data: Path) -> str:
    package = "validation.papers" if name in PAPERS else "validation.fits" if name in FITS else "validation"
    return rendered(name, import_module(f"{package}.{name}").section(data))


def published() -> dict[str, str]:
    """The text of each section on the page. A comment before it has its name."""
    _, *marked = re.split(r"(?m)^<!-- (\w+) -->$", PAGE.read_text())
    return {name: text.strip() for name, text in zip(marked[::2], marked[1::2], strict=True)}


def opening_for(texts: Mapping[str, str]) -> str:
    """What stands above the sections that have these texts."""
    return rendered("opening", opening.figures(texts[name] for name in PAPERS if name in texts))


def main() -> None:
    warnings.simplefilter("ignore", cp.CritplaneWarning)
    data = Path(sys.argv[1]).resolve()
    renewed = {name: written(name, data) for name in sys.argv[2:] or SECTIONS}
    texts = published() | renewed
    sections = [f"<!-- {name} -->\n{texts[name]}\n" for name in SECTIONS if name in texts]
    PAGE.write_text("\n".join([f"{opening_for(texts)}\n", *sections]))


if __name__ == "__main__":
    main()
