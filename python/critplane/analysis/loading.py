"""From a job's results to the histories that are assessed: read, check, and choose the window."""

from dataclasses import dataclass

from critplane.analysis.hooke_check import check_against_hooke
from critplane.analysis.job import Job
from critplane.errors import InputError, concerning
from critplane.fatigue.duty import DutyCycle
from critplane.histories.histories import Histories
from critplane.histories.windows import Window, choose_frames
from critplane.material.material import Material
from critplane.results.read import read_with
from critplane.threads import Progress


@dataclass(frozen=True, eq=False)
class Loading:
    """`frames` is the window of the first history."""

    duty: DutyCycle
    frames: slice
    notes: list[str]


def read_loading(job: Job, material: Material, progress: Progress | None = None) -> Loading:
    results, parts, windows, notes = dict[str, Histories](), [], [], list[str]()
    for part in job.histories:
        if (source := part.result or job.result) is None:
            raise InputError("The job names no result. Give it a line such as: result = 'job.odb'")
        if source not in results:
            results[source] = read_checked(source, job, material, notes, progress)
        with concerning(source):
            whole = job.once and part.window == Window()
            frames, on_window = choose_frames(results[source], Window(frames=":") if whole else part.window)
        parts.append((results[source].select(frames=frames), part.repeats))
        windows.append(frames)
        notes += (
            [f"{source}, {part.repeats:g} times. {note}" for note in on_window[:1]] if job.history else on_window[:1]
        )
        notes += on_window[1:]
    unit = job.block_unit or ("blocks" if job.history else "repeats")
    return Loading(DutyCycle(parts, job.block_length, unit), windows[0], notes)


def read_checked(source: str, job: Job, material: Material, notes: list[str], progress: Progress | None) -> Histories:
    histories = read_with(source, job.read_options(progress))
    notes += histories.notes
    with concerning(source):
        is_tensor = job.shear == "tensor"
        skipped = "The check against Hooke's law was not run, as asked."
        notes.append(skipped if job.no_check else check_against_hooke(histories, material, is_tensor))
    return histories
