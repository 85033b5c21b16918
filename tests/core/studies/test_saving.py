import errno
import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import spenra
from spenra.analysis.pipeline import analyse
from spenra.beats.classification import rules
from spenra.export.json_document import result_dict
from spenra.studies.classing import with_edits
from spenra.studies.fitting import Fitter
from spenra.studies.saving import load_study, save_study
from spenra.tilt.samples import Sample
from spenra.values.intervals import Intervals
from spenra.values.recording import Details
from spenra.values.series import PLAIN, Series
from spenra.values.spans import Span
from tests.core.entropy import oracle
from tests.making import ecg_of, rr_ms, write_early_beats, write_ecg, write_lines

VERSION_1 = Path(__file__).parents[2] / "fixtures/version-1.spenra"


@pytest.fixture
def saved(tmp_path):
    """An edited study of an ECG, and its result."""
    source = write_ecg(tmp_path / "ecg.csv", ecg_of(rr_ms(300).cumsum() / 1000, 128), 128)
    first = spenra.analyze(
        source,
        segments=["supine:0:120", "tilt:120:250"],
        max_order=3,
        multiscale=True,
        segment_fits=True,
    )
    edits = first.study.edits.delete(first.intervals.beats_s[9]).mark(50, 52)
    result = analyse(
        replace(with_edits(first.study, edits), details=Details("Ζωή Иванова", age_years=17))
    )
    save_study(tmp_path / "a.spenra", result.study, result.fits)
    return result


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["study.json"])
    change(document)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"study.json": json.dumps(document)}).items():
            archive.writestr(name, content)


def test_a_study_reopens_identically_without_its_source_and_without_a_refit(
    tmp_path, saved, no_refit
):
    no_refit()
    assert spenra.analyze(tmp_path / "a.spenra").to_dict() == result_dict(saved)
    (tmp_path / "ecg.csv").unlink()
    reopened = spenra.analyze(tmp_path / "a.spenra")
    assert reopened.to_dict() | {"warnings": []} == result_dict(saved) | {"warnings": []}
    assert "ecg.csv cannot be found" in reopened.warnings[0]
    assert (reopened.study.details, reopened.study.edits) == (
        saved.study.details,
        saved.study.edits,
    )


def test_the_ecg_is_found_again_when_the_folder_has_moved(tmp_path, saved):
    (tmp_path / "moved").mkdir()
    for name in ("ecg.csv", "a.spenra"):
        (tmp_path / name).rename(tmp_path / "moved" / name)
    assert spenra.analyze(tmp_path / "moved/a.spenra").study.lead.fs == 128


def test_a_changed_source_is_named_and_not_shown(tmp_path, saved):
    with (tmp_path / "ecg.csv").open("a") as file:
        file.write("999,0\n")
    reopened = spenra.analyze(tmp_path / "a.spenra")
    assert "ecg.csv has changed" in reopened.warnings[0]
    assert reopened.study.lead is None


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda d: d.update(format=6), "newer Spenra"),
        (lambda d: d.pop("study"), "damaged"),
        (lambda d: d["study"]["segments"][0].update(kind="upside down"), "damaged"),
        (lambda d: d["study"]["settings"].update(max_order="12"), "damaged"),
        (lambda d: d["study"]["data"].update(times_s="arrays/99.npy"), "damaged"),
    ],
)
def test_a_newer_or_damaged_study_gets_a_plain_message(tmp_path, change, cause):
    (path := tmp_path / "a.spenra").write_bytes(VERSION_1.read_bytes())
    rewritten(path, change)
    with pytest.raises(spenra.InputError, match=cause):
        spenra.analyze(path)


