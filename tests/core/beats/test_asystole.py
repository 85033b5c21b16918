"""Stretches without beats as real hearts and real electrodes make them."""

import csv

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import sketch
from spenra.errors import InputError
from spenra.simulate.ecg import SINUS, VENTRICULAR, Wave, draw_beats
from spenra.studies.importing import import_recording
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.making import ecg_of, rr_ms, study_of, warnings_of, write_ecg

FS = 250
BEATS = np.cumsum(rr_ms(150) / 1000)
LAST_S, LENGTH_S = BEATS[70], BEATS[-1] + 0.8
SILENCE = slice(round((LAST_S + 0.5) * FS), round((BEATS[95] - 0.3) * FS))
SILENCE_S = BEATS[95] - LAST_S
STOPPED = np.delete(BEATS, range(71, 95))


def pauses(study):
    return [(round(p.duration_s, 1), p.status, p.open) for p in study.intervals.pauses]


def pulse_of(beats_s):
    waves = Wave(0.11, 0.05, 1.0), Wave(0.3, 0.12, 0.6)
    noise = np.random.default_rng(1).normal(0, 0.01, round(LENGTH_S * FS))
    return draw_beats(beats_s + 0.2, LENGTH_S, FS, waves) + noise


def test_a_pause_survives_a_drifting_baseline():
    ecg = ecg_of(STOPPED, FS)
    ecg += 1.5 * np.sin(np.arange(len(ecg)) / FS * 0.4)
    assert pauses(study_of(ecg)) == [(round(SILENCE_S, 1), "pause", False)]


@pytest.mark.parametrize("shape", [SINUS, VENTRICULAR], ids=["lone", "wide"])
def test_escape_beats_part_a_pause(shape):
    escapes_s = LAST_S + np.array([7.5, 11.0])
    ecg = ecg_of(STOPPED, FS) + draw_beats(escapes_s, LENGTH_S, FS, shape)
    lengths_s = [pause.duration_s for pause in study_of(ecg).intervals.pauses]
    assert lengths_s == pytest.approx([7.5, 3.5, SILENCE_S - 11], abs=0.05)


def test_a_pause_that_the_recording_ends_in_is_listed_and_counts(tmp_path):
    path = write_ecg(tmp_path / "a.csv", ecg_of(BEATS, FS, tail_s=9), FS)
    result = spenra.analyze(path, segments=["supine:0:50", "tilt:50:137"], max_order=1).to_dict()
    (pause,), (findings,) = result["pauses"], result["findings"]
    assert (pause["status"], pause["open"]) == ("pause", True)
    for seconds in pause["duration_s"], findings["longest_pause_s"], findings["under_40_bpm_s"]:
        assert seconds == pytest.approx(9, abs=0.01)
    assert "at least 9.0 s" in result["warnings"][0]


def test_a_lead_lost_during_a_pause_leaves_it_open_and_the_findings_say_so(tmp_path):
    ecg = ecg_of(STOPPED, FS)
    ecg[round((LAST_S + 6) * FS) : SILENCE.stop] = 5.0
    path = write_ecg(tmp_path / "a.csv", ecg, FS)
    result = spenra.analyze(path, segments=["supine:0:40", "tilt:40:120"], max_order=1)
    first, rest = result.intervals.pauses
    assert (first.status, first.open, rest.status) == ("pause", True, "signal_loss")
    assert first.duration_s == pytest.approx(6, abs=0.2)
    assert "A longer one cannot be ruled out" in result.upright[0].finding("asystole").reason
    assert result.upright[0].values["longest_unseen_s"] == pytest.approx(SILENCE_S, abs=0.05)
    assert "signal was lost" in " ".join(result.warnings)


def test_a_twitch_that_could_hide_a_beat_leaves_the_pause_unverified():
    ecg = ecg_of(np.delete(BEATS, range(71, 76)), FS)
    twitch = slice(round((LAST_S + 2) * FS), round((LAST_S + 2.8) * FS))
    ecg[twitch] += 8 * np.hanning(twitch.stop - twitch.start)
    assert [status for _, status, _ in pauses(study_of(ecg))] == ["unverified"]


