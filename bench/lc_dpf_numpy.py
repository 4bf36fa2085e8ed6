"""lc-dpf as a researcher would write it in NumPy: the baseline of bench/speed.js.

All 25 sensors are one batch. It reads a world from each line of standard input, so both
implementations track the same targets, and answers with its seconds and its error.
"""

import json
import sys
import time
from math import comb

import numpy as np

PARTICLES, DEGREE, ROUNDS = 200, 6, 15
AMPLITUDE, SIGMA, STEP_SIGMA, GUARD_METRES = 10.0, 0.00707, 0.2298, 1.0

TERMS = [(i, total - i) for total in range(DEGREE + 1) for i in range(total + 1)]
X_POWER, Y_POWER = np.array(TERMS).T
ORDERS = np.arange(DEGREE + 1)
BINOMIAL = np.array([[comb(n, k) for n in ORDERS] for k in ORDERS], float)
GAP = np.maximum(ORDERS[None, :] - ORDERS[:, None], 0)
SIGMA_POINTS = np.sqrt(3) * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]])
SIGMA_WEIGHTS = np.array([2, 1, 1, 1, 1]) / 6


def sum_matrix(links):
    """All rounds of Metropolis consensus as one matrix, times K."""
    degree = [len(others) for others in links]
    weights = np.zeros((len(links), len(links)))
    for a, others in enumerate(links):
        for b in others:
            weights[a, b] = 1 / (1 + max(degree[a], degree[b]))
    weights += np.diag(1 - weights.sum(1))
    return len(links) * np.linalg.matrix_power(weights, ROUNDS)


def powers(values, most):
    """values ** 0..most along a new second axis, by repeated products, which beat np.power."""
    table = np.empty((values.shape[0], most + 1) + values.shape[1:])
    table[:, 0] = 1
    for n in range(most):
        np.multiply(table[:, n], values, out=table[:, n + 1])
    return table


def substitution(scale, shift):
    """For each sensor and axis, the matrix from p(u)'s coefficients to those of p(scale * x + shift)."""
    scales, shifts = (np.moveaxis(powers(part, DEGREE), 1, 2) for part in (scale, shift))
    return BINOMIAL * scales[..., :, None] * shifts[..., GAP]


def change_frame(table, scale, shift):
    matrix = substitution(scale, shift)
    return matrix[:, 0] @ table @ matrix[:, 1].transpose(0, 2, 1)


def adapt_proposal(mean, covariance, sensors, readings, sums):
    count = len(sensors)
    wide = count * covariance
    offsets = SIGMA_POINTS @ np.linalg.cholesky(wide).transpose(0, 2, 1)
    squared = ((offsets + (mean - sensors)[:, None]) ** 2).sum(2)
    expected = AMPLITUDE / np.maximum(squared, 0.04)
    centre = expected @ SIGMA_WEIGHTS
    spread = expected - centre[:, None]
    variance = spread**2 @ SIGMA_WEIGHTS + SIGMA**2
    cross = ((spread * SIGMA_WEIGHTS)[:, None] @ offsets)[:, 0]
    gain = cross / variance[:, None]
    precision = np.linalg.inv(wide - gain[:, :, None] * cross[:, None, :])
    vector = (precision @ (mean + gain * (readings - centre)[:, None])[..., None])[..., 0]
    covariance = np.linalg.inv((sums @ precision.reshape(count, 4)).reshape(count, 2, 2))
    return (covariance @ (sums @ vector)[..., None])[..., 0], covariance


def joint_log_likelihood(particles, mean, width, sensors, readings, sums):
    count = len(sensors)
    offsets = particles - sensors[..., None]
    squared = offsets[:, 0] ** 2 + offsets[:, 1] ** 2
    own = -0.5 * ((readings[:, None] - AMPLITUDE / np.maximum(squared, 0.04)) / SIGMA) ** 2
    own[squared.min(1) < GUARD_METRES**2] = 0

    # The Gram matrix is made of moments, and one batched product gives them all.
    scaled = (particles - mean[..., None]) / width[..., None]
    xs, ys = powers(scaled[:, 0], 2 * DEGREE), powers(scaled[:, 1], 2 * DEGREE)
    moments = xs @ ys.transpose(0, 2, 1)
    gram = moments[:, X_POWER[:, None] + X_POWER, Y_POWER[:, None] + Y_POWER]
    xs, ys = xs[:, : DEGREE + 1], ys[:, : DEGREE + 1]
    right = ((xs * own[:, None]) @ ys.transpose(0, 2, 1))[:, X_POWER, Y_POWER]
    table = np.zeros((count, DEGREE + 1, DEGREE + 1))
    table[:, X_POWER, Y_POWER] = np.linalg.solve(gram, right[..., None])[..., 0]

    shared = change_frame(table, 1 / width, -mean / width)
    summed = (sums @ shared.reshape(count, -1)).reshape(table.shape)
    return (xs * (change_frame(summed, width, mean) @ ys)).sum(1)


def track(world, random):
    """The squared error of each step, averaged over sensors."""
    sensors, sums = np.array(world["sensors"]), sum_matrix(world["links"])
    count = len(sensors)
    shape, rows = (count, 2, PARTICLES), np.arange(count)[:, None]
    particles = np.array(world["start"])[:, None] + 0.5 * random.standard_normal(shape)
    weights = np.full((count, PARTICLES), 1 / PARTICLES)
    errors = []
    for readings, truth in zip(np.array(world["readings"]), np.array(world["truth"])):
        # Systematic resampling for all sensors in one search: sensor k's weights span k to k + 1.
        marks = (np.arange(PARTICLES) + random.random((count, 1))) / PARTICLES + rows
        chosen = np.searchsorted((weights.cumsum(1) + rows).ravel(), marks.ravel()).reshape(count, -1)
        chosen = np.clip(chosen - rows * PARTICLES, 0, PARTICLES - 1)
        ancestors = np.take_along_axis(particles, chosen[:, None], 2)

        moved = ancestors + STEP_SIGMA * random.standard_normal(shape)
        mean = moved.mean(2)
        moved -= mean[..., None]
        mean, covariance = adapt_proposal(mean, moved @ moved.transpose(0, 2, 1) / PARTICLES, sensors, readings, sums)

        white = random.standard_normal(shape)
        particles = mean[..., None] + np.linalg.cholesky(covariance) @ white
        width = np.sqrt(np.einsum("kii->ki", covariance))
        logs = joint_log_likelihood(particles, mean, width, sensors, readings, sums)
        logs += 0.5 * (white**2 - ((particles - ancestors) / STEP_SIGMA) ** 2).sum(1)
        weights = np.exp(logs - logs.max(1, keepdims=True))
        weights /= weights.sum(1, keepdims=True)
        errors.append((((particles @ weights[..., None])[..., 0] - truth) ** 2).sum(1).mean())
    return np.array(errors)


def main():
    for line in sys.stdin:
        world = json.loads(line)
        started = time.perf_counter()
        errors = track(world, np.random.default_rng(world["run"]))
        seconds = time.perf_counter() - started
        print(json.dumps({"seconds": seconds, "squared": errors.mean(), "lost": bool(errors.max() >= 25)}), flush=True)


if __name__ == "__main__":
    main()
