"""The breathing rate against marked breaths, the conditioned transfer entropy, and the trends."""

from dataclasses import replace

import numpy as np

from spenra.analysis.pipeline import analyse
from spenra.analysis.trends import trend_measures, trend_of, trend_windows
from spenra.simulate.pressure import draw_pulses
from spenra.studies.importing import new_study
from spenra.support.progress import silent
from spenra.values.recording import Event, ReadOptions, Recording, Signal
from tests import breaths
from tests.benchmarks.long_path import HOLTER
from tests.benchmarks.measuring import show, timed, yardstick
from tests.columns import opened


def long_test(seconds):
    """With an ECG and a pressure, so that it has every trend."""
    breath = breaths.breath_of(seconds, 15)
    beats_s, systolic = breaths.beats_under(breath, np.random.default_rng(0), gain=8)
    pressure = draw_pulses(beats_s[:-1], systolic, systolic - 45, seconds, 100)
    lead = Signal("ECG", breaths.ECG_FS, breaths.ecg_under(breath, beats_s))
    wave, events = Signal("BP", 100, pressure), (Event(300, "Tilt up"), Event(2400, "Tilt down"))
    return Recording("Test", "ecg", seconds, (lead,), pressure_wave=wave, events=events)


def time_trends(what, study):
    runs = iter(range(9))

    def work():
        fresh = replace(study, events=(Event(next(runs), "so that none is remembered"),))
        for key in trend_measures(fresh):
            trend_of(key, fresh)

    analyse(study)
    count = f"{len(trend_measures(study))} trends in {len(trend_windows(study))} windows"
    show(f"{what}, {count}", timed(work))


def main():
    for database in ("marsh", "bidmc"):
        for origin in ("ecg", "channel"):
            for limit in (0.15, 0.25, np.inf):
                count, given, near = breaths.against_the_marks(database, origin, limit)
                print(
                    f"{database} by the {origin}, in {count} minutes whose breaths vary by under "
                    f"{limit:.0%}: a rate in {given:.0f}%, of which {near:.1f}% are within 2"
                )
    for gain in (0, 2, 5):
        shares = breaths.significant_pct(200, gain)
        print(f"A reflex of {gain} ms/mmHg: % significant each way, plain and given: {shares}")
    yardstick()
    for what, seconds in (("45 minutes", 2700), ("A day with pressure", 86_400)):
        time_trends(what, new_study(long_test(seconds), ReadOptions(), (), silent))
    time_trends("nsr001", opened(HOLTER))


if __name__ == "__main__":
    main()
