"""The linear prediction of each value from its past, fitted to its neighbours at every order."""

import numpy as np

from spenra.entropy.adaptive.neighbours import Neighbours
from spenra.entropy.adaptive.running import lagged
from spenra.entropy.adaptive.state import State
from spenra.entropy.adaptive.trust import row_trust
from spenra.support.arrays import Floats

_WILD_CHANGE = 3.0  # usual steps; a row that holds a larger one counts for less
# Of the coefficient of the last change; that of lag k is this over k. A slow, pure rhythm needs
# large coefficients at long lags, and a tighter prior would raise its entropy.
_PRIOR_SD = 3.0
_SAFE_ORDER = 2
"""An unfamiliar state falls back to it. Its few neighbours cannot fit more, and its large errors
would otherwise decide the order for the whole series."""
_JITTER = 1e-9  # of the diagonal, which keeps an exactly repeating series solvable


def predicted_changes(state: State, neighbours: Neighbours, orders: int, least: float) -> Floats:
    """Row `p - 1` is the change from the value before that the last `p` values predict.

    The terms are 1, the value before, and the changes before that. Order `p` takes the first
    `p + 1` of them, so one Cholesky factor serves every order.
    """
    changes = [lagged(state.change, lag) for lag in range(1, orders)]
    terms = np.array([np.ones(len(state.change)), state.previous, *changes]).T
    moments = _moments(terms, state, neighbours, least)

    # A ridge in proportion to the unexplained variance is a fixed prior on the coefficients.
    diagonal = np.einsum("sii->si", moments)
    diagonal += _JITTER * (diagonal + 1)
    unexplained = np.linalg.cholesky(moments)[:, -1, -1] ** 2
    prior_precision = (np.arange(1, orders) / _PRIOR_SD) ** 2
    diagonal[:, 2:-1] += np.outer(unexplained / neighbours.effective_rows, prior_precision)
    factor = np.linalg.cholesky(moments)

    whitened = np.zeros(terms.shape)
    for term in range(orders + 1):
        row = neighbours.per_value(factor[:, term, : term + 1])
        known = (row[:, :term] * whitened[:, :term]).sum(axis=1)
        whitened[:, term] = (terms[:, term] - known) / row[:, term]
    contributions = whitened * neighbours.per_value(factor[:, -1, :-1])
    contributions[:, _SAFE_ORDER + 1 :] *= neighbours.familiarity[:, None]
    return np.cumsum(contributions, axis=1).T[1:].copy()


def _moments(terms: Floats, state: State, neighbours: Neighbours, least: float) -> Floats:
    """For each stretch, the neighbours' mean products of the terms and of the change itself.

    Each row is divided by the size of its own errors, so that a restless stretch does not drown a
    calm one.
    """
    rows = np.column_stack((terms, np.nan_to_num(state.change)))
    largest_change = np.abs(rows[:, 2:]).max(axis=1)
    sizes, usable = np.maximum(state.step, largest_change / _WILD_CHANGE), neighbours.usable
    sizes[usable] /= np.sqrt(row_trust(rows[usable], state.step[usable], least))
    rows /= sizes[:, None]
    left, right = np.tril_indices(rows.shape[1])
    grouped = neighbours.by_source(rows)
    products = np.einsum("sri,srj->sij", grouped, grouped)
    means = neighbours.precise_means(products[:, left, right])
    moments = np.empty((len(means), rows.shape[1], rows.shape[1]))
    moments[:, left, right] = moments[:, right, left] = means
    return moments
