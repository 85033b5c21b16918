"""The shape of each predictive density: a kernel density of the neighbours' errors, in widths.

The kernels stand on a fixed grid of `asinh(error / 1.5)`, so they are narrow at the centre and wide
in the tails. A shape is one share for each kernel, and a last one for a Student t, which keeps any
error from being impossible.
"""

import math

import numpy as np

from spenra.entropy.adaptive.neighbours import Neighbours
from spenra.support.arrays import Floats, Ints, Singles
from spenra.support.compiling import compiled, compiled_sums, total_of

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
    counts = np.zeros((source[-1] + 1, _NODES + 1))
    for side in (errors - offsets, errors + offsets):
        places = _PULL_IN * np.arcsinh(side / _KNEE) / _NODE_STEP + _NODES // 2
        _share_between_nodes(places, source, halves, counts)
    shares = np.empty((len(neighbours.effective_rows), _NODES + 1), np.float32)
    _pool(
        neighbours.plain_sums(counts), neighbours.means(counts), neighbours.effective_rows, shares
    )
    return shares


@compiled
def _share_between_nodes(places: Floats, source: Ints, weights: Floats, counts: Floats) -> None:
    for row in range(len(places)):
        place = min(places[row], _NODES - 1.0) if places[row] > 0 else 0.0
        below = int(place)
        counts[source[row], below] += (below + 1 - place) * weights[row]
        counts[source[row], below + 1] += (place - below) * weights[row]


@compiled_sums
def _pool(pooled: Floats, local: Floats, effective_rows: Floats, shares: Singles) -> None:
    """Add the shape of all errors within reach to that of the neighbours. It spoils `pooled`."""
    for stretch in range(len(shares)):
        row = pooled[stretch]
        for node in range(_NODES):
            row[node] = max(row[node], 0.0)  # a difference of running sums may round below 0
        row[_NODES] = _STUDENT_SHARE_ROWS
        factor = _POOLED_ROWS / total_of(row)
        for node in range(_NODES + 1):
            row[node] = factor * row[node] + effective_rows[stretch] * local[stretch, node]
        total = total_of(row)
        for node in range(_NODES + 1):
            shares[stretch, node] = row[node] / total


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
    entropy = -np.einsum("sg,sg,g->s", densities, np.log(densities), spacing)
    mean, squares = (np.einsum("sg,g->s", densities, spacing * errors**power) for power in (1, 2))
    return entropy, mean, squares - mean**2


def _kernels(errors: Floats, nodes: Ints) -> Floats:
    """One row an error: its density under the kernel of each of `nodes`."""
    apart = np.arcsinh(errors / _KNEE)[:, None] - (nodes - _NODES // 2) * _NODE_STEP
    width = np.hypot(_KNEE, errors)[:, None] * _KERNEL_SD
    return np.exp(-0.5 * (apart / _KERNEL_SD) ** 2) / (width * math.sqrt(2 * math.pi))


def _student(errors: Floats) -> Floats:
    """With 4 degrees of freedom, at which its mean absolute value is 1."""
    return 3 / 8 * (1 + errors**2 / 4) ** -2.5