@pytest.mark.parametrize(
    "change",
    [
        lambda d: d["study"]["series"]["rr"].update(type="pressure"),
        lambda d: d["study"]["series"]["rr"].update(type="series"),
        lambda d: d["study"]["series"]["rr"].update(flags=d["study"]["series"]["rr"]["values"]),
        lambda d: d["study"]["series"]["rr"].update(flags=d["study"]["beats"]["labels"]),
        lambda d: d["study"].update(series={}),
        lambda d: d["study"].update(beats=None),
        lambda d: d["study"].update(anonymous="no"),
        lambda d: d["study"]["details"].update(age_years="17"),
        lambda d: d["study"]["details"].update(shoe_size=40),
        lambda d: next(iter(d["fits"].values())).pop("type"),
    ],
)
def test_a_value_out_of_place_is_refused_and_never_coerced(tmp_path, demo, change):
    save_study(tmp_path / "a.spenra", demo.study, demo.fits)
    rewritten(tmp_path / "a.spenra", change)
    with pytest.raises(spenra.InputError, match="damaged"):
        load_study(tmp_path / "a.spenra")


def test_after_a_change_of_rules_a_study_shows_its_saved_numbers_and_says_so(
    tmp_path, change_rules, no_refit
):
    source, path = write_early_beats(tmp_path), tmp_path / "a.spenra"
    before = spenra.analyze(source, max_order=2)
    save_study(path, before.study, before.fits)
    change_rules()
    today = spenra.analyze(source, max_order=2).to_dict()
    assert today["hrv"]["rmssd_ms"] > 1.2 * before.to_dict()["hrv"]["rmssd_ms"]
    assert spenra.analyze(path, reanalyse=True).to_dict() == today

    no_refit()
    reopened = spenra.analyze(path)
    notice, *others = reopened.warnings
    assert reopened.to_dict() | {"warnings": others} == before.to_dict()
    assert f"as Spenra {spenra.__version__} saved them" in notice
    assert "would class 12 of the intervals otherwise" in notice
    assert reopened.study.made_by.artefact_rules["least_ectopic_jump"] == 0.15
    save_study(path, reopened.study, reopened.fits)
    assert spenra.analyze(path).to_dict() == reopened.to_dict()


def test_a_change_of_rules_that_moves_no_beat_needs_no_notice(tmp_path, change_rules):
    before = spenra.analyze(write_lines(tmp_path / "a.txt", rr_ms()), max_order=1)
    save_study(tmp_path / "a.spenra", before.study, before.fits)
    change_rules()
    assert spenra.analyze(tmp_path / "a.spenra").to_dict() == before.to_dict()


def test_a_version_1_study_warns_only_where_its_numbers_were_redone(tmp_path, monkeypatch):
    def redone(path):
        return any("worked out again" in notice.text for notice in load_study(path)[0].notices)

    assert not redone(VERSION_1)
    (unfitted := tmp_path / "a.spenra").write_bytes(VERSION_1.read_bytes())
    rewritten(unfitted, lambda document: document.update(fits={}))
    assert redone(unfitted)
    monkeypatch.setattr(rules, "RULES", replace(rules.RULES, shortest_interval_s=0.65))
    assert "worked out again" in spenra.analyze(VERSION_1).warnings[0]


def test_a_version_1_plain_series_opens(tmp_path):
    def as_series(document):
        document["study"] |= {"data": document["study"]["data"]["times_s"], "segments": []}

    (path := tmp_path / "a.spenra").write_bytes(VERSION_1.read_bytes())
    rewritten(path, as_series)
    study = load_study(path)[0]
    assert (study.quantity, study.beats) == (PLAIN, None)
    assert study.intervals.usable.tolist() == load_study(VERSION_1)[0].beats.times_s.tolist()


def test_a_version_1_study_saved_again_is_the_same_in_todays_format(tmp_path):
    old = spenra.analyze(VERSION_1)
    save_study(tmp_path / "a.spenra", old.study, old.fits)
    again = spenra.analyze(tmp_path / "a.spenra")
    assert again.to_dict() | {"warnings": [old.warnings[0], *again.warnings]} == old.to_dict()


def test_further_series_and_samples_are_saved(tmp_path, demo):
    rr = demo.intervals
    second = Series(PLAIN, rr.beats_s, rr.values**2, rr.flags[::-1].copy(), (Span(1, 2, "flat"),))
    samples = (Sample(10, 200, "Early"), Sample(100, 400, "Across the tilt"))
    study = replace(demo.study, series=demo.study.series | {"plain": second}, samples=samples)
    save_study(tmp_path / "a.spenra", study, {})
    loaded = load_study(tmp_path / "a.spenra")[0]
    assert [type(series) for series in loaded.series.values()] == [Intervals, Series]
    np.testing.assert_array_equal(loaded.series["plain"].usable, second.usable)
    assert (loaded.series["plain"].spans, loaded.samples) == (second.spans, samples)


