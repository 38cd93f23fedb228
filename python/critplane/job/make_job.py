"""A Job from a job file, a result or values in memory, and from the keys that the caller gave beside it."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from pydantic import ValidationError

from critplane.errors import InputError, concerning
from critplane.formats.conventions import ReadOptions
from critplane.histories.duty_cycle import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.windows import Window
from critplane.job.inputs import read_own_temperature
from critplane.job.schema import READING_KEYS, VERSION, WINDOW_KEYS, Job
from critplane.material.material import explain, library_name
from critplane.runtime.files import PathLike
from critplane.runtime.toml_files import load_toml
from critplane.spelling import argument

if TYPE_CHECKING:
    import pandas as pd

Keys = dict[str, Any]
Loads: TypeAlias = "PathLike | Histories | DutyCycle | pd.DataFrame"

_PATH_KEYS = {"result", "material", "define", "output", "report", "hot_spots", "channels"}


def make_job(loads: Loads, given: Mapping[str, Any]) -> Job:
    """The keys that are `given` override those of a job file. A key that is None is not given.

    Beside a job's keys there are `repeats` and `add`, which make a duty cycle or extend the job's.
    """
    overrides = {key: _plain(value) for key, value in given.items() if value is not None}
    repeats = overrides.pop("repeats", None)
    added = overrides.pop("add", [])
    if "repeating" in overrides:
        raise InputError("`repeating` is a keyword of cp.assess. For a history that does not repeat, give once=True.")
    stored = _keys_of(loads, overrides)
    if "result" in overrides and not _is_job_file(loads):
        raise InputError("The first argument is the result. `result` is only for replacing that of a job file.")
    if overrides.keys() & set(WINDOW_KEYS):
        stored = {key: value for key, value in stored.items() if key not in WINDOW_KEYS}
    if "material" not in stored | overrides:
        raise InputError(f"Name a material with {argument('material')}: a TOML file, or one of the library.")

    with concerning(os.fspath(loads) if isinstance(loads, str | os.PathLike) else None):
        job = _validated(stored | overrides)
        if "channels" in overrides and "history" not in overrides:
            job = _with_channels_replaced(job)
        if job.history and job.window != Window():
            raise InputError("a duty cycle takes its windows under each [[history]].")
        if added or repeats is not None:
            job = _with_further_histories(job, repeats, added, is_window_shared=bool(overrides.keys() & WINDOW_KEYS))
        _refuse_load_cases_without_channels(job)
    is_data_frame = not isinstance(loads, str | os.PathLike | Histories | DutyCycle)
    if is_data_frame and not any(isinstance(result, str) for result in job.named_results()):
        # These keys have had their effect, and there is no file left to read.
        spent = [*READING_KEYS, *["temperature"] * isinstance(job.temperature, str)]
        spent += [] if job.gives_temperature else ["temperature_unit"]
        return job.model_copy(update=dict.fromkeys(spent))
    return job


def _is_job_file(loads: Loads) -> bool:
    return isinstance(loads, str | os.PathLike) and Path(loads).suffix.lower() == ".toml"


def _keys_of(loads: Loads, overrides: Keys) -> Keys:
    if isinstance(loads, DutyCycle):
        histories = [{"result": histories, "repeats": float(repeats)} for histories, repeats in loads.parts]
        return {"history": histories, "block_length": float(loads.length), "block_unit": loads.unit}
    if isinstance(loads, Histories):
        return {"result": loads}
    if not isinstance(loads, str | os.PathLike):
        reading = (*READING_KEYS, "temperature", "temperature_unit")
        options = ReadOptions(**{key: overrides[key] for key in reading if key in overrides})
        return {"result": read_own_temperature(loads, options)}
    if not _is_job_file(loads):
        return {"result": os.fspath(loads)}
    file = Path(loads)
    keys: Keys = _beside(file.parent, load_toml(file))
    return keys


def _validated(keys: Keys) -> Job:
    version = keys.get("version", VERSION)
    if isinstance(version, int) and version > VERSION:
        raise InputError(f"is a job of version {version}. Upgrade critplane to run it.")
    try:
        return Job.model_validate(keys)
    except ValidationError as error:
        raise InputError(explain(error)) from None


def _with_channels_replaced(job: Job) -> Job:
    """The caller's channels take the place of the job's own, or of those of its only history."""
    if any(history.channels is None and history.result is None for history in job.histories):
        return job
    if len(job.history) > 1:
        raise InputError(
            f"{argument('channels')} cannot replace the loads of a duty cycle in which each history has its own. "
            "Change the [[history]] that you mean."
        )
    history = job.history[0].model_copy(update={"channels": job.channels})
    return job.model_copy(update={"history": (history,), "channels": None})


def _with_further_histories(job: Job, repeats: object, added: Iterable[Any], is_window_shared: bool) -> Job:
    """A duty cycle of all that the job had, so many times, and of the added pairs of a result and its repeats.

    A window that the caller gave is that of the added results too.
    """
    times = 1.0 if repeats is None else repeats
    if isinstance(times, bool) or not isinstance(times, int | float) or not 0 < times < np.inf:
        raise InputError(f"{argument('repeats')} must be a positive number, not {repeats!r}.")
    histories: list[Keys] = [dict(history) | {"repeats": times * history.repeats} for history in job.histories]
    window = vars(job.window) if is_window_shared else {}
    for pair in added:
        if not (isinstance(pair, list) and len(pair) == 2):
            raise InputError(f"{argument('add')} takes pairs of a result and its repeats, as [('cruise.csv', 500)].")
        if not isinstance(pair[0], str | Histories):
            raise InputError(
                f"{argument('add')} takes the name of a result, or Histories. For further channels, give "
                "history=[{'channels': ..., 'repeats': ...}, ...]."
            )
        histories.append(window | {"result": pair[0], "repeats": pair[1]})
    return _validated(dict(job) | dict.fromkeys(WINDOW_KEYS) | {"history": histories})


def _refuse_load_cases_without_channels(job: Job) -> None:
    if not (job.load or job.static):
        return
    lack_channels = [history for history in job.histories if job.channels_of(history) is None]
    # A history with a result of its own may stand beside the superposed ones.
    if len(lack_channels) == len(job.histories) or any(history.result is None for history in lack_channels):
        raise InputError(
            "unit load cases need their loads over time: channels = 'loads.csv', and a static case can be added only "
            "to such cases. A [[history]] with its own result needs its own channels."
        )


def _plain(value: Any) -> Any:
    """Paths as text, NumPy's numbers as Python's, and tuples as lists, at any depth."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value


def _beside(folder: Path, value: Any, key: str = "") -> Any:
    """The contents of a job file, with its keys in one spelling and its paths starting from its folder."""
    if isinstance(value, dict):
        names = [name.lower().replace("-", "_") for name in value]
        twice = [name for name in names if names.count(name) > 1]
        if twice:
            raise InputError(f"The job's key '{twice[0]}' is given twice.")
        return {name: _beside(folder, item, name) for name, item in zip(names, value.values(), strict=True)}
    if isinstance(value, list):
        return [_beside(folder, item, key) for item in value]
    if key not in _PATH_KEYS or not isinstance(value, str):
        return value
    if key == "material" and library_name(value, folder):
        return library_name(value, folder)
    return str(folder / value.replace("\\", "/"))
