"""Corrects the linear prediction with a cubic in a few bounded traits of the past.

A heart slows faster than it speeds up, for one, and no linear prediction can say so.
"""

from itertools import combinations_with_replacement

import numpy as np

from spenra.entropy.adaptive.regression import held_out_prediction
from spenra.support.arrays import Floats, Singles

_DEGREE = 3
_RIDGE = 5.0  # a prior SD of about half a usual error on each coefficient
_FREEDOM = 5.0  # rows are weighted as under a Student t, so that a wild one moves nothing


def correction(
    traits: list[Floats], errors: Floats, row_weights: Floats, block: int | None
) -> Floats:
    """The part of `errors`, which are in units of their usual size, that the traits predict.

    It is scaled by how well it does on held-out rows, and so vanishes for a linear process.
    """
    errors = np.where(row_weights > 0, errors, 0.0)
    weights = row_weights * (_FREEDOM + 1) / (_FREEDOM + errors**2)
    predicted = held_out_prediction(_products(traits), errors, weights, _RIDGE, block)
    power = (weights * predicted**2).sum()
    trust = (weights * predicted * errors).sum() / power if power else 0.0
    return np.clip(trust, 0, 1) * predicted


def _products(traits: list[Floats]) -> Singles:
    """One row for each product of up to `_DEGREE` traits, the empty product first."""
    factors = np.array(traits, np.float32)
    choices = [
        chosen
        for degree in range(_DEGREE + 1)
        for chosen in combinations_with_replacement(range(len(traits)), degree)
    ]
    products = np.empty((len(choices), factors.shape[1]), np.float32)
    products[0] = 1
    for row, chosen in enumerate(choices[1:], 1):
        np.multiply(products[choices.index(chosen[:-1])], factors[chosen[-1]], out=products[row])
    return products
