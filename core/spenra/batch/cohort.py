"""Runs a batch, and gathers its table and its figure."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spenra.batch import runners
from spenra.batch.discovery import NUMBERED, find_recordings, folder_names
from spenra.batch.duplicates import superseded_recordings, tell_of_twin_studies
from spenra.batch.job import Job, Outcome, cohort_estimator, process
from spenra.batch.patients import mean_with_interval
from spenra.concepts.chart import Chart, Curve
from spenra.concepts.curves import padded
from spenra.errors import InputError
from spenra.export.csv_tables import Row, csv_bytes, rows_bytes
from spenra.export.figures import render
from spenra.export.typesetting import Paper
from spenra.readers.pressure_files import is_a_file
from spenra.studies.request import Request
from spenra.studies.saving import is_study, load_study
from spenra.studies.study import Study
from spenra.support.own_files import RECORD, our_files
from spenra.support.progress import Progress
from spenra.support.threads import core_count
from spenra.support.writing import write_files
from spenra.values.measures import MEASURES, Estimator, format_number
from spenra.values.recording import ReadOptions


@dataclass(frozen=True)
class Cohort:
    outcomes: list[Outcome]
    patients: list[Row]  # those that did not fail
    jobs: list[Job]  # one for each of `patients`
    chart: Chart
    folder: Path
    all_jobs: list[Job]  # one for each of `outcomes`
    hidden: list[bool]  # whether each of those is anonymous


def run_batch(
    inputs: Sequence[Path],
    out: Path,
    request: Request,
    progress: Progress,
    *,
    paper: Paper = "a4",
    workers: int | None = None,
    scheduler: str | None = None,
    on_outcome: Callable[[Job, Outcome], None] = lambda job, outcome: None,
    on_note: Callable[[str], None] = lambda note: None,
) -> Cohort:
    found = find_recordings(inputs, out)
    if not found:
        raise InputError(f"There is no recording in {', '.join(map(str, inputs))}.")
    if events := request.options.events:  # a cluster's workers start in folders of their own
        options = replace(request.options, events=str(Path(events).absolute()))
        request = replace(request, options=options)
    if (pressure := request.options.pressure) and is_a_file(pressure):
        options = replace(request.options, pressure=str(Path(pressure).absolute()))
        request = replace(request, options=options)
    studies = _readable_studies(found)
    superseded = superseded_recordings(found, studies, progress)
    for recording, study in superseded.items():
        on_note(
            f"{study.name} is a study of {recording.name}, so only the study is analysed, with "
            "its own beats and events."
        )
    tell_of_twin_studies(studies, on_note)
    paths = [path for path in found if path not in superseded]
    hidden = [request.anonymous or (path in studies and studies[path].anonymous) for path in paths]
    names = folder_names(paths, hidden)
    as_saved = replace(request, options=ReadOptions())
    jobs = [
        Job(
            path, out.absolute() / name, as_saved if path in superseded.values() else request, paper
        )
        for path, name in zip(paths, names, strict=True)
    ]
    finished: dict[int, Outcome] = {}

    def tick() -> None:
        progress(f"Analysed {len(finished)} of {len(jobs)} recordings", len(finished) / len(jobs))

    workers = min(workers or core_count(), len(jobs))
    if scheduler:
        running = runners.run_on_dask(jobs, scheduler, tick, on_note)
    else:
        running = (
            runners.run_on_pool(jobs, workers, tick)
            if workers > 1
            else runners.run_here(jobs, tick)
        )
    with closing(running):
        for index, outcome in running:
            finished[index] = outcome
            on_outcome(jobs[index], outcome)

    outcomes = [finished[index] for index in range(len(jobs))]
    return _gathered(jobs, outcomes, hidden, out, found)


def place_of(cohort: Cohort, study: Study, saved_at: Path) -> int | None:
    """Which of a cohort's jobs a study stands for: its own file's, or its recording's."""
    for paths in ([saved_at], map(Path, study.source.paths)):
        own = {path.resolve() for path in paths}
        for at, job in enumerate(cohort.all_jobs):
            if job.path.resolve() in own:
                return at
    return None


def with_study(cohort: Cohort, at: int, path: Path, progress: Progress) -> Cohort:
    """One patient's row and files made anew, from a study as it was saved."""
    jobs, outcomes = list(cohort.all_jobs), list(cohort.outcomes)
    asked = jobs[at].request  # its postures and samples would undo the corrections
    as_saved = Request(settings=asked.settings, anonymous=asked.anonymous)
    jobs[at] = replace(jobs[at], path=path, request=as_saved)
    outcomes[at] = process(jobs[at], progress)
    if outcomes[at].error:
        raise InputError(f"The cohort was not updated from {path.name}. {outcomes[at].error}")
    return _gathered(jobs, outcomes, cohort.hidden, cohort.folder, [job.path for job in jobs])


