"""Ridge regression over the whole series, in which no row helps to predict itself."""

import math

import numpy as np

from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled_sums
from spenra.support.threads import spread

_MOST_FOLDS = 20
_ROWS_AT_ONCE = 512  # their terms stay in the cache, and float32 sums of so few are exact enough


def fold_edges(count: int) -> Ints:
    """A fold's length is a power of two, so that a few more rows seldom move the edges."""
    length = 2 ** math.ceil(math.log2(count / _MOST_FOLDS))
    return np.append(np.arange(0, count, length), count)


def held_out_prediction(
    terms: Singles, response: Floats, weights: Floats, ridge: float, block: int | None
) -> Floats:
    """Predict each fold from the rows that lie more than `block` from it; None leaves none out.

    `terms` has one row a term.
    """
    count, size = len(response), len(terms)
    edges = fold_edges(count)
    left_out = np.zeros((2, len(edges) - 1), np.int64)
    if block is not None:
        left_out = np.clip((edges[:-1] - block, edges[1:] + block), 0, count)
    cuts = np.unique(np.r_[0, left_out.ravel(), count])

    sums = np.zeros((len(cuts), size + 1, size))
    inputs = terms, response.astype(np.float32), weights.astype(np.float32), cuts

    def work(first: int, last: int, stride: int) -> None:
        _add_products(*inputs, np.empty(_ROWS_AT_ONCE, np.float32), sums, first, last, stride)

    spread(work, 1, len(cuts))
    starts, ends = np.searchsorted(cuts, left_out)
    coefficients = np.empty((len(starts), size))
    _solve_folds(sums, starts, ends, ridge, np.empty((size + 1, size)), coefficients)
    folds = zip(coefficients.astype(np.float32), np.split(terms, edges[1:-1], axis=1), strict=True)
    # einsum, since a matrix product's rounding may depend on the BLAS thread count.
    return np.concatenate([np.einsum("t,tr->r", *fold) for fold in folds], dtype=np.float64)


@compiled_sums
def _add_products(
    terms: Singles,
    response: Singles,
    weights: Singles,
    cuts: Ints,
    weighted: Singles,
    sums: Floats,
    first: int,
    last: int,
    stride: int,
) -> None:
    """For the rows up to each cut from the last: a triangle of products, the response's last."""
    size = len(terms)
    for piece in range(first, last, stride):
        for start in range(cuts[piece - 1], cuts[piece], len(weighted)):
            end = min(start + len(weighted), cuts[piece])
            for term in range(size):
                values, own_weights = terms[term, start:end], weights[start:end]
                for row in range(end - start):
                    weighted[row] = values[row] * own_weights[row]
                sums[piece, size, term] += _dot(weighted, response[start:end])
                for other in range(term + 1):
                    sums[piece, term, other] += _dot(weighted, terms[other, start:end])


@compiled_sums
def _solve_folds(
    sums: Floats, starts: Ints, ends: Ints, ridge: float, factor: Floats, coefficients: Floats
) -> None:
    """Fit each fold to all pieces but those from its start to its end. It spoils `sums`."""
    size = coefficients.shape[1]
    for piece in range(1, len(sums)):
        for row in range(size + 1):
            for column in range(min(row + 1, size)):
                sums[piece, row, column] += sums[piece - 1, row, column]
    for fold in range(len(coefficients)):
        whole, before, after = sums[len(sums) - 1], sums[starts[fold]], sums[ends[fold]]
        # Cholesky's method. The last row becomes the response, solved through the factor.
        for row in range(size + 1):
            for column in range(min(row + 1, size)):
                left = whole[row, column] - after[row, column] + before[row, column]
                for k in range(column):
                    left -= factor[row, k] * factor[column, k]
                if row == column:
                    factor[row, row] = math.sqrt(max(left + ridge, ridge))
                else:
                    factor[row, column] = left / factor[column, column]
        for row in range(size - 1, -1, -1):
            coefficients[fold, row] = factor[size, row] / factor[row, row]
            for column in range(row):
                factor[size, column] -= coefficients[fold, row] * factor[row, column]


@compiled_sums
def _dot(longer: Singles, shorter: Singles) -> np.float32:
    total = np.float32(0)
    for at in range(len(shorter)):
        total += longer[at] * shorter[at]
    return total
