"""Specific transfer entropy: what one series' past adds to the prediction of another's next value.

After Darmon and Rapp (2017), it is the Kullback-Leibler divergence, at each value, of the density
given both pasts from the density given the target's own. Both are Gaussians here, whose centre and
width are regressions on the pasts. Kernels over two pasts would need far more than a test's beats.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from spenra.entropy.checking import FEWEST_VALUES, as_series, is_constant
from spenra.entropy.rows import row_positions
from spenra.errors import InputError
from spenra.support.arrays import Floats, Ints
from spenra.support.progress import Progress, silent

SURROGATES = 199

_OWN_ORDERS = (1, 2, 3, 5, 8, 12)
_SOURCE_ORDERS = (1, 2, 3, 5, 8)
_ROWS_A_LAG = 25
_FEWEST_ROWS = 80
_FOLDS = 5  # of consecutive rows
_LEAST_GAIN = 1.0  # nats over all rows; of two models that predict alike, the simpler is taken
_RIDGE = 1e-6
_WIDTH_STEPS = 3
_WIDEST_LOG_VARIANCE = 2.5  # from its mean
_LARGEST_ERROR = 5.0  # standard deviations; a wild value must not choose the model
_LEAST_SHIFT_SHARE = 0.1  # of the length, for a surrogate
_MOST_TESTED_ROWS = 6000
_ROWS_AT_ONCE = 8000  # over all surrogates of a batch, so that it stays in the cache
_CROSSED_TERMS = 2  # the last of `_curves`, which the target multiplies
_PROVEN_P = 0.05
_MOST_BY_SHAPE = 0.5  # of the divergence; the correction is of second order, and wild tails fool it


@dataclass(frozen=True, eq=False)
class TransferEntropy:
    rate: Floats  # in nats, one for each value; NaN where it has no whole past
    mean: float
    p_value: float  # the chance of so much apparent flow between unrelated series
    source_order: int  # 0 where the source's past does not help


def transfer_entropy(
    source: ArrayLike, target: ArrayLike, *, progress: Progress = silent
) -> TransferEntropy:
    """How much the past of `source` adds to predicting each value of `target`.

    Parameters
    ----------
    source, target
        Two series of one length, of at least 100 values, in any units. NaN marks an exclusion.
        `source[t]` is not used for `target[t]`; shift the source if it comes first.
    progress
        Called often with a message and the share done. An exception from it stops the work.

    Returns
    -------
    TransferEntropy
        `.rate` has one entry for each value, in nats, and `.mean` is their mean. `.p_value` is from
        199 surrogates in which the source is shifted in time, and is the same at every call.

    Raises
    ------
    InputError
        For series that differ in length, are too short, or are constant.

    Examples
    --------
    Half of the target's variance comes from the source, which is 0.35 nats.

    >>> import numpy as np, spenra
    >>> source, noise = np.random.default_rng(0).normal(size=(2, 5000))
    >>> flow = spenra.transfer_entropy(source, np.roll(source, 1) + noise)
    >>> round(flow.mean, 1), flow.p_value
    (0.3, 0.005)
    """
    return conditional_transfer_entropy(source, target, None, progress)


def conditional_transfer_entropy(
    source: ArrayLike, target: ArrayLike, given: Floats | None, progress: Progress
) -> TransferEntropy:
    """What the source adds beyond the target's past and a row of `given` for each value."""
    y, x = as_series(source), as_series(target)
    if len(x) != len(y):
        raise InputError(f"The source has {len(y):,} values and the target {len(x):,}.")
    if given is not None:
        x = np.where(np.isfinite(given).all(axis=1), x, np.nan)
    x, y = _standardised(x, y), _standardised(y, x)
    rows, depth = _rows(x + y)
    own_lags, source_lags = (z[rows[:, None] - np.arange(1, depth + 1)] for z in (x, y))
    future = x[rows]

    progress("Fitting the transfer entropy", 0.0)
    own = _own_model(future, own_lags, np.empty((len(rows), 0)) if given is None else given[rows])
    p_value = _p_value(future, own, own_lags, source_lags, progress)
    both = _joint_model(future, own, own_lags, source_lags, proven=p_value <= _PROVEN_P)
    rate = np.full(len(x), np.nan)
    rate[rows] = 0.0 if both is own else _flow(future, own, both, own_lags[:, 0])
    return TransferEntropy(rate, float(rate[rows].mean()), p_value, both.source_order)


def _standardised(values: Floats, other: Floats) -> Floats:
    known = values[np.isfinite(values + other)]
    if len(known) < FEWEST_VALUES:
        raise InputError(
            f"The series are too short for a transfer entropy: they share {len(known)} usable "
            f"values, and {FEWEST_VALUES} are needed."
        )
    if is_constant(known):
        raise InputError("A constant series has no transfer entropy.")
    return (values - known.mean()) / known.std()


def _rows(both: Floats) -> tuple[Ints, int]:
    """The targets, and the deepest past that leaves half of them."""
    usable = int(np.isfinite(both).sum())
    for depth in reversed(_OWN_ORDERS):
        rows = row_positions(both, depth)
        if len(rows) >= max(_FEWEST_ROWS, usable / 2, _ROWS_A_LAG * depth):
            return rows, depth
    raise InputError("Too much is excluded for a transfer entropy.")


