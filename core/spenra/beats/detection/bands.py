"""Filters a stretch of ECG into the traces that detection works on."""

from dataclasses import dataclass

import numpy as np

from spenra.support.arrays import Floats, Singles
from spenra.support.compiling import compiled

# Centre in Hz and width in seconds of three Gabor filters. Wide beats live in the first, ordinary
# ones in the second, and the third stays clear of electrode motion.
_BANDS = ((7.0, 0.045), (14.0, 0.028), (26.0, 0.018))
_SHARP_S, _BASELINE_S = 0.008, 0.035
_LOWEST_RATE = 180.0
_RUN = 2048


@dataclass(frozen=True, eq=False)
class Traces:
    """Zero-phase traces at a working rate of at most 360 Hz."""

    rate: float
    start_s: float  # the time of sample 0, from the start of the stretch
    envelopes: Singles  # one row a band
    shape: Singles  # about 4 to 20 Hz; its peaks time the beats

    @property
    def duration_s(self) -> float:
        return len(self.shape) / self.rate

    def envelope_at(self, band: int, times_s: Floats) -> Singles:
        index = np.round((times_s - self.start_s) * self.rate).astype(int)
        return self.envelopes[band].take(index, mode="clip")


def filter_bands(ecg: Floats, fs: float) -> Traces:
    """`ecg` holds no NaN. Its scale and offset make no difference."""
    factor = max(1, int(fs // _LOWEST_RATE))
    rate = fs / factor
    margin = round(4 * _BANDS[0][1] * rate)
    ecg = ecg[: len(ecg) // factor * factor]
    length, middle = len(ecg) // factor, ecg.mean()
    extent = max(ecg.max() - middle, middle - ecg.min()) or 1.0
    padded = np.empty(length + 2 * margin, np.float32)
    _thin(np.ascontiguousarray(ecg), factor, middle, extent, padded[margin:-margin])
    padded[:margin], padded[-margin:] = padded[margin], padded[-margin - 1]

    def apply(taps: Floats, out: Singles) -> Singles:
        out[:] = 0
        _convolve(padded[margin - len(taps) // 2 :], taps.astype(np.float32), out)
        return out

    # One block for all, since fresh memory costs as much as the filtering.
    traces = np.empty((len(_BANDS) + 1, length), np.float32)
    envelopes, shape = traces[:-1], traces[-1]
    for envelope, (hertz, width) in zip(envelopes, _BANDS, strict=True):
        t, bell = _bell(width, width, rate)
        even, odd = np.cos(2 * np.pi * hertz * t), np.sin(2 * np.pi * hertz * t)
        _magnitude(apply(bell * (even - bell @ even), envelope), apply(bell * odd, shape))
    apply(_bell(_SHARP_S, _BASELINE_S, rate)[1] - _bell(_BASELINE_S, _BASELINE_S, rate)[1], shape)
    return Traces(rate, (factor - 1) / 2 / fs, envelopes, shape)


def _bell(width_s: float, extent_s: float, rate: float) -> tuple[Floats, Floats]:
    reach = round(3.2 * extent_s * rate)
    t = np.arange(-reach, reach + 1) / rate
    bell = np.exp(-0.5 * (t / width_s) ** 2)
    return t, bell / bell.sum()


@compiled
def _thin(values: Floats, factor: int, middle: float, extent: float, out: Singles) -> None:
    """The mean of each `factor` values, scaled to lie within 1 of zero."""
    gain = 1 / (extent * factor)
    for index in range(len(out)):
        total = 0.0
        for value in values[index * factor : (index + 1) * factor]:
            total += value - middle
        out[index] = total * gain


@compiled
def _magnitude(real: Singles, imaginary: Singles) -> None:
    """In place of the real part."""
    for index in range(len(real)):
        real[index] = np.sqrt(real[index] * real[index] + imaginary[index] * imaginary[index])


@compiled
def _convolve(signal: Singles, taps: Singles, out: Singles) -> None:
    """`np.correlate` is slow for filters this short."""
    for first in range(0, len(out), _RUN):
        run = out[first : first + _RUN]
        fours = len(taps) // 4 * 4
        for tap in range(0, fours, 4):  # four taps a pass, since storing is what takes the time
            source = signal[first + tap :]
            a, b, c, d = taps[tap], taps[tap + 1], taps[tap + 2], taps[tap + 3]
            for at in range(len(run)):
                run[at] += (
                    a * source[at] + b * source[at + 1] + c * source[at + 2] + d * source[at + 3]
                )
        for tap in range(fours, len(taps)):
            source, weight = signal[first + tap :], taps[tap]
            for index in range(len(run)):
                run[index] += weight * source[index]