def test_a_version_1_study_opens_whole(no_refit):
    no_refit(adaptive_too=False)
    result = spenra.analyze(VERSION_1)
    study = result.study
    assert (study.details.name, study.details.notes) == (
        "Simulated Παράδειγμα Пример",
        "Line one\nLine two",
    )
    assert [s.label for s in study.segments if s.kind == "tilt"] == [
        "Tilt 1",
        "After nitroglycerin",
    ]
    edits = study.edits
    kinds = edits.added_s, edits.deleted_s, edits.accepted_s, edits.marked, edits.rulings
    assert [len(kind) for kind in kinds] == [1, 2, 1, 1, 1]
    assert "Nitroglycerin" in [event.label for event in study.events]
    assert (study.settings.max_order, study.settings.window_s, study.settings.multiscale) == (
        6,
        45,
        True,
    )
    assert [(pause.status, pause.ruled) for pause in result.intervals.pauses] == [
        ("signal_loss", True)
    ]
    assert result.fit.mean == pytest.approx(-1.9535490205, abs=1e-9)
    assert (study.settings.estimator, result.to_dict()["adaptive"]["mean"] < -2) == ("fixed", True)
    assert "intervals were too narrow and have been redone" in result.warnings[0]
    fresh = spenra.specific_entropy_rate(result.intervals.usable, result.fit.bandwidths)
    np.testing.assert_allclose(result.fit.entropy_rate, fresh, atol=1e-5)
    rows, losses = oracle.scores(result.intervals.usable, result.fit.bandwidths, 50)
    usual = losses < 10  # the accepted ectopic beat's are beyond what the grid resolves
    np.testing.assert_allclose(result.fit.log_loss[rows][usual], losses[usual], atol=0.01)


def test_a_full_disk_leaves_the_earlier_file_whole(tmp_path, demo, monkeypatch):
    (path := tmp_path / "a.spenra").write_bytes(b"earlier")

    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(spenra.InputError, match="No space left"):
        save_study(path, demo.study, demo.fits)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"earlier"]


