import csv
import multiprocessing
import os
import pickle
import signal
import time
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import spenra
from spenra.batch import runners
from spenra.batch.cohort import run_batch
from spenra.batch.discovery import find_recordings, folder_names
from spenra.batch.job import Job, process
from spenra.batch.runners import run_on_pool
from spenra.cli import main
from spenra.studies.lab_notes import remember_meaning
from spenra.studies.request import Request
from spenra.studies.saving import save_study
from spenra.support.progress import silent
from spenra.values.recording import ReadOptions
from tests.core.readers import formats
from tests.making import rr_ms, write_lines, write_tilt

QUICK = Request(settings={"max_order": 2})


@pytest.fixture
def cohort(tmp_path):
    (folder := tmp_path / "cohort").mkdir()
    for seed in range(4):
        write_tilt(folder, f"patient{seed}", seed)
    write_lines(folder / "bad.txt", "nothing here")
    return folder


def table(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_bad_file_stops_nothing_and_a_rerun_skips_what_is_unchanged(cohort):
    out = cohort / "results"
    done = CliRunner().invoke(
        main, ["batch", str(cohort), "--out", str(out), "--jobs", "1", "--max-order", "2"]
    )
    assert (done.exit_code, done.stdout[:35]) == (0, "4 analysed, 0 unchanged, 1 failed. ")
    assert "bad.txt: failed. The file holds no rows of numbers." in done.stderr
    assert [row["reason"] for row in table(out / "failed.csv")] == [
        "The file holds no rows of numbers."
    ]
    rows = table(out / "cohort.csv")
    assert [(row["recording"], row["label"]) for row in rows[:2]] == [
        ("patient0_rr", "Supine 1"),
        ("patient0_rr", "Tilt 1"),
    ]
    assert len(rows) == 12
    assert (out / "cohort.png").is_file()

    write_lines(cohort / "patient1_events.csv", "200,Stand up")
    (out / "patient2_rr/report.pdf").unlink()
    outcomes = run_batch([cohort], out, QUICK, silent, workers=1).outcomes
    assert [outcome.skipped for outcome in outcomes[1:]] == [True, False, False, True]
    assert table(out / "cohort.csv")[:3] == rows[:3]


def test_a_record_counts_once_and_clashing_names_stay_apart(tmp_path):
    for folder in (tmp_path / "x", tmp_path / "y"):
        folder.mkdir()
        formats.wfdb_record(folder)
    formats.bids(tmp_path)
    paths = find_recordings([tmp_path, tmp_path / "x/a.dat"], tmp_path / "out")
    assert folder_names(paths, [False] * 3) == ["sub-1_physio", "x-a-hea", "y-a-hea"]


def test_an_anonymous_batch_names_no_file(cohort, tmp_path):
    run_batch(
        [cohort / "patient0_rr.csv", cohort / "bad.txt"],
        tmp_path / "out",
        Request(anonymous=True),
        silent,
        workers=1,
    )
    for path in (tmp_path / "out").rglob("*"):
        assert (
            b"patient0" not in (path.read_bytes() if path.is_file() else b"") + path.name.encode()
        )
    assert [row["file"] for row in table(tmp_path / "out/failed.csv")] == [""]


def test_a_renumbered_folder_holds_only_its_new_patient(tmp_path):
    (folder := tmp_path / "in").mkdir()
    request, out = replace(QUICK, anonymous=True), tmp_path / "out"

    def holding(name):
        run_batch([folder], out, request, silent, workers=1)
        return sorted(path.parent.name[-1] for path in out.glob(f"*/{name}"))

    write_tilt(folder, "c")
    assert holding("findings.csv") == ["1"]
    write_lines(folder / "b.txt", rr_ms(50))
    assert holding("findings.csv") == ["2"]
    (out / "recording-001/mine.txt").write_text("notes")
    write_lines(folder / "b.txt", "now unreadable")
    assert holding("result.json") == ["2"]
    (folder / "b.txt").unlink()
    assert holding("result.json") == holding("mine.txt") == ["1"]
    assert not (out / "recording-002").exists()


def test_a_study_beside_its_recording_stands_for_it(tmp_path):
    path, out = write_tilt(tmp_path), tmp_path / "out"

    def batch(*flags):
        arguments = ["batch", tmp_path, "--out", out, "--jobs", 1, "--max-order", 1, *flags]
        done = CliRunner().invoke(main, list(map(str, arguments)))
        return done.stderr, {(row["recording"], row["kind"]) for row in table(out / "cohort.csv")}

    result = spenra.analyze(path, segments="stand:0:200", max_order=1)
    save_study(tmp_path / "tilt_rr.spenra", result.study, result.fits)
    told, rows = batch("--unit", "ms")
    assert "tilt_rr.spenra is a study of tilt_rr.csv, so only the study" in told
    assert rows == {("tilt_rr", "stand")}
    write_tilt(tmp_path, seed=5)  # the device wrote the next patient under the same name
    assert len({recording for recording, _ in batch()[1]}) == 2


def test_a_worker_that_dies_while_idle_stops_nothing(cohort, tmp_path):
    def kill_it():
        for child in multiprocessing.active_children():
            child.kill()
            child.join()
        time.sleep(0.3)  # until its pool has noticed

    jobs = [Job(cohort / "bad.txt", tmp_path / "out", QUICK, "a4")] * 2
    errors = []
    for _, outcome in run_on_pool(jobs, 1, lambda: None):
        errors.append(outcome.error)
        kill_it()
    assert errors == ["The file holds no rows of numbers."] * 2


def local_cluster(folder, workers):
    return pytest.importorskip("distributed").LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        local_directory=folder,
        silence_logs=50,
    )


