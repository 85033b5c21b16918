"""Moves a signal from another file along the study's clock."""

from dataclasses import replace

from spenra.readers import limits
from spenra.readers.lazy_signals import delayed
from spenra.studies.classing import with_edits
from spenra.studies.study import Study


def movable_keys(study: Study) -> list[str]:
    """The signals that have a clock of their own."""
    return [key for key, source in study.source.tracks.items() if source.is_another_file]


def with_track_moved(study: Study, key: str, by_s: float) -> Study:
    """The user's word aligns it, even where it is moved by nothing."""
    own = study.source.tracks[key]
    limits.check_duration(abs(own.offset_s + by_s))
    sources = study.source.tracks | {key: replace(own, offset_s=own.offset_s + by_s)}
    waves = {k: delayed(wave, by_s) if k == key else wave for k, wave in study.waves.items()}
    moved = replace(
        study,
        source=replace(study.source, tracks=sources),
        tracks=study.tracks | {key: replace(study.tracks[key].shifted(by_s), aligned="stated")},
        waves=waves,
    )
    return with_edits(moved, study.edits)  # its pulses may now refute a pause, or no longer