SAVER = """
import os, signal, sys
from pathlib import Path
from spenra.errors import InputError
from spenra.studies.saving import load_study, save_study
study, fits = load_study(Path(sys.argv[1]))
os.chdir(sys.argv[2])
{trouble}
try:
    save_study(Path("a.spenra"), study, fits)
except InputError as error:
    sys.exit(str(error))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and permissions")
@pytest.mark.parametrize(
    ("trouble", "status", "message"),
    [
        ("os.fsync = lambda _: os.kill(os.getpid(), signal.SIGKILL)", -9, ""),
        (
            "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999))",
            1,
            "cannot be written",
        ),
        ("os.chmod('.', 0o555); os.geteuid() or os.seteuid(65534)", 1, "cannot be written"),
    ],
    ids=["killed", "no room", "read-only folder"],
)
def test_a_failed_save_leaves_the_earlier_file_whole(tmp_path, trouble, status, message):
    (tmp_path / "a.spenra").write_bytes(b"earlier")
    done = subprocess.run(
        [sys.executable, "-c", SAVER.format(trouble=trouble), VERSION_1, tmp_path],
        capture_output=True,
        text=True,
    )
    tmp_path.chmod(0o700)
    assert done.returncode == status
    assert message in done.stderr
    assert (tmp_path / "a.spenra").read_bytes() == b"earlier"


@pytest.mark.parametrize("name", ["a.txt", "b.txt", "link.spenra"])
def test_a_study_is_never_saved_over_a_recording(tmp_path, name):
    source = write_lines(tmp_path / "a.txt", rr_ms())
    result, before = spenra.analyze(source, max_order=1), source.read_bytes()
    (tmp_path / "link.spenra").symlink_to(source)
    write_lines(tmp_path / "b.txt", rr_ms())
    if not (tmp_path / name).exists():
        pytest.skip("Wine says that it made a symbolic link, and makes none")
    with pytest.raises(spenra.InputError, match="left as it is"):
        save_study(tmp_path / name, result.study, result.fits)
    assert source.read_bytes() == before


def test_a_plain_series_is_saved_too(tmp_path, no_refit):
    result = spenra.analyze(
        write_lines(tmp_path / "a.txt", rr_ms(), "NaN", rr_ms()), kind="series", max_order=2
    )
    save_study(tmp_path / "a.spenra", result.study, result.fits)
    no_refit()
    study, fits = load_study(tmp_path / "a.spenra")
    assert result_dict(analyse(study, Fitter(fits))) == result.to_dict()


def test_a_study_of_format_2_opens_whole_and_with_its_numbers(no_refit):
    no_refit()
    result = spenra.analyze(VERSION_1.with_name("version-2.spenra"))
    data, study = result.to_dict(), result.study
    assert (data["beats"]["excluded"], data["beats"]["edits"]) == (8, 6)
    assert (data["pressure"]["pulses"], data["pressure"]["excluded"]) == (330, 6)
    assert data["adaptive"]["mean"] == pytest.approx(-2.520214, abs=1e-5)
    assert data["entropy"]["mean"] == pytest.approx(-1.877993, abs=1e-5)
    assert (study.samples[0].fixed, study.events[0].means) == (True, "tilt")
    assert (study.details.patient_id, data["pauses"][0]["ruled"]) == ("S-1", True)
    assert (study.source.tracks["pressure"].name, study.events_with_kinds[0].kind) == (
        "pressure_mmhg",
        "posture",
    )
    assert "did not keep its findings" in " ".join(result.warnings)


def test_a_study_of_format_3_opens_whole_and_with_its_findings(no_refit):
    no_refit()
    result = spenra.analyze(VERSION_1.with_name("version-3.spenra"))
    data, study = result.to_dict(), result.study
    assert (data["beats"]["excluded"], data["pressure"]["pulses"]) == (5, 471)
    assert data["adaptive"]["mean"] == pytest.approx(-2.889020, abs=1e-5)
    assert data["entropy"]["mean"] == pytest.approx(-2.721011, abs=1e-5)
    met = [(each["key"], each["value"]) for each in data["verdicts"] if each["status"] == "met"]
    assert met == [("classical_oh", 28)]
    assert [channel["role"] for channel in data["channels"]] == ["beats", "sbp", "dbp", "events"]
    assert [event.kind for event in study.events] == ["posture", "symptom", "posture"]
    assert (study.details.patient_id, study.samples[0].label) == ("S-3", "Late")
    assert "did not keep its findings" not in " ".join(result.warnings)


def test_a_study_of_format_4_opens_whole_and_with_its_conclusion(no_refit):
    no_refit()
    study = spenra.analyze(VERSION_1.with_name("version-4.spenra")).study
    assert (study.details.patient_id, len(study.tracks["pressure"].times_s)) == ("S-3", 471)
    assert vars(study.conclusion) == {
        "response_type": "Orthostatic hypotension",
        "reproduced": "yes",
        "text": "Simulated.",
    }
    assert vars(study.conduct) == {
        "angle_degrees": 70,
        "stopped_for": "symptoms",
        "remarks": "None",
    }


def test_a_study_of_format_5_opens_whole_and_with_its_reflex_tests(no_refit):
    no_refit()
    result = spenra.analyze(VERSION_1.with_name("version-5.spenra"))
    data = result.to_dict()
    valsalva, deep, massage = data["manoeuvres"]  # a second Valsalva was deleted
    assert valsalva["phases"]["IV"]["at_s"] == pytest.approx(223, abs=0.6)  # as it was dragged
    readings = valsalva["ratio"], valsalva["mouth_mmhg"], deep["hr_range_bpm"]
    assert readings == pytest.approx((2, 40, 18), rel=0.02)
    met = {each["key"]: each["limit"] for each in data["verdicts"] if each["status"] == "met"}
    assert (massage["side"], met["carotid_pause"]) == ("right", 3)
    assert met["low_valsalva_ratio"] == 2.1  # that lab's own limit
    assert data["breathing"]["origin"] == "channel"
    assert set(result.study.tracks) > {"stroke_volume", "resistance"}
