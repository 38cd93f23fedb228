"""The results that a job names. Each is read once, and those that nothing has asked for can be told."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from critplane.errors import InputError, chosen_name
from critplane.formats.conventions import ReadOptions
from critplane.formats.read import read_with
from critplane.formats.solved_decks import job_files_of
from critplane.formats.temperature.settling import with_stored_field, with_temperature_settled
from critplane.histories.histories import Histories
from critplane.histories.subsets import subset
from critplane.histories.temperatures import without_temperature
from critplane.job.schema import READING_KEYS, Job
from critplane.notes import Note, distinct, warning
from critplane.runtime.threads import Progress
from critplane.spelling import argument

if TYPE_CHECKING:
    import pandas as pd


class Record(NamedTuple):
    """Histories, and the `file` that they are known by; None for values in memory."""

    histories: Histories
    file: str | None

    @property
    def name(self) -> str:
        return "the Histories" if self.file is None else Path(self.file).name


def named_inputs(job: Job, source: str | None) -> list[Path]:
    """The files that a job names, and those that its Histories were read from. `source` is what the user gave."""
    files = [Path(name) for name in (source, *job.input_files) if name]
    for result in job.named_results():
        if isinstance(result, Histories) and result.source:
            files += [Path(result.source), *job_files_of(Path(result.source))]
    return files


def read_own_temperature(result: "str | pd.DataFrame", options: ReadOptions) -> Histories:
    """A number is left for the job to apply, so that the result keeps its own temperature if that is sound."""
    if not isinstance(options.temperature, float):
        return read_with(result, options)
    try:
        return read_with(result, replace(options, temperature=None))
    except InputError:
        # Any fault but one of the temperature is raised again.
        return without_temperature(read_with(result, options))


def _with_named_field(histories: Histories, options: ReadOptions) -> Histories:
    """With the entry of their state that the options name as their temperature, if they name one."""
    name = options.temperature_field
    if name is None:
        return histories
    entry = chosen_name("temperature field", name, histories.values.field_names)
    return with_temperature_settled(with_stored_field(histories, entry), options)


class JobResults:
    """`records` has the results that have been asked for, by what the job calls them."""

    def __init__(self, job: Job, progress: Progress | None) -> None:
        self._job = job
        self._options = job.read_options(progress)
        self.records: dict[str | Histories, Record] = {}
        if not any(isinstance(result, str) for result in job.named_results()):
            self._options.refuse(READING_KEYS, "Histories. Give it to cp.read")
            if not job.gives_temperature and all(job.temperature_of(history) is None for history in job.histories):
                self._options.refuse(["temperature_unit"], "Histories, whose temperature is in degrees Celsius")

    def get(self, *choices: str | Histories | None) -> Record:
        """The first of the choices that is given, or else the job's own result."""
        result = next((choice for choice in (*choices, self._job.result) if choice is not None), None)
        if result is None:
            raise InputError("The job names no result. Give it a line such as: result = 'job.odb'")
        if result not in self.records:
            options = replace(self._options, temperature=self._temperature_of(result))
            if isinstance(result, str):
                self.records[result] = Record(read_own_temperature(result, options), result)
            else:
                self.records[result] = Record(_with_named_field(subset(result, (), self._job.sets), options), None)
        return self.records[result]

    def _temperature_of(self, result: str | Histories) -> float | str | None:
        """The name that the result's histories give its field; or else a number, if each of them has one."""
        job = self._job
        cases = [case.result for case in (*job.load, job.static) if case is not None]
        users = [
            history
            for history in job.histories
            if result == (job.result if history.result is None else history.result)
            or (result in cases and job.channels_of(history) is not None)
        ]
        given = [job.temperature_of(history) for history in users]
        names = list(dict.fromkeys(each for each in given if not isinstance(each, float)))
        if len(names) > 1:
            listed = " and ".join("the usual one" if name is None else f"'{name}'" for name in names)
            raise InputError(f"A result is read with one field of temperature, but its histories ask for {listed}.")
        return next(iter(names or given), None)

    def notes(self) -> list[Note]:
        """What was noted on reading, and a warning for each result that the job names but does not use."""
        notes = [note for record in self.records.values() for note in distinct(record.histories.notes)]
        for result in self._job.named_results():
            if result not in self.records:
                name = result if isinstance(result, str) else argument("result")
                text = f"{name} has no effect: every history or load case that could use it names another result."
                notes.append(warning("no-effect", text))
        return notes
