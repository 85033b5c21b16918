"""The adaptive estimator in plain float64 NumPy, one target at a time, as docs/method.md has it.

It is for series under 4,000 values, where every stretch is within reach.
"""

from itertools import combinations_with_replacement
from types import SimpleNamespace

import numpy as np
from scipy import stats

NODES = 0.25 * np.arange(-15, 16)


def running(values, memory, start, start_weight=0.5, least=None):
    """The weighted mean of all before each value. With `least`, of their capped sizes."""
    seen, weights, means = [start], np.array([start_weight]), []
    for value in values:
        mean = np.average(seen, weights=weights)
        means.append(mean if least is None else max(mean, least))
        if np.isfinite(value):
            seen.append(value if least is None else min(abs(value), 4 * means[-1]))
            weights = np.r_[weights * (1 - 1 / memory), 1]
    return np.array(means)


def back(values, lag):
    return np.nan_to_num(np.r_[np.full(lag, np.nan), values[:-lag]])


def has_past(x, order):
    return np.array([t >= order and np.isfinite(x[t - order : t + 1]).all() for t in range(len(x))])


def squashed(sizes):
    return np.tanh(0.6 * sizes)


def held_out(terms, response, weights, ridge, block):
    terms, index = np.column_stack(terms), np.arange(len(response))
    length = next(2**power for power in range(20) if 20 * 2**power >= len(index))
    predicted = np.zeros(len(index))
    for first in index[::length]:
        kept = weights.copy()
        if block is not None:
            kept[(index >= first - block) & (index < first + length + block)] = 0
        normal = (terms.T * kept) @ terms + ridge * np.eye(terms.shape[1])
        solution = np.linalg.solve(normal, (terms.T * kept) @ np.nan_to_num(response))
        predicted[first : first + length] = terms[first : first + length] @ solution
    return predicted


def likeness(level, spread, step, roughness, usable, block):
    """`[target, row]`: the unscaled weights, and who may be a neighbour at all."""
    stretch = np.arange(len(level)) // 4
    traits = np.column_stack((level, spread, np.log(step), roughness))
    theirs = np.ones_like(traits)
    for row in np.flatnonzero(usable):
        theirs[row] = traits[usable & (stretch == stretch[row])].mean(axis=0)
    weights, allowed = np.zeros((2, len(level), len(level)))
    for target in range(len(level)):
        own, ahead = traits[4 * stretch[target]], stretch - stretch[target]
        distance = ((own[0] - theirs[:, 0]) / (1.1 * np.minimum(own[1], theirs[:, 1]))) ** 2
        distance += ((own[2] - theirs[:, 2]) / 0.25) ** 2 + ((own[3] - theirs[:, 3]) / 0.2) ** 2
        allowed[target] = usable & (
            True if block is None else (ahead < 0) | (4 * ahead > 3 + block)
        )
        in_time = 0.05 + 0.95 / (1 + (4 * ahead / 300) ** 2)
        weights[target] = allowed[target] * in_time * (1 + distance / 10) ** -5
    return weights, allowed


