"""Finds the ECG of a saved study again. Every result stands without it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from spenra.errors import InputError
from spenra.readers.opening import read_signals
from spenra.simulate.demos import demo_named, demo_recording
from spenra.studies.importing import checksum, waves_of
from spenra.studies.study import Source, SourceFile, Study
from spenra.support.progress import Progress
from spenra.values.notices import Notice
from spenra.values.recording import Recording

SOURCE_NOTICES = ("source_changed", "source_missing")

_WITHOUT_A_WAVEFORM = "The saved beats and results are shown, without the waveform and its strips."
_LOCATE = "Choose File > Locate the recording."


def with_ecg(study: Study, folder: Path, progress: Progress) -> Study:
    """Look for the source where it was, and then in `folder`, where the study is."""
    source = study.source
    if not source.files:
        if not source.simulated:
            return study
        return _with_signals(study, demo_recording(demo_named(source.format)))
    changed = ""
    for files in (source.files, _in_folder(source.files, folder)):
        try:
            differing = _differing(files, progress)
            changed = changed or "".join(file.name for file in differing[:1])
            if Path(files[0].path).is_file() and not differing:
                return _from_files(study, files, progress)
        except (OSError, InputError):
            continue
    outcome = "The saved beats and results are shown."
    if _has_a_waveform(study):
        outcome = _WITHOUT_A_WAVEFORM
    if changed:
        text = f"{changed} has changed since the study was saved. {outcome}"
        return study.with_notice(Notice(code="source_changed", text=text, advice=_LOCATE))
    if _has_a_waveform(study):
        text = f"{source.name} cannot be found. {outcome}"
        return study.with_notice(Notice(code="source_missing", text=text, advice=_LOCATE))
    return study


def located(study: Study, chosen: Path, progress: Progress) -> Study:
    """With its source at a file that the user has found, which may since have been renamed."""
    try:
        chosen_sum = checksum(chosen, progress)
        if chosen_sum not in (file.sha256 for file in study.source.files):
            raise InputError(
                f"{chosen.name} is not the recording that this study was made from, or it has "
                "changed since."
            )
        files = tuple(
            SourceFile(str(chosen.absolute()), chosen_sum) if file.sha256 == chosen_sum else file
            for file in _in_folder(study.source.files, chosen.absolute().parent)
        )
        if differing := _differing(files, progress):
            raise InputError(f"{differing[0].name} has changed since the study was saved.")
        if not Path(files[0].path).is_file():
            raise InputError(f"{files[0].name} must lie beside {chosen.name}, and does not.")
        others = tuple(notice for notice in study.notices if notice.code not in SOURCE_NOTICES)
        return _from_files(replace(study, notices=others), files, progress)
    except OSError as error:
        raise InputError(f"{chosen.name} cannot be read: {error.strerror}.") from error


def changed_file(before: Source, now: Source) -> str:
    """The name of a file that both were read from, and that no longer holds the same."""
    checksums = {file.name: file.sha256 for file in before.files}
    return next((f.name for f in now.files if checksums.get(f.name, f.sha256) != f.sha256), "")


def _has_a_waveform(study: Study) -> bool:
    return study.source.kind == "ecg" or any(track.has_waveform for track in study.tracks.values())


def _in_folder(files: Sequence[SourceFile], folder: Path) -> tuple[SourceFile, ...]:
    return tuple(SourceFile(str(folder / file.name), file.sha256) for file in files)


def _differing(files: Sequence[SourceFile], progress: Progress) -> list[SourceFile]:
    present = (file for file in files if Path(file.path).is_file())
    return [file for file in present if checksum(Path(file.path), progress) != file.sha256]


def _from_files(study: Study, files: tuple[SourceFile, ...], progress: Progress) -> Study:
    found = replace(study, source=replace(study.source, files=files))
    if not _has_a_waveform(study):
        return found
    found = _with_signals(found, _read_again(found.source, progress))
    lost = [
        key for key, track in study.tracks.items() if track.has_waveform and key not in found.waves
    ]
    if lost or (study.source.kind == "ecg" and found.lead is None):
        gone = next((file.name for file in files if not Path(file.path).is_file()), "A waveform")
        text = f"{gone} cannot be found. {_WITHOUT_A_WAVEFORM}"
        return found.with_notice(Notice(code="source_missing", text=text, advice=_LOCATE))
    return found


def _read_again(source: Source, progress: Progress) -> Recording:
    """A file of pressure is looked for where the study's other files now are."""
    moved = {file.name: file.path for file in source.files}
    name = SourceFile(source.options.pressure or "", "").name
    options = replace(source.options, pressure=moved.get(name, source.options.pressure))
    options = replace(options, events=None)  # the study has its own, and their file may be gone
    own = next((t.name for t in source.tracks.values() if not t.is_another_file), "")
    if not source.channel_list and not options.pressure and own in source.channels:
        options = replace(options, pressure=own)  # an older release may have chosen another channel
    return read_signals(Path(source.files[0].path), options, progress)


def _with_signals(study: Study, recording: Recording) -> Study:
    return replace(
        study,
        lead=recording.leads[0] if recording.leads else None,
        beside_lead=recording.other_leads[:1] + recording.plain_pulse_waves[:1],
        waves=waves_of(recording, study.source),
    )
