"""One true series, written in every way that loggers write it."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from spenra.readers.opening import read_recording
from spenra.values.recording import ReadOptions
from tests.core.readers import formats
from tests.making import rr_ms, write_lines

UNITS = {"ms": 1000, "s": 1, "1024ths": 1024, "256ths": 256}  # by how many make a second
STAMPS = ("exact", "starts", "whole seconds", "arrivals", "stepping back")
CLOCKS = {
    "elapsed": lambda at, start: f"{(at - start).total_seconds():.3f}",
    "epoch": lambda at, _: f"{(at - datetime(1970, 1, 1)).total_seconds() * 1000:.0f}",
    "clock": lambda at, _: f"{at:%H:%M:%S.%f}"[:-3],
    "iso": lambda at, _: at.isoformat(timespec="milliseconds"),
    "day first": lambda at, _: f"{at:%d.%m.%Y %H:%M:%S.%f}"[:-3],
    "month first": lambda at, _: f"{at:%m/%d/%Y %H:%M:%S.%f}"[:-3],
}
PACKINGS = ("a row each", "a cell", "trailing cells", "numbered columns", "long")


def stamped(ends_s, rr_s, kind, rng):
    if kind == "arrivals":  # packets, about one a second, each a little late
        late_s = rng.uniform(0, 0.4, int(ends_s[-1]) + 2)
        return np.ceil(ends_s) + late_s[np.ceil(ends_s).astype(int)]
    if kind == "stepping back":
        return ends_s + 2.6 * (np.arange(len(ends_s)) < rng.integers(3, 30))
    return {"exact": ends_s, "starts": ends_s - rr_s, "whole seconds": np.floor(ends_s)}[kind]


def lines_of(stamps, values, packing):
    if packing == "a row each":
        return ["time,rr", *(f"{stamp},{v}" for stamp, v in zip(stamps, values, strict=True))]
    if packing == "long":
        rows = zip(stamps, values, strict=True)
        return [line for stamp, v in rows for line in (f"{stamp};HR;71", f"{stamp};RR;{v}")]
    packets = {}
    for stamp, value in zip(stamps, values, strict=True):
        packets.setdefault(stamp, []).append(value)
    if packing == "a cell":
        return ["time,rr,hr", *(f'{stamp},"{" ".join(own)}",71' for stamp, own in packets.items())]
    if packing == "trailing cells":
        return ["time,hr,rr", *(",".join((stamp, "71", *own)) for stamp, own in packets.items())]
    rows = (",".join([stamp, *own, "", ""][:4]) for stamp, own in packets.items())
    return ["time,RR1,RR2,RR3", *rows]


@pytest.mark.parametrize("seed", range(120))
def test_any_mix_gives_back_the_intervals_and_only_the_true_gaps(tmp_path, seed):
    rng = np.random.default_rng(seed)
    unit, kind, clock, packing = (
        rng.choice(list(choices)) for choices in (UNITS, STAMPS, CLOCKS, PACKINGS)
    )
    scale = max(UNITS[unit], 1000 * (unit == "s"))
    rr_s = np.round(rr_ms(500, seed, rng.uniform(550, 1100)) / 1000 * scale) / scale
    ends_s, kept = np.cumsum(rr_s), np.ones(len(rr_s), bool)
    fewest_lost = 1 if kind in ("exact", "starts") else 8
    dropouts = [(first, first + rng.integers(fewest_lost, 60)) for first in (130, 330)]
    dropouts = dropouts[: rng.integers(3)]
    for first, last in dropouts:
        kept[first:last] = False
    start = datetime(2024, 3, 1, 23, 57, 30) if rng.random() < 0.5 else datetime(2024, 5, 6, 10)
    moments = (start + timedelta(seconds=s) for s in stamped(ends_s, rr_s, kind, rng)[kept])
    stamps = [CLOCKS[clock](moment, start) for moment in moments]
    values = [f"{value:g}" for value in np.round(rr_s[kept] * UNITS[unit], 3)]
    path = write_lines(tmp_path / "log.csv", lines_of(stamps, values, packing))

    beats = read_recording(path, ReadOptions()).beats
    is_gap = np.isin(beats.times_s[:-1], [span.start_s for span in beats.spans])
    assert np.diff(beats.times_s)[~is_gap] == pytest.approx(rr_s[kept], abs=1e-6)
    assert np.flatnonzero(is_gap).tolist() == [
        kept[:first].sum() + earlier for earlier, (first, _) in enumerate(dropouts)
    ]
    lost_s = [rr_s[first:last].sum() for first, last in dropouts]
    assert np.diff(beats.times_s)[is_gap] == pytest.approx(lost_s, abs=0.7)


@pytest.mark.parametrize("records", ["every second", "sparse", "paused", "relative", "apart"])
def test_a_fit_files_records_show_only_a_true_dropout(tmp_path, records):
    rr = rr_ms(400)
    ends_s = np.cumsum(rr) / 1000
    seconds = np.arange(int(ends_s[-1]) - 20)
    if records == "sparse":
        seconds = np.cumsum(np.random.default_rng(0).integers(1, 12, 50))
    if records == "paused":
        seconds = seconds[(seconds < 40) | (seconds > 120)]
    messages = [(s, None) for s in seconds]
    messages += [(t + 1e4 * (records == "apart"), v) for t, v in zip(ends_s, rr, strict=True)]
    lost = set() if records == "apart" else set(ends_s[200:230])
    messages = sorted((m for m in messages if m[0] not in lost), key=lambda message: message[0])
    path = formats.fit(tmp_path, messages, first_s=500 if records == "relative" else 10**9)
    beats = read_recording(path, ReadOptions()).beats
    holes_s = [span.end_s - span.start_s for span in beats.spans]
    assert holes_s == pytest.approx([rr[200:230].sum() / 1000] if lost else [], abs=1)
    assert len(beats.times_s) - 1 == 400 - len(lost) + len(holes_s)


def test_a_change_of_zone_is_no_gap(tmp_path):
    rr = rr_ms(200)
    moments = [datetime(2024, 3, 31, 0, 59) + timedelta(milliseconds=int(t)) for t in rr.cumsum()]
    ahead = [2 if moment.hour else 1 for moment in moments]
    rows = (
        f"{moment + timedelta(hours=hours):%Y-%m-%dT%H:%M:%S.%f}+0{hours}:00,{value}"
        for moment, hours, value in zip(moments, ahead, rr, strict=True)
    )
    recording = read_recording(write_lines(tmp_path / "a.csv", "time,rr", rows), ReadOptions())
    assert np.diff(recording.beats.times_s) * 1000 == pytest.approx(rr)


def test_a_blank_row_beside_whole_seconds_is_a_gap_only_if_a_beat_was_lost(tmp_path):
    rr = rr_ms(300, mean=1150)
    by_second = dict(zip(rr.cumsum() // 1000, map(str, rr), strict=True))
    for lost, gaps in ((None, 0), (rr[:150].sum() // 1000, 1)):
        cells = (by_second.get(s, "") if s != lost else "NaN" for s in range(max(by_second) + 1))
        rows = (
            f"10:{second // 60:02}:{second % 60:02},{cell}" for second, cell in enumerate(cells)
        )
        recording = read_recording(write_lines(tmp_path / "a.csv", "time,rr", rows), ReadOptions())
        assert len(recording.beats.spans) == gaps
