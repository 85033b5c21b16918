"""Finds the ECG of a saved study again. Every result stands without it."""

from dataclasses import replace
from pathlib import Path

from spenra.errors import InputError
from spenra.readers.opening import read_signals
from spenra.simulate.tilt import simulate_tilt
from spenra.studies.importing import checksum
from spenra.studies.study import SourceFile, Study
from spenra.support.progress import Progress


def with_ecg(study: Study, folder: Path, progress: Progress) -> Study:
    """Look for the source where it was, and then in `folder`, where the study is."""
    source = study.source
    if not source.files:
        return (
            replace(study, lead=simulate_tilt().as_recording().leads[0])
            if source.simulated
            else study
        )
    has_ecg = source.kind == "ecg"
    outcome = "The saved beats and results are shown" + (", without the ECG." if has_ecg else ".")
    changed = ""
    for files in (
        source.files,
        tuple(SourceFile(str(folder / f.name), f.sha256) for f in source.files),
    ):
        try:
            differing = [
                f
                for f in files
                if Path(f.path).is_file() and checksum(Path(f.path), progress) != f.sha256
            ]
            changed = changed or "".join(file.name for file in differing[:1])
            if Path(files[0].path).is_file() and not differing:
                found = replace(study, source=replace(source, files=files))
                return _with_signals(found, progress) if has_ecg else found
        except (OSError, InputError):
            continue
    if changed:
        return replace(
            study,
            notices=(
                *study.notices,
                f"{changed} has changed since the study was saved. {outcome}",
            ),
        )
    return (
        replace(
            study,
            notices=(
                *study.notices,
                f"{source.name} cannot be found. {outcome}",
            ),
        )
        if has_ecg
        else study
    )


def _with_signals(study: Study, progress: Progress) -> Study:
    recording = read_signals(Path(study.source.files[0].path), study.source.options, progress)
    beside = (*recording.other_leads[:1], *recording.pulse_waves[:1])
    return replace(study, lead=recording.leads[0], beside_lead=beside)