def test_silence_after_an_electrode_comes_off_is_not_confirmed():
    ecg = ecg_of(STOPPED, FS)
    since_s = np.arange(len(ecg)) / FS - LAST_S - 0.02
    ecg += np.where(since_s > 0, 4 * np.exp(-np.abs(since_s) / 0.3), 0)
    assert [status for _, status, _ in pauses(study_of(ecg))] == ["unverified"]


@pytest.mark.parametrize("fill", [np.nan, 0.0, "noise"])
def test_another_lead_bridges_a_bad_stretch(fill):
    main, other = ecg_of(BEATS, FS, 0.005), -0.5 * ecg_of(BEATS + 0.02, FS, 0.03, 1, 0.78)
    main[SILENCE] = ecg_of(STOPPED, FS)[SILENCE] if fill == "noise" else fill
    other[1000:9000] = 0  # so that the first is the better lead
    study = study_of(main, other)
    assert study.lead.name == "ECG1"
    assert study.intervals.beats_s == pytest.approx(BEATS, abs=0.004)
    assert (len(study.beats.borrowed_s), study.intervals.flags.any()) == (24, False)


def test_a_lead_of_another_heart_lends_no_beats():
    stranger = ecg_of(np.cumsum(rr_ms(250, 5, 600) / 1000), FS, 0.05)[: round(LENGTH_S * FS)]
    stranger[1000:12000] = 0
    assert pauses(study_of(ecg_of(STOPPED, FS), stranger)) == [
        (round(SILENCE_S, 1), "pause", False)
    ]


def test_a_lead_that_falls_silent_just_as_the_other_is_lost_confirms_nothing():
    lost = ecg_of(STOPPED, FS, seed=1)
    lost[SILENCE] = 0
    assert [status for _, status, _ in pauses(study_of(ecg_of(STOPPED, FS), lost))] == [
        "unverified"
    ]


@pytest.mark.parametrize(("pulsing", "status"), [(BEATS, "signal_loss"), (STOPPED, "pause")])
def test_the_pulse_refutes_or_upholds_a_pause(pulsing, status):
    study = study_of(ecg_of(STOPPED, FS), pulse=pulse_of(pulsing))
    assert pauses(study) == [(round(SILENCE_S, 1), status, False)]


def test_lost_ecg_is_unverified_where_the_pulse_stops_too():
    ecg = ecg_of(STOPPED, FS)
    ecg[SILENCE] = np.nan
    study = study_of(ecg, pulse=pulse_of(STOPPED))
    assert pauses(study) == [(round(SILENCE_S, 1), "unverified", False)]
    assert "leaves doubt" in warnings_of(study)


def alarm(shared, name, **options):
    return import_recording(shared / f"data/alarms/{name}.hea", ReadOptions(**options), silent)


def test_true_asystole_alarms_are_pauses_and_false_ones_are_not(shared):
    confirmed = {"true": [], "false": []}
    with (shared / "data/alarms/verdicts.csv").open() as verdicts:
        for name, verdict in list(csv.reader(verdicts))[1:]:
            try:
                found = alarm(shared, name).intervals.pauses
            except InputError:
                found = ()
            near = [p for p in found if p.end_s > 288 and p.start_s < 300 and p.status == "pause"]
            confirmed[verdict] += [name] if near else []
    assert (len(confirmed["true"]), confirmed["false"]) == (10, [])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a161l", [(294.0, 30.5)]),
        ("a203l", [(287.6, 7.5), (295.1, 3.2), (298.3, 16.3)]),
        ("a653l", [(296.2, 5.1)]),
        ("a446s", [(290.8, 5.1)]),
    ],
)
def test_the_pauses_of_real_asystoles(shared, name, expected):
    study = alarm(shared, name)
    found = [(p.start_s, p.duration_s) for p in study.intervals.pauses if 287 < p.start_s < 300]
    assert np.array(found) == pytest.approx(np.array(expected), abs=0.1)
    assert "readable ECG and no QRS" in sketch(study).warnings[0]


def test_lead_v_refutes_a_pause_and_lends_no_beats_to_a_lead_that_was_asked_for(shared):
    assert not alarm(shared, "a603l").intervals.pauses
    asked = alarm(shared, "a603l", channel="II")
    assert (pauses(asked), len(asked.beats.borrowed_s)) == ([(3.7, "signal_loss", False)], 0)
