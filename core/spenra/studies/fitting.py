"""The costly stages, each done once for a given input."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from spenra.entropy.estimator import estimate, evaluate
from spenra.entropy.fit import EntropyFit
from spenra.entropy.multiscale import multiscale_entropy_rate
from spenra.entropy.selection import select
from spenra.errors import InputError
from spenra.studies.study import Settings
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.intervals import Intervals


@dataclass(frozen=True, eq=False)
class FittedArray:
    """The numbers that an extension's fits gave."""

    values: Floats


Fitted = EntropyFit | FittedArray
Fits = Mapping[str, Fitted]
"""Results of fitting, by a digest of all that went into each. A study file stores these."""

SCALES = 5

_KEPT_BYTES = 200 * 2**20
_Value = TypeVar("_Value", bound=Fitted)


class Fitter:
    """Remembers recent fits, so that an undo or a moved marker costs none. For one thread."""

    def __init__(self, known: Fits | None = None) -> None:
        self._known: OrderedDict[str, Fitted] = OrderedDict(known or {})
        self.used: dict[str, Fitted] = {}

    def fit(
        self,
        intervals: Intervals,
        settings: Settings,
        progress: Progress,
        on_scores: Callable[[tuple[float, ...]], None] | None = None,
    ) -> EntropyFit:
        """Another order, or the in-sample entropy, reuses the bandwidths."""
        key, x = _fit_key(intervals, settings), intervals.usable

        def compute() -> EntropyFit:
            for other, fit in self._known.items():
                if isinstance(fit, EntropyFit) and _same_search(key, other):
                    selection = fit._selection
                    break
            else:
                selection = select(
                    x,
                    settings.max_order,
                    settings.half_block,
                    step=intervals.step,
                    exact=settings.exact,
                    progress=progress,
                    on_scores=on_scores,
                )
            return evaluate(x, selection, settings.order, settings.leave_out, progress)

        return self._once(key, compute)

    def own_fit(
        self, x: Floats, step_s: float | None, settings: Settings, progress: Progress
    ) -> Floats:
        """The mean entropy and then the bandwidths of a fit to `x` alone; empty if too short."""

        def compute() -> FittedArray:
            try:
                fit = estimate(
                    x, *_model(settings), step=step_s, exact=settings.exact, progress=progress
                )
            except InputError:
                return FittedArray(np.empty(0))
            return FittedArray(np.r_[fit.mean, fit.bandwidths])

        return self._once(
            _digest("own", x, step_s, *_model(settings), settings.exact), compute
        ).values

    def multiscale(self, x: Floats, settings: Settings, progress: Progress) -> Floats:
        return self._once(
            _digest("multiscale", x, *_model(settings), settings.exact),
            lambda: FittedArray(
                multiscale_entropy_rate(
                    x, SCALES, *_model(settings), exact=settings.exact, progress=progress
                )
            ),
        ).values

    def _once(self, key: str, compute: Callable[[], _Value]) -> _Value:
        value = self._known.pop(key) if key in self._known else compute()
        self._known[key] = self.used[key] = value
        while sum(map(_size, self._known.values())) > _KEPT_BYTES and len(self._known) > len(
            self.used
        ):
            self._known.popitem(last=False)
        return cast(_Value, value)


def holds_search(fits: Fits, intervals: Intervals, settings: Settings) -> bool:
    """Whether one of `fits` was made from these very intervals, at whatever order."""
    return any(_same_search(key, _fit_key(intervals, settings)) for key in fits)


def _same_search(key: str, other: str) -> bool:
    return key.partition(":")[0] == other.partition(":")[0]


def _model(settings: Settings) -> tuple[int, int, int | None]:
    return settings.max_order, settings.half_block, settings.leave_out


def _fit_key(intervals: Intervals, settings: Settings) -> str:
    search = intervals.step, settings.max_order, settings.half_block, settings.exact
    return f"{_digest('fit', intervals.usable, *search)}:{settings.order}:{settings.leave_out}"


def _digest(stage: str, x: Floats, *settings: float | None) -> str:
    numbers = np.r_[x, [-1.0 if value is None else float(value) for value in settings]]
    canonical = np.nan_to_num(numbers, nan=np.inf).astype("<f8")  # NaN has many spellings
    return f"{stage}-{hashlib.sha256(canonical).hexdigest()[:32]}"


def _size(value: Fitted) -> int:
    return 3 * value.entropy_rate.nbytes if isinstance(value, EntropyFit) else value.values.nbytes
