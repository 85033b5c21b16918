"""Puts the steps together: the centre, width and shape of each value's predictive density."""

from dataclasses import dataclass

import numpy as np

from spenra.entropy.adaptive import curvature, linear, shape, width
from spenra.entropy.adaptive.neighbours import STRETCH, Neighbours
from spenra.entropy.adaptive.running import lagged, past_size
from spenra.entropy.adaptive.state import State
from spenra.entropy.pairs import Tick
from spenra.entropy.rows import run_lengths
from spenra.support.arrays import Floats, Ints, Singles

_SIZE_PER_SD = 0.8  # the mean absolute value of a Gaussian
_SQUASH = 0.6  # inside the tanh of a trait; it leaves ordinary values nearly linear
_CURVED_CHANGES = 4  # that enter the cubic; more add little on real hearts, at twice the work
_FIRST_CHANGES = 30  # their mean is the unit, and every running size starts from it
_LAST_CHANGES = 3  # a flurry in so few widens the next prediction
_ERROR_MEMORY, _LARGEST_ERROR = 16, 5.0  # an error counts for at most so many of the recent ones


@dataclass(frozen=True, eq=False)
class Densities:
    """In the unit of the series. The centre and width are NaN where a value has no whole past."""

    centres: Floats
    widths: Floats
    shapes: Singles  # one row a stretch

    def at(self, index: Ints, values: Floats) -> Floats:
        """The density of each target in `index`, at the value in the same place."""
        errors = (values - self.centres[index]) / self.widths[index]
        return shape.density(self.shapes, index // STRETCH, errors) / self.widths[index]

    def log_loss(self, x: Floats) -> Floats:
        return -np.log(self.at(np.arange(len(x)), x))

    def moments(self) -> tuple[Floats, Floats, Floats]:
        """The entropy, mean and variance of each."""
        stretch = np.arange(len(self.widths)) // STRETCH
        entropy, mean, variance = (each[stretch] for each in shape.moments(self.shapes))
        widths = self.widths
        return entropy + np.log(widths), self.centres + widths * mean, widths**2 * variance


class Model:
    """What all orders up to `orders` share. `floor` is half the timing step."""

    def __init__(self, x: Floats, orders: int, block: int | None, floor: float, tick: Tick) -> None:
        tick(0.0)
        self._origin = float(np.nanmedian(x))
        changes = np.abs(np.diff(x))
        self._unit = max(float(changes[np.isfinite(changes)][:_FIRST_CHANGES].mean()), floor)
        self._floor, self._block = floor / self._unit, block
        self._least = _SIZE_PER_SD * self._floor
        self._runs = run_lengths(x)
        self._kept: dict[int, Densities] = {}
        state = self._state = State.of((x - self._origin) / self._unit, self._least)
        self.neighbours = Neighbours(state, self._runs > orders, block)
        tick(0.0)
        self._predicted = linear.predicted_changes(state, self.neighbours, orders, self._least)
        tick(0.0)
        self._usual_errors = self._neighbours_errors()

        level_spread = (
            np.average(np.abs(state.level), weights=self.neighbours.row_weights) + self._least
        )
        self._level = _squashed(state.level / level_spread)
        lags = range(1, _CURVED_CHANGES + 1)
        self._changes = [_squashed(lagged(state.change, lag) / state.step) for lag in lags]

    @property
    def support(self) -> Floats:
        """For each value, how many rows are like it."""
        return self.neighbours.per_value(self.neighbours.support)

    def keep(self, order: int, densities: Densities) -> None:
        """Remember one order's densities, in place of any others, since they are large."""
        self._kept = {order: densities}

    def densities(self, order: int) -> Densities:
        if order in self._kept:
            return self._kept[order]
        state, weights, known = self._state, self.neighbours.row_weights, self._runs > order
        predicted, usual = self._predicted[order - 1], self._usual_errors[order - 1]
        changes = self._changes[: order - 1]
        traits = [_squashed(predicted / state.step), self._level, *changes]
        relative = (state.change - predicted) / usual
        correction = usual * curvature.correction(traits, relative, weights, self._block)
        predicted = predicted + self.neighbours.familiarity * correction
        errors = np.where(known, state.change - predicted, np.nan)

        centres = state.previous + predicted
        traits = [
            _squashed(predicted / state.step),
            _squashed((centres - state.base) / state.spread),
            _squashed(lagged(errors, 1) / usual),
            np.log(past_size(state.change, _LAST_CHANGES, 1.0, self._least) / state.step),
            *changes[:2],
        ]
        widths = width.widths(errors, usual, traits, weights, self._block, self._least)
        shapes = shape.shapes_of(errors / widths, self._floor / widths, self.neighbours)
        return Densities(
            np.where(known, self._origin + self._unit * centres, np.nan),
            np.where(known, self._unit * widths, np.nan),
            shapes,
        )

    def _neighbours_errors(self) -> Floats:
        """For each order and value, the neighbours' mean absolute linear error."""
        sizes = []
        for order, predicted in enumerate(self._predicted, 1):
            errors = np.where(self._runs > order, self._state.change - predicted, np.nan)
            recent = past_size(errors, _ERROR_MEMORY, 1.0, self._least)
            sizes.append(np.minimum(np.abs(errors), _LARGEST_ERROR * recent))
        usual = self.neighbours.means(self.neighbours.by_source(np.column_stack(sizes)).sum(axis=1))
        return np.maximum(self.neighbours.per_value(usual).T, self._least, order="C")


def _squashed(sizes: Floats) -> Floats:
    return np.tanh(_SQUASH * sizes)
