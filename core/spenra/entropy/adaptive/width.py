"""The width of each predictive density, as the mean absolute error that it expects."""

import numpy as np

from spenra.entropy.adaptive.regression import held_out_prediction
from spenra.entropy.adaptive.running import past_mean, past_size
from spenra.support.arrays import Floats

_ERROR_MEMORIES = (3, 10)  # values
_RIDGE = 100.0  # a prior SD of about 0.1 on each coefficient
_SCORING_STEPS = 2  # a third changes the score by less than 0.001 nats
_FREEDOM = 5.0  # errors are judged as under a Student t, so that a wild one moves little
_T_SCALE = 1.05  # of a Student t with that freedom, in units of its mean absolute value

_CALIBRATION_MEMORY = 40  # values: about the 30 s that the measures skip after a change of posture
_CALIBRATION_START = 12.0  # values' worth of trust that the width is right to begin with
_CALIBRATION_CAP = 4.0  # widths


def widths(
    errors: Floats,
    usual: Floats,
    traits: list[Floats],
    row_weights: Floats,
    block: int | None,
    least: float,
) -> Floats:
    """Start from the neighbours' `usual` error, and allow for the last errors and the traits."""
    start = float(usual[0])
    recent = [np.log(past_size(errors, m, start, least) / usual) for m in _ERROR_MEMORIES]
    terms = np.array([np.ones(len(errors)), *recent, *traits], np.float32)
    relative = np.where(row_weights > 0, errors / usual, 0.0)
    log_factor = np.zeros(len(errors))
    for _ in range(_SCORING_STEPS):  # Fisher scoring of a Student t's log scale
        squares = (relative / (_T_SCALE * np.exp(log_factor))) ** 2
        score = (_FREEDOM + 1) * squares / (_FREEDOM + squares) - 1
        information = 2 * _FREEDOM / (_FREEDOM + 3)
        response = log_factor + score / information
        log_factor = held_out_prediction(terms, response, row_weights, _RIDGE, block)
    return np.maximum(_calibrated(usual * np.exp(log_factor), errors), least)


def _calibrated(width: Floats, errors: Floats) -> Floats:
    """Scale each width by how large the errors before it have been, relative to theirs.

    A width that is chosen to predict well leans towards the series' average, which understates
    every lasting change. This step costs a little score, and removes nearly all of that lean.
    """
    ratios = np.minimum(np.abs(errors) / width, _CALIBRATION_CAP)
    return width * past_mean(ratios, _CALIBRATION_MEMORY, 1.0, _CALIBRATION_START)
