"""The costly stages, each done once for a given input."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar, cast

import numpy as np

from spenra.entropy.adaptive.estimator import fit_adaptive
from spenra.entropy.adaptive.fit import AdaptiveFit
from spenra.entropy.checking import as_series
from spenra.entropy.estimation import estimate
from spenra.entropy.fit import EntropyFit, Fit
from spenra.entropy.fixed import evaluate
from spenra.entropy.multiscale import multiscale_entropy_rate
from spenra.entropy.selection import select
from spenra.entropy.widening import Widening, find_widening
from spenra.errors import InputError
from spenra.studies.fit_store import FitStore, same_search, search_of
from spenra.studies.study import Settings
from spenra.support.arrays import Floats
from spenra.support.progress import Progress
from spenra.values.measures import FIXED, Estimator
from spenra.values.series import RR, Series


@dataclass(frozen=True, eq=False)
class FittedArray:
    """The numbers that an extension's fits gave."""

    values: Floats


@dataclass(frozen=True)
class Models:
    """Both estimators' fits to one series."""

    fixed: EntropyFit
    adaptive: AdaptiveFit
    widening: Widening  # of the fixed one's k0

    def by(self, estimator: Estimator) -> EntropyFit | AdaptiveFit:
        return self.fixed if estimator is FIXED else self.adaptive


Fitted = EntropyFit | AdaptiveFit | Widening | FittedArray
Fits = Mapping[str, Fitted]
"""Results of fitting, by a digest of all that went into each. A study file stores these."""

SCALES = 5

_SECOND_SERIES_ORDER = 5  # calibrations break such a series too often for a longer past

_ARRAYS_IN_FIXED, _ARRAYS_IN_ADAPTIVE = 4, 11  # of one number a value
_Value = TypeVar("_Value", bound=Fitted)


class Fitter:
    """Fits for one thread, through a store that others may share. `used` is what it has given."""

    def __init__(self, known: Fits | FitStore[Fitted] | None = None) -> None:
        self.store = known if isinstance(known, FitStore) else FitStore(known or {}, _size)
        self.used: dict[str, Fitted] = {}

    def searches_for(self, series: Series, settings: Settings) -> dict[str, Fitted]:
        """What is known that would spare a fit with these settings its searches."""
        search = search_of(fit_key(series, settings))
        # The adaptive fit's and the widening's keys are the fixed one's with a prefix.
        return {key: fit for key, fit in self.store.known().items() if search in key}

    def fit(
        self,
        series: Series,
        settings: Settings,
        progress: Progress,
        on_scores: Callable[[tuple[float, ...]], None] | None = None,
    ) -> Models:
        """Another order, or the in-sample entropy, reuses both searches."""
        key, x = fit_key(series, settings), series.usable

        def fit_fixed() -> EntropyFit:
            if earlier := self._from_same_search(key, EntropyFit):
                selection = earlier._selection
            else:
                selection = select(
                    x,
                    settings.max_order,
                    settings.half_block,
                    step=series.step,
                    exact=settings.exact,
                    progress=progress,
                    on_scores=on_scores,
                )
            return evaluate(x, selection, settings.order, settings.leave_out, progress)

        def fit_the_adaptive() -> AdaptiveFit:
            earlier = self._from_same_search(f"adaptive-{key}", AdaptiveFit)
            scores = earlier._scores if earlier else None
            return fit_adaptive(
                x,
                fixed._selection,
                settings.order,
                settings.leave_out,
                progress,
                scores,
                may_mix=series.quantity is not RR,
            )

        fixed = self._once(key, fit_fixed, progress)
        adaptive = self._once(f"adaptive-{key}", fit_the_adaptive, progress)
        widening = self._once(
            f"widening-{key}", lambda: find_widening(x, fixed, progress), progress
        )
        return Models(fixed, adaptive, widening)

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
            assert isinstance(fit, EntropyFit)
            return FittedArray(np.r_[fit.mean, fit.bandwidths])

        return self._once(
            _digest("own", x, step_s, *_model(settings), settings.exact), compute, progress
        ).values

    def entropy_of(self, x: Floats, settings: Settings, progress: Progress) -> Floats:
        """The adaptive entropy rate of a second series, held out; all NaN if it is too short."""

        def compute() -> FittedArray:
            try:
                selection = select(
                    as_series(x), *model[:2], step=None, exact=False, progress=progress
                )
                fit = fit_adaptive(x, selection, None, model[2], progress, may_mix=False)
            except InputError:
                return FittedArray(np.full(len(x), np.nan))
            return FittedArray(fit.entropy_rate)

        model = (
            min(settings.max_order, _SECOND_SERIES_ORDER),
            settings.half_block,
            settings.half_block,
        )
        return self._once(_digest("second", x, *model), compute, progress).values

    def multiscale(self, x: Floats, settings: Settings, progress: Progress) -> Floats:
        return self._once(
            _digest("multiscale", x, *_model(settings), settings.exact),
            lambda: FittedArray(
                multiscale_entropy_rate(
                    x, SCALES, *_model(settings), exact=settings.exact, progress=progress
                )
            ),
            progress,
        ).values

    def _from_same_search(self, key: str, kind: type[_Value]) -> _Value | None:
        alike = (fit for other, fit in self.store.known().items() if same_search(key, other))
        return next((fit for fit in alike if isinstance(fit, kind)), None)

    def _once(self, key: str, compute: Callable[[], _Value], progress: Progress) -> _Value:
        value = self.store.once(key, compute, lambda: progress("Waiting for the fit", 0.0))
        self.used[key] = value
        return cast(_Value, value)


def _model(settings: Settings) -> tuple[int, int, int | None]:
    return settings.max_order, settings.half_block, settings.leave_out


def fit_key(series: Series, settings: Settings) -> str:
    search = series.step, settings.max_order, settings.half_block, settings.exact
    return f"{_digest('fit', series.usable, *search)}:{settings.order}:{settings.leave_out}"


def _digest(stage: str, x: Floats, *settings: float | None) -> str:
    numbers = np.r_[x, [-1.0 if value is None else float(value) for value in settings]]
    canonical = np.nan_to_num(numbers, nan=np.inf).astype("<f8")  # NaN has many spellings
    return f"{stage}-{hashlib.sha256(canonical).hexdigest()[:32]}"


def _size(value: Fitted) -> int:
    """Roughly, in bytes."""
    if isinstance(value, Fit):
        arrays = _ARRAYS_IN_ADAPTIVE if isinstance(value, AdaptiveFit) else _ARRAYS_IN_FIXED
        return arrays * value.entropy_rate.nbytes
    return value.values.nbytes if isinstance(value, FittedArray) else 0
