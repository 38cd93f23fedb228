"""Reading the RESULT of a command."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument

from critplane.cli.console import progress_bar

if TYPE_CHECKING:
    from critplane.histories.histories import Histories

Result = Annotated[str, Argument(help="A solved deck, a result file, a store, or a folder or pattern of frames.")]


def read_result(result: str, *conventions: Any, **parts: list[str] | None) -> "Histories":
    """`conventions` are the first fields of ReadOptions, in their order."""
    from critplane.results.conventions import ReadOptions
    from critplane.results.read import read_with

    chosen: dict[str, Any] = {kind: tuple(names or ()) for kind, names in parts.items()}
    with progress_bar("Reading") as progress:
        return read_with(result, ReadOptions(*conventions, **chosen, progress=progress))  # type: ignore[misc]
