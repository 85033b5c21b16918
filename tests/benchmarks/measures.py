"""The standard measures beside NeuroKit2's."""

import warnings

import neurokit2
import numpy as np

import spenra
from spenra.hrv.dfa import LONG_BOXES, SHORT_BOXES
from tests.shared_data import SHARED

NAMES = {
    "mean_rr_ms": "MeanNN", "sdnn_ms": "SDNN", "rmssd_ms": "RMSSD", "pnn50_pct": "pNN50",
    "triangular_index": "HTI", "sd1_ms": "SD1", "sd2_ms": "SD2",
}  # fmt: skip


def neurokit_measures(rr_ms):
    times = np.cumsum(rr_ms) / 1000
    given = {"RRI": rr_ms, "RRI_Time": times}
    table = (
        neurokit2.hrv_time(given).iloc[0].to_dict()
        | neurokit2.hrv_nonlinear(given).iloc[0].to_dict()
    )
    values = {key: table[f"HRV_{name}"] for key, name in NAMES.items()}
    tolerance = 0.2 * rr_ms.std(ddof=1)
    values["apen"] = neurokit2.entropy_approximate(rr_ms, dimension=2, tolerance=tolerance)[0]
    values["sampen"] = neurokit2.entropy_sample(rr_ms, dimension=2, tolerance=tolerance)[0]
    for key, boxes in (("dfa_alpha1", SHORT_BOXES), ("dfa_alpha2", LONG_BOXES)):
        values[key] = neurokit2.fractal_dfa(rr_ms, scale=np.array(boxes), overlap=False)[0]
    return values


def neurokit_bands(rr_ms):
    """Three half-overlapping windows, as Spenra takes for just under 10 minutes."""
    times, values = np.cumsum(rr_ms) / 1000, {}
    even = neurokit2.signal_interpolate(
        times, rr_ms, np.arange(times[0], times[-1], 0.25), method="cubic"
    )
    window_s = len(even) // 4 * 2 / 4
    spectrum = neurokit2.signal_psd(
        even, sampling_rate=4, method="welch", normalize=False, window=window_s
    )
    for key, low, high in (("lf_ms2", 0.04, 0.15), ("hf_ms2", 0.15, 0.4)):
        grid = np.linspace(low, high, 500)
        values[key] = np.trapezoid(np.interp(grid, spectrum["Frequency"], spectrum["Power"]), grid)
    return values


def against_neurokit():
    """On stretches of the tilt records that last just under 10 minutes and have no exclusion."""
    apart = {}
    for path in sorted((SHARED / "data/tilt").glob("*_rr.csv")):
        stretches = [("other", start, start + 590) for start in range(0, 3000, 600)]
        result = spenra.analyze(path, max_order=1, segments=stretches)
        for summary in result.segments:
            rr_ms = (1000 * summary.take(result.intervals.usable)).round(6)
            if np.isfinite(rr_ms).all():
                with warnings.catch_warnings(action="ignore"):
                    for key, theirs in (neurokit_measures(rr_ms) | neurokit_bands(rr_ms)).items():
                        share = abs(summary.values[key] - theirs) / max(theirs, 1e-9)
                        apart.setdefault(key, []).append(share)
    for key, shares in apart.items():
        print(
            f"{key}: at most {100 * max(shares):.3f}% from NeuroKit2 over {len(shares)} stretches"
        )


if __name__ == "__main__":
    against_neurokit()
