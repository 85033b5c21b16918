import csv
import multiprocessing
import os
import signal

import pytest
from click.testing import CliRunner

from spenra.batch.cohort import run_batch
from spenra.batch.discovery import find_recordings, folder_names
from spenra.cli import main
from spenra.studies.request import Request
from spenra.support.progress import silent
from tests.core.readers import formats
from tests.making import write_lines, write_tilt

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
    outcomes = run_batch([cohort], out, QUICK, silent, workers=1)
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
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=tmp_path,
            silence_logs=50,
        ) as cluster,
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
