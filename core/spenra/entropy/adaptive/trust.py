"""How much each row may teach the linear prediction, by how well a rough one predicts it.

Under paced breathing the changes are ten times the errors. The first beats of a tilt then look
like any others, and yet their errors are huge. Left at full weight, those few rows bend the
prediction of all the beats before them, and the tilt seems to lower the entropy rate.
"""

import math

import numpy as np
from scipy.ndimage import uniform_filter1d

from spenra.support.arrays import Floats
from spenra.support.running_ranks import median_filter

_BLOCK = 96  # rows; several times the terms, and still within one posture
_RIDGE = 1e-3  # keeps a block of repeating rows solvable
_SPELL = 7  # rows, over which the errors are taken together
_USUAL_OVER = 129  # rows; a change of posture is a small part of so many
_LARGE = 2.2  # usual errors; a spell of so large ones counts half, and Gaussian ones are rarely so
_STEP_OVER_ERROR = (0.5, 30.0)  # the least and the most that is believed


def row_trust(rows: Floats, steps: Floats, least: float) -> Floats:
    """A factor for the weight of each row, which is its terms and then its change.

    The caller divides each row by its usual step. The factor makes that its usual error instead, as
    weighted least squares asks, and is small in a spell of unusually large errors.
    """
    errors = _rough_errors(rows)
    usual = np.maximum(median_filter(errors, _USUAL_OVER, mode="mirror"), least)
    usual_steps = median_filter(steps, _USUAL_OVER, mode="mirror")
    return (usual_steps / usual).clip(*_STEP_OVER_ERROR) ** 2 / (1 + (errors / usual / _LARGE) ** 4)


def _rough_errors(rows: Floats) -> Floats:
    """The size of the errors around each row, by a plain fit to the block before or after its own.

    The smaller counts, so that only rows which are like neither posture have large ones.
    """
    count, size = math.ceil(len(rows) / _BLOCK), rows.shape[1]
    blocks = np.pad(rows, ((0, count * _BLOCK - len(rows)), (0, 0))).reshape(count, _BLOCK, size)
    moments = np.einsum("bri,brj->bij", blocks, blocks)
    if count > 1:  # the last block may be too short for a fit of its own
        moments[-1] += moments[-2] * (len(rows) % _BLOCK > 0)
    squares = moments[:, :-1, :-1]
    ridge = _RIDGE * np.eye(size - 1) * (1 + 1e-6 * np.einsum("bii->bi", squares))[:, None]
    coefficients = np.linalg.solve(squares + ridge, moments[:, :-1, -1:])[..., 0]
    others = np.pad(np.arange(count), 1, mode="reflect")
    sizes = []
    for other in (others[:-2], others[2:]):
        errors = blocks[..., -1] - np.einsum("bri,bi->br", blocks[..., :-1], coefficients[other])
        sizes.append(uniform_filter1d(errors.ravel()[: len(rows)] ** 2, _SPELL, mode="mirror"))
    return np.sqrt(np.minimum(*sizes).clip(0))