def test_a_cluster_finds_events_given_by_a_relative_path(tmp_path, monkeypatch):
    path = write_lines(tmp_path / "a.txt", rr_ms(60))
    write_lines(tmp_path / "notes.csv", "20,Stand up")
    with local_cluster(tmp_path, 1) as cluster:
        monkeypatch.chdir(tmp_path)
        request = replace(QUICK, options=ReadOptions(events="notes.csv"))
        (outcome,) = run_batch(
            [path], Path("out"), request, silent, scheduler=cluster.scheduler_address
        ).outcomes
    assert [row["kind"] for row in outcome.rows] == ["supine", "stand"]


def test_a_cluster_with_no_workers_is_told_of_and_then_given_up(cohort, tmp_path, monkeypatch):
    monkeypatch.setattr(runners, "_WORKER_RESTART_S", 0.1)
    monkeypatch.setattr(runners, "_LONGEST_WITHOUT_WORKERS_S", 1)
    with local_cluster(tmp_path, 0) as cluster:
        arguments = ["batch", cohort, "--out", tmp_path, "--scheduler", cluster.scheduler_address]
        done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 2
    assert "no workers. Waiting" in done.stderr
    assert "has had no workers for 1 s" in done.stderr


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_the_pool_and_dask_give_the_same_table_though_a_worker_is_killed(cohort, tmp_path):
    distributed = pytest.importorskip("distributed")

    def killer(victim):
        killed = []

        def kill(job, outcome):
            if outcome.rows and not killed:
                killed.append(victim())
                os.kill(killed[0], signal.SIGKILL)

        return kill, killed

    kill, killed = killer(lambda: multiprocessing.active_children()[0].pid)
    run_batch([cohort], tmp_path / "pool", QUICK, silent, workers=2, on_outcome=kill)
    assert killed
    with (
        local_cluster(tmp_path, 2) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids = client.run(os.getpid)
        kill, killed = killer(
            lambda: pids[next(worker for worker, tasks in client.processing().items() if tasks)]
        )
        run_batch(
            [cohort],
            tmp_path / "dask",
            QUICK,
            silent,
            scheduler=cluster.scheduler_address,
            on_outcome=kill,
        )
    assert killed
    assert len(table(tmp_path / "dask/cohort.csv")) == 12
    assert (tmp_path / "dask/cohort.csv").read_bytes() == (
        tmp_path / "pool/cohort.csv"
    ).read_bytes()


def test_a_job_carries_the_labs_notes_to_a_worker_that_has_none(tmp_path, monkeypatch):
    path = write_lines(tmp_path / "a.txt", rr_ms(60))
    write_lines(tmp_path / "a_events.csv", "20,Position B")
    remember_meaning("Position B", "tilt")
    job = pickle.dumps(Job(path, tmp_path / "out", QUICK, "a4"))
    monkeypatch.setenv("SPENRA_LAB", str(tmp_path / "elsewhere"))
    assert [row["kind"] for row in process(pickle.loads(job)).rows] == ["supine", "tilt"]


def test_workers_use_no_more_threads_than_were_allowed(cohort, tmp_path, monkeypatch):
    def stop(workers, context, set_up, arguments):
        raise ZeroDivisionError(*arguments)

    monkeypatch.setattr(runners, "core_count", lambda: 16)
    monkeypatch.setattr(runners, "ProcessPoolExecutor", stop)
    monkeypatch.setenv("SPENRA_THREADS", "3")
    with pytest.raises(ZeroDivisionError, match="3"):
        next(run_on_pool([Job(cohort, tmp_path, QUICK, "a4")], 2, lambda: None))
