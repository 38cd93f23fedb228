from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from critplane.cli.shared.console import say, say_table
from critplane.errors import InputError
from critplane.notes import warn_of


def materials(
    name: Annotated[
        str | None,
        Argument(help="A library name, a TOML file to check, or a deck (.inp) to convert."),
    ] = None,
    keywords: Annotated[
        bool, Option("--keywords", help="Print Abaqus's built-in combined hardening in place of TOML.")
    ] = False,
    name_in_deck: Annotated[
        str | None, Option("--name", help="Which of a deck's materials, if it has several.")
    ] = None,
    unit: Annotated[str | None, Option(help="The stress unit of the deck or the keywords; MPa by default.")] = None,
    temperature_unit: Annotated[str | None, Option(help="Their unit of temperature: C (the default), K or F.")] = None,
) -> None:
    """List the library, print one material as TOML, or convert one from or to Abaqus's built-in keywords."""
    from critplane.material.material import Material, as_toml

    is_deck = name is not None and Path(name).suffix.lower() in (".inp", ".inc")
    if (name_in_deck and not is_deck) or ((unit or temperature_unit) and not (is_deck or keywords)):
        raise InputError("--name goes with a deck; --unit and --temperature-unit with a deck or with --keywords.")
    if keywords and (name is None or is_deck):
        raise InputError("--keywords needs a material: a library name, or a TOML file.")
    if name is None:
        _list_library()
    elif is_deck:
        _print_as_toml(Path(name), name_in_deck, unit, temperature_unit)
    elif keywords:
        _print_as_keywords(name, unit or "MPa", temperature_unit or "C")
    else:
        say(as_toml(Material.load(name)).rstrip())


def _print_as_toml(deck: Path, name: str | None, unit: str | None, temperature_unit: str | None) -> None:
    from critplane.formats.abaqus.built_in_material import material_of_deck
    from critplane.material.material import as_toml

    material, notes = material_of_deck(deck, name, unit, temperature_unit)
    warn_of(notes)
    for note in notes:
        if not note.is_warning:
            say(note, err=True)
    say(as_toml(material).rstrip())


def _print_as_keywords(material: str, unit: str, temperature_unit: str) -> None:
    from critplane.material.material import Material
    from critplane.specimens.decks.built_in_keywords import built_in_keywords
    from critplane.units import stress_unit, temperature_scale_name

    lines, notes = built_in_keywords(
        Material.load(material), stress_unit(unit), temperature_scale_name(temperature_unit)
    )
    warn_of(notes)
    say("\n".join(lines))


def _list_library() -> None:
    from critplane.material.estimates import is_from_data_sheet
    from critplane.material.material import Material, library_names

    tested = [("Name", "Material", "su", "Source")]
    estimated = tested.copy()
    for key in library_names():
        material = Material.load(key)
        su = material.strength.su
        # The first sentence of a source says whose it is.
        source = (material.source or "").partition(". ")[0]
        group = estimated if is_from_data_sheet(material) else tested
        group.append((key, material.name, f"{su:.0f}" if su else "", source))
    say("From fatigue tests, with su in MPa:\n")
    say_table(tested)
    say("\nEstimated from the strengths alone. These are first guesses, not a basis for design:\n")
    say_table(estimated)
    say("\nFor the constants, and for what in them is estimated or doubtful: critplane materials NAME")