def around(values, width, how):
    padded = np.pad(values, width // 2, mode="reflect")
    return np.array([how(padded[at : at + width]) for at in range(len(values))])


def trust_in(rows, steps, least):
    blocks = [rows[first : first + 96] for first in range(0, len(rows), 96)]
    taught = list(blocks)
    if len(blocks) > 1 and len(blocks[-1]) < 96:
        taught[-1] = np.vstack(blocks[-2:])
    fits = []
    for block in taught:
        squares = block[:, :-1].T @ block[:, :-1]
        ridge = 1e-3 * np.diag(1 + 1e-6 * np.diag(squares))
        fits.append(np.linalg.solve(squares + ridge, block[:, :-1].T @ block[:, -1]))
    sizes = []
    for side in (-1, 1):
        others = [at + side if 0 <= at + side < len(fits) else at - side for at in range(len(fits))]
        errors = [b[:, -1] - b[:, :-1] @ fits[at] for b, at in zip(blocks, others, strict=True)]
        sizes.append(np.sqrt(around(np.concatenate(errors) ** 2, 7, np.mean)))
    errors = np.minimum(*sizes)
    usual = np.maximum(around(errors, 129, np.median), least)
    ratio = np.clip(around(steps, 129, np.median) / usual, 0.5, 30)
    return ratio**2 / (1 + (errors / usual / 2.2) ** 4)


def linear_prediction(z, change, step, weights, effective, order, orders, usable, least):
    terms = np.column_stack(
        [np.ones(len(z)), back(z, 1), *(back(change, k) for k in range(1, orders))]
    )
    response = np.nan_to_num(change)
    size = np.maximum(step, np.abs(np.column_stack((terms[:, 2:], response))).max(axis=1) / 3)
    rows = np.column_stack((terms, response))[usable]
    size[usable] /= np.sqrt(trust_in(rows, step[usable], least))
    predicted = np.zeros(len(z))
    for target in range(len(z)):
        root = np.sqrt(weights[target]) / size
        a, b = terms * root[:, None], response * root
        unexplained = ((b - a @ np.linalg.lstsq(a, b)[0]) ** 2).sum()
        ridge = np.diag(np.r_[0, 0, np.arange(1, order) ** 2 / 9]) * unexplained / effective[target]
        a = a[:, : order + 1]
        predicted[target] = terms[target, : order + 1] @ np.linalg.solve(a.T @ a + ridge, a.T @ b)
    return predicted


def shape_density(shares, errors):
    kernels = stats.norm.pdf(np.arcsinh(errors / 1.5)[:, None], NODES, 0.17)
    return kernels @ shares[:-1] / np.hypot(1.5, errors) + shares[-1] * stats.t.pdf(errors, 4)


def evaluate(x, order, orders, block, floor):
    """Each value's `entropy`, `negentropy`, `log_loss` and `support`."""
    steps = np.abs(np.diff(x))
    unit = max(steps[np.isfinite(steps)][:30].mean(), floor)
    z, least = (x - np.nanmedian(x)) / unit, 0.8 * floor / unit
    usable, known, first = has_past(x, orders), has_past(x, order), z[np.isfinite(z)][0]
    change = np.r_[np.nan, np.diff(z)]
    level, base = running(z, 3, first), running(z, 16, first)
    spread, step = running(z - base, 32, 1, least=least), running(change, 16, 1, least=least)
    roughness = np.log(running(np.r_[np.nan, np.diff(change)], 16, 1, least=least) / step)

    weights, allowed = likeness(level, spread, step, roughness, usable, block)
    support = weights.sum(axis=1)
    weights /= support[:, None]
    effective = 1 / (weights**2).sum(axis=1)
    familiarity = (support**2 + 1) / (support**2 + 400)
    row_weights = usable * familiarity / (1 + (back(change, 1) / (3.5 * step)) ** 4)

    full, safe = (
        linear_prediction(z, change, step, weights, effective, p, orders, usable, least)
        for p in (order, min(order, 2))
    )
    predicted = familiarity * full + (1 - familiarity) * safe
    errors = np.where(known, change - predicted, np.nan)
    capped = np.minimum(np.abs(errors), 5 * running(errors, 16, 1, least=least))
    usual = np.maximum(weights @ np.nan_to_num(capped), least)

    changes = [squashed(back(change, lag) / step) for lag in range(1, min(order, 5))]
    level_spread = np.average(np.abs(level), weights=row_weights) + least
    traits = [squashed(predicted / step), squashed(level / level_spread), *changes]
    cubic = [np.ones(len(z))] + [
        np.prod(chosen, axis=0)
        for degree in (1, 2, 3)
        for chosen in combinations_with_replacement(traits, degree)
    ]
    relative = np.nan_to_num(errors / usual)
    robust = row_weights * 6 / (5 + relative**2)
    bend = held_out(cubic, relative, robust, 5, block)
    trust = np.clip((robust * bend) @ relative / ((robust * bend) @ bend), 0, 1)
    predicted += familiarity * usual * trust * bend
    errors = np.where(known, change - predicted, np.nan)

    terms = [
        np.ones(len(z)),
        *(np.log(running(errors, memory, usual[0], least=least) / usual) for memory in (3, 10)),
        squashed(predicted / step),
        squashed((back(z, 1) + predicted - base) / spread),
        squashed(back(errors, 1) / usual),
        np.log(running(change, 3, 1, least=least) / step),
        *changes[:2],
    ]
    log_factor = np.zeros(len(z))
    for _ in range(2):
        squares = (errors / (1.05 * usual * np.exp(log_factor))) ** 2
        score = 6 * squares / (5 + squares) - 1
        log_factor = held_out(terms, log_factor + score / 1.25, row_weights, 100, block)
    width = usual * np.exp(log_factor)
    width *= running(np.minimum(np.abs(errors) / width, 4), 40, 1, 12)
    width = np.maximum(width, least)

    counts = np.zeros((len(z), 32))
    for row in np.flatnonzero(usable):
        for side in (-0.5, 0.5):
            place = 0.96 * np.arcsinh((errors[row] + side * floor / unit) / width[row] / 1.5)
            counts[row, :-1] += (
                np.maximum(0, 1 - np.abs(place.clip(-3.75, 3.75) - NODES) / 0.25) / 2
            )
    counts *= row_weights[:, None]
    results = np.full((4, len(z)), np.nan)
    grid = 1.5 * np.sinh(np.linspace(-5.6, 5.6, 2001))
    for target in np.flatnonzero(known):
        pooled = allowed[target] @ counts + np.r_[np.zeros(31), 30]
        shares = 500 * pooled / pooled.sum() + effective[target] * weights[target] @ counts
        shares, scale = shares / shares.sum(), unit * width[target]
        density = shape_density(shares, grid)
        entropy, mean, square = (
            np.trapezoid(density * each, grid) for each in (-np.log(density), grid, grid**2)
        )
        own = shape_density(shares, errors[[target]] / width[target])[0]
        negentropy = 0.5 * np.log(2 * np.pi * np.e * (square - mean**2)) - entropy
        results[:, target] = (
            entropy + np.log(scale),
            negentropy,
            np.log(scale / own),
            support[target],
        )
    return SimpleNamespace(
        **dict(zip(("entropy", "negentropy", "log_loss", "support"), results, strict=True))
    )