def _gathered(
    jobs: list[Job], outcomes: list[Outcome], hidden: list[bool], out: Path, sources: list[Path]
) -> Cohort:
    """Write the cohort's own tables and figure."""
    names, paths = [job.folder.name for job in jobs], [job.path for job in jobs]
    rows = [
        {"recording": name} | row | {"recording": name}
        for name, o in zip(names, outcomes, strict=True)
        for row in o.rows
    ]
    failures = [
        (name, "", "It could not be analysed.") if hide else (name, str(path), outcome.error)
        for name, path, hide, outcome in zip(names, paths, hidden, outcomes, strict=True)
        if outcome.error
    ]
    chart = _cohort_chart(outcomes, cohort_estimator(jobs[0].request))
    done = [
        (job, {"recording": name} | o.patient)
        for job, name, o in zip(jobs, names, outcomes, strict=True)
        if not o.error
    ]
    patients = [row for _, row in done]
    contents = {
        "patients.csv": rows_bytes(patients)
        if patients
        else csv_bytes(["recording", "name", "patient_id", "age_years"], []),
        "cohort.csv": rows_bytes(rows) if rows else csv_bytes(["recording"], []),
        "failed.csv": csv_bytes(["recording", "file", "reason"], failures),
        **{
            f"cohort.{file_type}": render([chart], file_type, 90, 90)
            for file_type in ("svg", "png")
        },
    }
    current = {name for name, outcome in zip(names, outcomes, strict=True) if not outcome.error}
    stale = _files_under_old_numbers(out, current) if any(hidden) else []
    write_files({out / name: content for name, content in contents.items()}, sources, stale)
    for folder in {path.parent for path in stale}:
        with suppress(OSError):  # it holds something of the user's
            folder.rmdir()
    return Cohort(outcomes, patients, [job for job, _ in done], chart, out, jobs, hidden)


def tally(outcomes: Sequence[Outcome]) -> str:
    failed, skipped = sum(bool(o.error) for o in outcomes), sum(o.skipped for o in outcomes)
    return f"{len(outcomes) - failed - skipped} analysed, {skipped} unchanged, {failed} failed."


def _readable_studies(paths: Sequence[Path]) -> dict[Path, Study]:
    studies = {}
    for path in filter(is_study, paths):
        with suppress(InputError):  # its own job will say what is wrong with it
            studies[path] = load_study(path)[0]
    return studies


def _files_under_old_numbers(out: Path, current: set[str]) -> list[Path]:
    """An earlier run's results under a number that now stands for another recording, or none."""
    records = out.glob(f"{NUMBERED}[0-9][0-9][0-9]*/{RECORD}")
    folders = (record.parent for record in records if record.parent.name not in current)
    return [path for folder in folders for path in our_files(folder)]


def _cohort_chart(outcomes: Sequence[Outcome], estimator: Estimator) -> Chart:
    means = np.array([o.supine_and_upright for o in outcomes if o.supine_and_upright]).reshape(
        -1, 2
    )
    means = means[np.isfinite(means).all(axis=1)]
    x, y = np.tile([0, 1, np.nan], len(means)), np.c_[means, np.full(len(means), np.nan)].ravel()
    series = []
    if len(means):
        ends = mean_with_interval(np.diff(means).ravel().tolist())
        mean, low, high = (format_number(value, 2, True) for value in ends)
        change = f"Mean change {mean}" + (f" ({low} to {high})" if len(means) > 1 else "")
        series = [
            Curve(x, y, "line", "faint"),
            Curve(x[0::3], y[0::3], "marks", "supine"),
            Curve(x[1::3], y[1::3], "marks", "tilt"),
            Curve(x[:2], means.mean(axis=0), "bold", "accent", change),
        ]
    return Chart(
        "cohort",
        f"Supine to upright in {len(means)} of {len(outcomes)} recordings",
        "",
        MEASURES[estimator.mean_key].title,
        tuple(series),
        x_range=(-0.3, 1.3),
        y_range=padded(y, 0.08, 0.18),
        x_names=("Supine", "Upright"),
        message="" if series else "No recording has both supine and upright segments.",
    )
