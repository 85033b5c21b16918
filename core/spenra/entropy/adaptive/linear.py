"""The linear prediction of each value from its past, fitted to its neighbours at every order."""

import math

import numpy as np

from spenra.entropy.adaptive.neighbours import STRETCH, Neighbours
from spenra.entropy.adaptive.running import lagged
from spenra.entropy.adaptive.state import State
from spenra.entropy.adaptive.trust import row_trust
from spenra.support.arrays import Floats
from spenra.support.compiling import compiled
from spenra.support.threads import spread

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
    terms = np.column_stack((np.ones(len(state.change)), state.previous, *changes))
    moments = _moments(terms, state, neighbours, least)
    predicted = np.empty((orders, len(terms)))
    rows, familiarity = neighbours.effective_rows, neighbours.familiarity

    def work(first: int, last: int, stride: int) -> None:
        scratch = np.empty((orders + 2, orders + 2)), np.empty(orders + 1)
        # Neighbouring stretches share a cache line of `predicted`, so a thread takes a run of them.
        run = first * len(moments) // stride, (first + 1) * len(moments) // stride
        _predict(moments, terms, rows, familiarity, *scratch, predicted, *run)

    spread(work, 0, len(moments))
    return predicted


def _moments(terms: Floats, state: State, neighbours: Neighbours, least: float) -> Floats:
    """For each stretch, the neighbours' mean products of the terms and of the change itself.

    They are a lower triangle, row by row. Each row of data is divided by the size of its own
    errors, so that a restless stretch does not drown a calm one.
    """
    rows = np.column_stack((terms, np.nan_to_num(state.change)))
    largest_change = np.abs(rows[:, 2:]).max(axis=1)
    sizes, usable = np.maximum(state.step, largest_change / _WILD_CHANGE), neighbours.usable
    sizes[usable] /= np.sqrt(row_trust(rows[usable], state.step[usable], least))
    rows /= sizes[:, None]
    grouped, size = neighbours.by_source(rows), rows.shape[1]
    products = np.empty((len(grouped), size * (size + 1) // 2))
    _sum_products(grouped, products)
    return neighbours.precise_means(products)


@compiled
def _sum_products(grouped: Floats, products: Floats) -> None:
    for source in range(len(grouped)):
        rows, cell = grouped[source], 0
        for left in range(rows.shape[1]):
            for right in range(left + 1):
                total = 0.0
                for row in range(STRETCH):
                    total += rows[row, left] * rows[row, right]
                products[source, cell] = total
                cell += 1


@compiled
def _predict(
    moments: Floats,
    terms: Floats,
    effective_rows: Floats,
    familiarity: Floats,
    factor: Floats,
    whitened: Floats,
    predicted: Floats,
    first: int,
    last: int,
) -> None:
    size = terms.shape[1]
    for stretch in range(first, last):
        # A ridge in proportion to the unexplained variance is a fixed prior on the coefficients.
        _factorise(moments[stretch], 0.0, factor)
        _factorise(moments[stretch], factor[size, size] ** 2 / effective_rows[stretch], factor)
        for at in range(stretch * STRETCH, min(len(terms), (stretch + 1) * STRETCH)):
            total = 0.0
            for term in range(size):
                left = terms[at, term]
                for earlier in range(term):
                    left -= factor[term, earlier] * whitened[earlier]
                whitened[term] = left / factor[term, term]
                share = 1.0 if term <= _SAFE_ORDER else familiarity[at]
                total += share * whitened[term] * factor[size, term]
                if term:
                    predicted[term - 1, at] = total


@compiled
def _factorise(moments: Floats, ridge: float, factor: Floats) -> None:
    """Cholesky's method. The ridge on the change of each lag grows with the square of the lag."""
    cell = 0
    for row in range(len(factor)):
        for column in range(row + 1):
            left = moments[cell]
            for k in range(column):
                left -= factor[row, k] * factor[column, k]
            if column < row:
                factor[row, column] = left / factor[column, column]
            else:
                left = max(left, 0.0) + _JITTER * (moments[cell] + 1)
                if 1 < row < len(factor) - 1:
                    left += ridge * ((row - 1) / _PRIOR_SD) ** 2
                factor[row, row] = math.sqrt(left)
            cell += 1
