"""The shape of each predictive density: a kernel density of the neighbours' errors, in widths.

The kernels stand on a fixed grid of `asinh(error / 1.5)`, so they are narrow at the centre and wide
in the tails. A shape is one share for each kernel, and a last one for a Student t, which keeps any
error from being impossible.
"""

import math

import numpy as np

from spenra.entropy.adaptive.neighbours import Neighbours
from spenra.support.arrays import Floats, Ints, Singles

_KNEE = 1.5  # widths; beyond it the kernels grow
_NODES, _NODE_STEP = 31, 0.25  # they reach 32 widths
_KERNEL_SD = 0.17  # two thirds of a step, so that the kernels blend smoothly
_PULL_IN = 0.96  # errors are drawn in by as much as the kernels spread them out
_NODES_FELT = 4  # on each side of an error; the next is over 6 SD away

_POOLED_ROWS = 500.0  # how many neighbours the shape of all errors within reach is worth
_STUDENT_SHARE_ROWS = 30.0  # and how many of those errors the Student t is worth

_AROUND = np.arange(-_NODES_FELT, _NODES_FELT + 1)
_QUADRATURE_STEP = 0.08
_QUADRATURE = np.arange(-70, 71) * _QUADRATURE_STEP  # out to 200 widths


def shapes_of(errors: Floats, half_steps: Floats, neighbours: Neighbours) -> Singles:
    """One row of shares for each stretch. Both arguments are in widths.

    Each error is split in two, half a timing step apart, so that no shape can model the rounding.
    """
    errors, offsets = errors[neighbours.usable], half_steps[neighbours.usable] / 2
    source, halves = neighbours.source_of_row, neighbours.row_weights[neighbours.usable] / 2
    size = (source[-1] + 1) * (_NODES + 1)
    counts = np.zeros(size)
    for side in (errors - offsets, errors + offsets):
        place = _PULL_IN * np.arcsinh(side / _KNEE) / _NODE_STEP + _NODES // 2
        place = place.clip(0, _NODES - 1)
        below = place.astype(int)
        cell = source * (_NODES + 1) + below
        counts += np.bincount(cell, (below + 1 - place) * halves, size)
        counts += np.bincount(np.minimum(cell + 1, size - 1), (place - below) * halves, size)
    counts = counts.reshape(-1, _NODES + 1)

    pooled = neighbours.plain_sums(counts).clip(0)
    pooled[:, -1] = _STUDENT_SHARE_ROWS
    pooled *= _POOLED_ROWS / pooled.sum(axis=1, keepdims=True)
    local = neighbours.means(counts)
    shares = pooled + neighbours.effective_rows[:, None] * local
    return (shares / shares.sum(axis=1, keepdims=True)).astype(np.float32)


def density(shapes: Singles, stretches: Ints, errors: Floats) -> Floats:
    """Of each error, in widths, under the shape of its stretch."""
    place = np.arcsinh(errors / _KNEE) / _NODE_STEP + _NODES // 2
    nearest = np.rint(np.nan_to_num(place)).astype(int)
    nodes = nearest.clip(_NODES_FELT, _NODES - 1 - _NODES_FELT)[:, None] + _AROUND
    kernels = (shapes[stretches[:, None], nodes] * _kernels(errors, nodes)).sum(axis=1)
    return kernels + shapes[stretches, -1] * _student(errors)


def moments(shapes: Singles) -> tuple[Floats, Floats, Floats]:
    """The entropy, mean and variance of each shape."""
    errors = _KNEE * np.sinh(_QUADRATURE)
    spacing = _KNEE * np.cosh(_QUADRATURE) * _QUADRATURE_STEP
    components = np.column_stack((_kernels(errors, np.arange(_NODES)), _student(errors)))
    densities = np.einsum("sk,gk->sg", shapes.astype(np.float64), components)
    mass = densities * spacing
    mean = (mass * errors).sum(axis=1)
    return -(mass * np.log(densities)).sum(axis=1), mean, (mass * errors**2).sum(axis=1) - mean**2


def _kernels(errors: Floats, nodes: Ints) -> Floats:
    """One row an error: its density under the kernel of each of `nodes`."""
    apart = np.arcsinh(errors / _KNEE)[:, None] - (nodes - _NODES // 2) * _NODE_STEP
    width = np.hypot(_KNEE, errors)[:, None] * _KERNEL_SD
    return np.exp(-0.5 * (apart / _KERNEL_SD) ** 2) / (width * math.sqrt(2 * math.pi))


def _student(errors: Floats) -> Floats:
    """With 4 degrees of freedom, at which its mean absolute value is 1."""
    return 3 / 8 * (1 + errors**2 / 4) ** -2.5
