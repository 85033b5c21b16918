"""Chooses the arterial pressure among sampled channels, by whether and how each one pulses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from spenra.readers.lazy_signals import converted
from spenra.readers.names import PRESSURE_ROLES, role, signal_role
from spenra.readers.roles.listing import assignment_for, by_the_user
from spenra.readers.roles.sites import IS_CORRECTED, site_merit
from spenra.readers.units import in_mmhg, is_voltage, mmhg_in
from spenra.support.arrays import Floats
from spenra.values.channels import Assignment, Channel
from spenra.values.recording import Signal

_WINDOWS, _WINDOW_S = 12, 10.0  # spread over the recording, since a finger cuff may start late
_WORKING_FS = 25.0  # enough to count pulses, and to see whether a value is held
_SLOWEST_FS = 15.0
_BASELINE_S = 2.0  # longer than a beat and shorter than a breath
_LEVEL_MMHG = (25.0, 220.0)  # the mean of an arterial pressure
_HIGHEST_PULMONARY_MMHG = 45.0  # a pulse at a lower mean is more likely another vessel's
_LEAST_PULSE_MMHG = 8.0
_PULSES_A_MINUTE = (28.0, 260.0)
_MOST_HELD = 0.8  # of the steps; a staircase of systolic values is no waveform
_USUAL_MMHG_A_VOLT = 100  # of the analogue outputs of Finapres and of most monitors


@dataclass(frozen=True, eq=False)
class _Candidate:
    stored: Signal
    wave: Signal  # in mmHg, if its unit is known or it is so already
    pulsing_share: float  # of the windows
    level_mmhg: float  # where it pulses
    assignment: Assignment | None

    @property
    def is_named(self) -> bool:
        return role(self.stored.name) == "pressure"

    @property
    def merit(self) -> tuple[bool, bool, bool, bool, int, float]:
        """A site that is better by name loses to one that pulses for far more of the time."""
        return (
            self.assignment is not None,
            self.pulsing_share > 0.5,
            self.level_mmhg > _HIGHEST_PULMONARY_MMHG,
            self.is_named,
            site_merit(self.stored.name),
            self.pulsing_share,
        )


def choose_wave(
    signals: Sequence[Signal], assignments: Sequence[Assignment]
) -> tuple[Signal | None, list[Channel]]:
    """The pressure in mmHg, and an entry for each channel that might have been it.

    Where none pulses, one that is named as a pressure is still returned, for a closer look.
    """
    candidates = [found for signal in signals if (found := _candidate(signal, assignments))]
    candidates.sort(key=lambda candidate: candidate.stored.name)  # so that order never decides
    fitting = [each for each in candidates if each.pulsing_share or each.assignment]
    last_resorts = [each for each in candidates if each.is_named]
    best = max(fitting or last_resorts, key=lambda candidate: candidate.merit, default=None)
    entries = [
        _chosen_entry(each) if each is best else _passed_over_entry(each, best)
        for each in candidates
    ]
    return best.wave if best else None, entries


def scale_advice(name: str, unit: str) -> str:
    """What to do about a pressure that is in volts; empty for any other unit."""
    if not is_voltage(unit):
        return ""
    in_volts = unit.strip().casefold().startswith("v")
    example = f"{name}=pressure:{_USUAL_MMHG_A_VOLT if in_volts else _USUAL_MMHG_A_VOLT / 1000}"
    return (
        f"It is in {'volts' if in_volts else unit}, and needs a scale to mmHg. Give one in the "
        f"import options, or as in --role {example!r} for {_USUAL_MMHG_A_VOLT} mmHg a volt."
    )


def _candidate(signal: Signal, assignments: Sequence[Assignment]) -> _Candidate | None:
    assignment = assignment_for(signal.name, assignments)
    if assignment and assignment.role != "pressure":
        return None
    if not assignment and signal_role(signal.name, signal.unit) not in PRESSURE_ROLES:
        return None
    factor = (assignment and assignment.scale) or mmhg_in(signal.unit)
    wave = converted(signal, lambda values: in_mmhg(values, factor or 1.0))
    wave = replace(wave, unit="mmHg" if factor or not signal.unit else signal.unit)
    return _Candidate(signal, wave, *_pulsing(wave), assignment)


def _pulsing(wave: Signal) -> tuple[float, float]:
    """The share of the time for which it pulses, and its level then."""
    if wave.fs < _SLOWEST_FS:
        return 0.0, 0.0
    size, step = round(_WINDOW_S * wave.fs), max(1, int(wave.fs // _WORKING_FS))
    starts = np.unique(np.linspace(0, max(0, len(wave.samples) - size), _WINDOWS).astype(int))
    windows = (np.asarray(wave.samples[at : at + size], float)[::step] for at in starts.tolist())
    levels = [np.nanmean(window) for window in windows if _pulses(window, wave.fs / step)]
    return len(levels) / len(starts), float(np.median(levels)) if levels else 0.0


def _pulses(window: Floats, fs: float) -> bool:
    """Whether a few seconds look like an arterial pressure in mmHg."""
    window = window[np.isfinite(window)]
    if len(window) < 2 * _BASELINE_S * fs or np.mean(np.diff(window) == 0) > _MOST_HELD:
        return False
    swings = window - uniform_filter1d(window, round(_BASELINE_S * fs))
    low, high = np.percentile(swings, (5, 95))
    # A pulse goes from the lowest third to the highest, so that noise on the way is not counted.
    thirds = np.digitize(swings, (low + (high - low) / 3, high - (high - low) / 3))
    a_minute = np.sum(np.diff(thirds[thirds != 1]) > 0) * 60 * fs / len(window)
    return bool(
        _LEVEL_MMHG[0] < window.mean() < _LEVEL_MMHG[1]
        and high - low >= _LEAST_PULSE_MMHG
        and _PULSES_A_MINUTE[0] <= a_minute <= _PULSES_A_MINUTE[1]
    )


def _chosen_entry(candidate: _Candidate) -> Channel:
    stored = candidate.stored
    if candidate.assignment:
        why = by_the_user(candidate.assignment)
    elif not candidate.pulsing_share:
        why = "It is named as a pressure."
    elif candidate.is_named:
        why = "It is named as a pressure, and pulses as an arterial one does."
    else:
        why = "It pulses as an arterial pressure does, at the level of one."
    is_scaled = candidate.assignment and candidate.assignment.scale
    if mmhg_in(stored.unit) not in (None, 1.0) and not is_scaled:
        why += " It was converted to mmHg."
    return Channel(name=stored.name, unit=stored.unit, role="pressure", why=why)


def _passed_over_entry(candidate: _Candidate, best: _Candidate | None) -> Channel:
    name, unit = candidate.stored.name, candidate.stored.unit
    if best and best.assignment:
        why = f"{best.stored.name!r} was chosen instead."
        return Channel(name=name, unit=unit, why=why, is_settled=True)
    if not candidate.pulsing_share or best is None:
        why = scale_advice(name, unit) or "It shows no arterial pulses, as a waveform would."
    elif site_merit(best.stored.name) > max(1, site_merit(name)):
        why = f"{best.stored.name!r} was preferred, since it {IS_CORRECTED}."
    else:
        why = f"{best.stored.name!r} was read instead, and either could be the blood pressure."
    return Channel(name=name, unit=unit, why=why, needs_warning=True)
