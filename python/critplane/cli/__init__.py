"""The command line: one small file for each command. Each imports its heavy modules when it runs."""

import sys
import warnings
from typing import Annotated, Any

import typer

import critplane
from critplane.cli import (
    criteria,
    demo,
    doctor,
    extract,
    fit,
    info,
    life,
    materials,
    model,
    point,
    simulate,
    solve,
    umat,
    validate,
)
from critplane.cli.shared.console import fail, warn
from critplane.cli.shared.flags import as_flag
from critplane.errors import CritplaneWarning, InputError, SetupError
from critplane.runtime.guard import guarding_inputs
from critplane.runtime.signals import ending_as_by_ctrl_c
from critplane.spelling import spelled_by

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(demo.demo)
app.command()(materials.materials)
app.command()(criteria.criteria)
app.command()(umat.umat)
app.command()(umat.check_umat)
app.command()(simulate.simulate)
app.add_typer(model.app, name="model")
app.command()(solve.solve)
app.command()(doctor.doctor)
app.command()(info.info)
app.command()(extract.extract)
app.command()(life.life)
app.command()(point.point)
app.command()(fit.fit)
app.command()(validate.validate)


def _print_version(asked: bool) -> None:
    if asked:
        print(critplane.__version__)
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Multiaxial fatigue life by critical planes, with a UMAT for cyclic plasticity."""


def _show_warning(message: Warning | str, *_: Any) -> None:
    warn(str(message))


def main() -> None:
    """Bad input exits with status 2; a compiler or solver that is missing or fails, with 1."""
    with warnings.catch_warnings(), spelled_by(as_flag), guarding_inputs(), ending_as_by_ctrl_c():
        warnings.simplefilter("always", CritplaneWarning)
        warnings.showwarning = _show_warning  # type: ignore[assignment]
        try:
            app(sys.argv[1:], prog_name="critplane")
        except InputError as error:
            fail(str(error), 2)
        except OSError as error:
            fail(f"{error.filename}: {error.strerror}." if error.filename else str(error), 2)
        except MemoryError:
            fail("There is not enough memory for this input. Give fewer points, frames or cycles.", 2)
        except SetupError as error:
            fail(str(error), 1)
