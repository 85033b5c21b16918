"""Finds the ECG of a saved study again. Every result stands without it."""

from dataclasses import replace
from pathlib import Path

from spenra.errors import InputError
from spenra.readers.opening import read_signals
from spenra.simulate.tilt import demo_named, simulate_tilt
from spenra.studies.importing import checksum, waves_of
from spenra.studies.study import Source, SourceFile, Study
from spenra.support.progress import Progress
from spenra.values.notices import Notice
from spenra.values.recording import Recording


def with_ecg(study: Study, folder: Path, progress: Progress) -> Study:
    """Look for the source where it was, and then in `folder`, where the study is."""
    source = study.source
    if not source.files:
        if not source.simulated:
            return study
        return _with_signals(study, simulate_tilt(demo=demo_named(source.format)).as_recording())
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
                if not has_ecg and not any(track.has_waveform for track in study.tracks.values()):
                    return found
                return _with_signals(found, _read_again(found.source, progress))
        except (OSError, InputError):
            continue
    if changed:
        text = f"{changed} has changed since the study was saved. {outcome}"
        return study.with_notice(Notice(code="source_changed", text=text))
    if has_ecg:
        text = f"{source.name} cannot be found. {outcome}"
        return study.with_notice(Notice(code="source_missing", text=text))
    return study


def _read_again(source: Source, progress: Progress) -> Recording:
    """A file of pressure is looked for where the study's other files now are."""
    moved = {file.name: file.path for file in source.files}
    name = SourceFile(source.options.pressure or "", "").name
    options = replace(source.options, pressure=moved.get(name, source.options.pressure))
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
