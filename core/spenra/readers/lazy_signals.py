"""Stand-ins for arrays of samples that are too large to hold, or that have holes."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spenra.errors import InputError
from spenra.support.arrays import Floats, Ints
from spenra.values.recording import Samples, Signal

_SECONDS_AT_ONCE = 600.0
_BLOCK = 2**17
_BLOCKS_KEPT = 16  # 8 MiB; a tilt test is then read once, and not for each pass over it


class LazySamples:
    """Reads blocks as they are asked for, and keeps the last few so that scrolling is smooth."""

    def __init__(self, length: int, read: Callable[[int, int], NDArray[Any]]) -> None:
        self._length = length

        @lru_cache(maxsize=_BLOCKS_KEPT)
        def block(start: int) -> NDArray[np.float32]:
            try:
                return np.asarray(read(start, min(length, start + _BLOCK)), np.float32)
            except InputError:
                raise
            except Exception as error:  # each library fails in its own way on a damaged file
                raise InputError("The signal is damaged, and cannot be read.") from error

        self._block = block

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: slice, /) -> NDArray[np.float32]:
        first, last, _ = index.indices(self._length)
        starts = range(first - first % _BLOCK, last, _BLOCK)
        parts = [self._block(start)[max(0, first - start) : last - start] for start in starts]
        return np.concatenate(parts) if first < last else np.empty(0, np.float32)


class WatchedSamples:
    """Refuses to read once a file has changed, since it may then hold another patient."""

    def __init__(self, samples: Samples, files: Sequence[Path]) -> None:
        self._samples, self._stamps = samples, {file: _stamp(file) for file in files}

    def __len__(self) -> int:
        return len(self._samples)

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        for file, stamp in self._stamps.items():
            if _stamp(file) != stamp:
                raise InputError(
                    "The recording's file has changed or gone since it was opened, so its signal "
                    "cannot be shown."
                )
        return self._samples[index]


def _stamp(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = file.stat()
        return status.st_size, status.st_mtime_ns
    return None


class SpacedSamples:
    """Samples with NaN put between them: the run from `breaks[i]` on starts at `starts[i]`."""

    def __init__(self, packed: Samples, breaks: Ints, starts: Ints) -> None:
        self._packed, self._breaks, self._starts = packed, breaks, starts
        self._ends = starts + np.diff(breaks, append=len(packed))

    def __len__(self) -> int:
        return int(self._ends[-1])

    def __getitem__(self, index: slice, /) -> NDArray[np.float32]:
        first, last, _ = index.indices(len(self))
        out = np.full(max(0, last - first), np.nan, np.float32)
        for run in range(np.searchsorted(self._ends, first), np.searchsorted(self._starts, last)):
            low, high = max(first, self._starts[run]), min(last, self._ends[run])
            shift = self._breaks[run] - self._starts[run]
            if low < high:
                out[low - first : high - first] = self._packed[int(low + shift) : int(high + shift)]
        return out


def spaced(packed: Samples, breaks: Ints, starts: Ints) -> Samples:
    return SpacedSamples(packed, breaks, starts) if len(breaks) > 1 else packed


class _DelayedSamples(SpacedSamples):
    def __init__(self, stored: Samples, count: int) -> None:
        self.stored, self.count = stored, count
        if count < 0:
            super().__init__(stored, np.array([min(-count, len(stored))]), np.array([0]))
        else:
            super().__init__(stored, np.array([0, 0]), np.array([0, count]))


def delayed(signal: Signal, by_s: float) -> Signal:
    """With NaN before it, or with its start cut off. A later delay brings that start back."""
    count, stored = round(by_s * signal.fs), signal.samples
    if isinstance(stored, _DelayedSamples):
        count, stored = count + stored.count, stored.stored
    return replace(signal, samples=_DelayedSamples(stored, count) if count else stored)


class ConvertedSamples:
    """Samples that pass through a function as they are read."""

    def __init__(self, stored: Samples, convert: Callable[[NDArray[Any]], NDArray[Any]]) -> None:
        self._stored, self._convert = stored, convert

    def __len__(self) -> int:
        return len(self._stored)

    def __getitem__(self, index: slice, /) -> NDArray[Any]:
        return self._convert(self._stored[index])


def converted(signal: Signal, convert: Callable[[NDArray[Any]], NDArray[Any]]) -> Signal:
    return replace(signal, samples=ConvertedSamples(signal.samples, convert))


def block_means(signal: Signal, fs: float) -> Floats:
    """The signal at a low rate, as the mean of each step. It is read a few minutes at a time."""
    times_s = np.arange(round(signal.duration_s * fs)) / fs
    means, size = np.full(len(times_s), np.nan), max(1, round(signal.fs / fs))
    at_once = round(_SECONDS_AT_ONCE * fs)
    for at in range(0, len(times_s), at_once):
        own_s = times_s[at : at + at_once]
        first = max(0, int((own_s[0] - 1) * signal.fs))
        samples = np.asarray(signal.samples[first : int((own_s[-1] + 1) * signal.fs)], float)
        if len(blocks := samples[: len(samples) // size * size].reshape(-1, size)):
            middles_s = (first + size * np.arange(len(blocks)) + (size - 1) / 2) / signal.fs
            means[at : at + at_once] = np.interp(own_s, middles_s, blocks.mean(axis=1))
    return means