@dataclass(frozen=True, eq=False)
class _Model:
    """The regressors of the centre and of the log variance, one a column."""

    centre: Floats
    width: Floats
    source_order: int = 0

    def predict(self, future: Floats, known: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        """The centre and variance at every row, from a fit to the `known` ones."""
        centre = self.centre @ _solve(self.centre[known], future[known])
        log_variance = _log_variance(self.width, (future - centre) ** 2, known)
        if self.width.shape[1] > 1:
            weights = np.exp(-log_variance[known] / 2)
            centre = self.centre @ _solve(
                self.centre[known] * weights[:, None], future[known] * weights
            )
        return centre, np.exp(log_variance)

    def held_out_loss(self, future: Floats) -> float:
        rows, total = np.arange(len(future)), 0.0
        for fold in np.array_split(rows, _FOLDS):
            centre, variance = self.predict(future, np.delete(rows, fold))
            errors = np.minimum((future - centre)[fold] ** 2 / variance[fold], _LARGEST_ERROR**2)
            total += float(np.sum(np.log(variance[fold]) + errors)) / 2
        return total


def _solve(regressors: Floats, values: Floats) -> Floats:
    products = regressors.T @ regressors
    ridge = _RIDGE * np.trace(products) / len(products) * np.eye(len(products))
    return np.linalg.solve(products + ridge, regressors.T @ values)


def _log_variance(regressors: Floats, squares: Floats, known: Ints | slice) -> Floats:
    """By Fisher scoring, from a constant."""
    level = np.log(squares[known].mean() + _RIDGE**2)
    log_variance = np.full(len(squares), level)
    for _ in range(_WIDTH_STEPS if regressors.shape[1] > 1 else 0):
        surprise = np.minimum(squares * np.exp(-log_variance), _LARGEST_ERROR**2) - 1
        log_variance += regressors @ _solve(regressors[known], surprise[known])
        log_variance = log_variance.clip(level - _WIDEST_LOG_VARIANCE, level + _WIDEST_LOG_VARIANCE)
    return log_variance


def _bends(lag: Floats) -> Floats:
    """An odd and an even curve of a value. Both level off, so a wild value cannot lead them far."""
    return np.column_stack((np.tanh(lag), np.exp(-(lag**2) / 2)))


def _own_model(future: Floats, lags: Floats, given: Floats) -> _Model:
    """The order is chosen first, and then whether curves help the centre and the width."""
    one, bends = np.ones((len(lags), 1)), _bends(lags[:, 0])
    orders = [order for order in _OWN_ORDERS if order <= lags.shape[1]]
    straight = _best(future, [_Model(np.c_[one, given, lags[:, :order]], one) for order in orders])
    pairs = np.tanh(lags[:, :1] * lags[:, 1:2])  # empty with one lag
    roughness = np.log(np.mean(np.diff(lags, axis=1, append=0) ** 2, axis=1, keepdims=True) + 0.01)
    to_centre = np.c_[bends, np.tanh(2 * lags[:, :1]), pairs, pairs * lags[:, :1]]
    to_width = np.c_[bends, np.log1p(lags[:, :1] ** 2), pairs, roughness]
    return _best(future, _with_curves(straight, to_centre, to_width))


def _with_curves(model: _Model, to_centre: Floats, to_width: Floats) -> list[_Model]:
    """The simplest first."""
    return [
        _Model(np.c_[model.centre, centre], np.c_[model.width, width], model.source_order)
        for centre, width in product((to_centre[:, :0], to_centre), (to_width[:, :0], to_width))
    ]


def _curves(own_lags: Floats, source_lags: Floats) -> tuple[Floats, Floats]:
    """What the source may add beyond straight lines: to the centre, and to the width."""
    bends = np.column_stack([_bends(lag) for lag in source_lags.T[:2]])
    steep = np.tanh(2 * source_lags[:, :1])
    return np.c_[bends, steep, bends[:, :2] * own_lags[:, :1]], bends[:, :2]


def _joint_model(
    future: Floats, own: _Model, own_lags: Floats, source_lags: Floats, *, proven: bool
) -> _Model:
    """It is `own` itself where the source does not help, unless the test has proven that it does.

    Held-out folds can miss a real flow in a series that drifts.
    """
    orders = [order for order in _SOURCE_ORDERS if order <= source_lags.shape[1]]
    straight = _best(
        future, [_Model(np.c_[own.centre, source_lags[:, :n]], own.width, n) for n in orders]
    )
    with_source = _with_curves(straight, *_curves(own_lags, source_lags))
    return _best(future, with_source if proven else [own, *with_source])


def _best(future: Floats, models: list[_Model]) -> _Model:
    best, least = models[0], models[0].held_out_loss(future)
    for model in models[1:]:
        if (loss := model.held_out_loss(future)) < least - _LEAST_GAIN:
            best, least = model, loss
    return best


def _flow(future: Floats, own: _Model, both: _Model, last: Floats) -> Floats:
    """The divergence, less the two parts of it that are no flow, taken off in proportion."""
    predictions = both.predict(future), own.predict(future)
    divergence = _divergence(*predictions)
    added_terms = sum(
        a.shape[1] - b.shape[1] for a, b in ((both.centre, own.centre), (both.width, own.width))
    )
    by_chance = added_terms / (2 * len(future))
    # Without the source the density is a mixture, and a Gaussian makes it seem wider than it is.
    shape_given_both, shape_given_own = (_shape_gain(future, *each, last) for each in predictions)
    by_shape = np.clip(shape_given_own - shape_given_both, 0, _MOST_BY_SHAPE * divergence.mean())
    excess = by_chance + float(by_shape)
    return divergence * max(0.0, 1 - excess / divergence.mean())


def _shape_gain(future: Floats, centre: Floats, variance: Floats, last: Floats) -> float:
    """The nats that a skewed or peaked density would gain, to second order."""
    z = (future - centre) / np.sqrt(variance)
    z = (z - z.mean()) / z.std()
    # Odd and even functions that a Gaussian leaves at a mean of 0 and a variance of 1, and that do
    # not answer to its centre or width.
    odd = (z * np.exp(-(z**2) / 2) - z / 8**0.5) / (27**-0.5 - 1 / 8) ** 0.5
    even = np.exp(-(z**2) / 2) - 2**-0.5 + (z**2 - 1) / 32**0.5
    even /= (3**-0.5 - 1 / 2 - 1 / 16) ** 0.5
    basis = np.linalg.qr(np.c_[np.ones(len(z)), _bends(last)])[0]
    return float(np.sum((basis.T @ np.c_[odd, even]) ** 2) / (2 * len(z)))


def _divergence(given_both: tuple[Floats, Floats], given_own: tuple[Floats, Floats]) -> Floats:
    (centre, variance), (own_centre, own_variance) = given_both, given_own
    ratio = variance / own_variance
    return (ratio - 1 - np.log(ratio) + (centre - own_centre) ** 2 / own_variance) / 2


def _p_value(
    future: Floats, own: _Model, own_lags: Floats, source_lags: Floats, progress: Progress
) -> float:
    """The statistic is the best gain of several models, each less the number of its terms."""
    tested = slice(0, _MOST_TESTED_ROWS)
    centre, variance = (part[tested] for part in own.predict(future))
    weights = variance[:, None] ** -0.5
    errors = ((future[tested] - centre) * weights[:, 0]).clip(-_LARGEST_ERROR, _LARGEST_ERROR)
    surprise = (errors**2 - np.mean(errors**2)) / (np.std(errors**2) or 1.0)
    centre_basis, width_basis = (
        np.linalg.qr(own.centre[tested] * weights)[0],
        np.linalg.qr(own.width[tested])[0],
    )
    lags = source_lags[tested, : _SOURCE_ORDERS[-1]]
    # Each term is a function of the source, which shifts, times one of the target, which stays.
    to_centre, to_width = _curves(np.ones((len(lags), 1)), lags)
    shifting = np.c_[lags, to_centre]
    staying = np.tile(weights, shifting.shape[1])
    staying[:, -_CROSSED_TERMS:] *= own_lags[tested, :1]

    def statistics(shifts: Ints) -> Floats:
        rows = np.arange(len(errors)) - shifts[:, None]
        gains = _gains(shifting[rows] * staying, centre_basis, errors)
        for_centre = np.maximum(gains[:, : lags.shape[1]].max(axis=1), gains[:, -1])
        return for_centre + _gains(to_width[rows], width_basis, surprise)[:, -1].clip(0)

    least = max(1, round(_LEAST_SHIFT_SHARE * len(errors)))
    shifts = np.linspace(least, len(errors) - least, SURROGATES).astype(int)
    observed, as_large = statistics(np.zeros(1, int))[0], 0
    at_once = max(1, _ROWS_AT_ONCE // len(errors))
    for done in range(0, SURROGATES, at_once):
        progress("Testing the transfer entropy", done / SURROGATES)
        as_large += int((statistics(shifts[done : done + at_once]) >= observed).sum())
    # In a short series, neighbouring shifts share most of their lags and come in runs of alike
    # statistics. The observed one must count for such a run, or the test would fire too often.
    run = max(1.0, lags.shape[1] * SURROGATES / (2 * (len(errors) - 2 * least)))
    return (run + as_large) / (run + SURROGATES)


def _gains(added: Floats, basis: Floats, errors: Floats) -> Floats:
    """For each shift, the log likelihood gained by the first 1, 2, … columns, less 1 for each."""
    shared = basis.T @ added
    products = added.swapaxes(1, 2) @ added - shared.swapaxes(1, 2) @ shared
    products += _RIDGE * len(errors) * np.eye(added.shape[2])
    unexplained = errors - basis @ (basis.T @ errors)
    scores = np.linalg.solve(np.linalg.cholesky(products), (unexplained @ added)[..., None])
    return np.cumsum(scores[..., 0] ** 2 / 2 - 1, axis=1)
