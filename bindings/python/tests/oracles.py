"""The method written out naively in numpy, and processes whose truth is known, for the kernel to be checked against."""
import itertools

import numpy as np

import optdes

NOISE = 0.25
EIGENVALUES = np.array([30, 20, 12, 8, *(30 / k ** 2 for k in range(5, 11))])
LOADINGS = np.array([1, -2, 1, -2, 0, 0, 0, 0, 0, 0])
FREQUENCIES = np.arange(1, 11) * np.pi / 10


def mean(times):
    return times ** 2 / 2 + 2 * np.sin(times) + 3 * np.cos(2 * times)


def mean_slope(times):
    return times + 2 * np.cos(times) - 6 * np.sin(2 * times)


def eigenfunctions(times):
    return np.sqrt(0.2) * np.cos(np.multiply.outer(times, FREQUENCIES))


def paper_model(size=51):
    """The model of Section 6, built here rather than by the kernel."""
    grid = np.linspace(0, 10, size)
    basis = eigenfunctions(grid)
    return optdes.Model(grid, basis * EIGENVALUES @ basis.T, NOISE, mean=mean(grid),
                        cross_covariance=basis @ (EIGENVALUES * LOADINGS), response_variance=154.25)


class Subjects:
    """Draws from that model, with the true curves at hand."""

    def __init__(self, n, seed):
        self.random = np.random.default_rng(seed)
        self.scores = self.random.normal(size=(n, 10)) * np.sqrt(EIGENVALUES)
        self.responses = self.scores @ LOADINGS + self.random.normal(0, 0.5, n)

    def curves(self, times):
        return mean(times) + self.scores @ eigenfunctions(times).T

    def slopes(self, times):
        basis = -np.sqrt(0.2) * FREQUENCIES * np.sin(np.multiply.outer(times, FREQUENCIES))
        return mean_slope(times) + self.scores @ basis.T

    def measure(self, times, noise=NOISE):
        return self.curves(times) + self.random.normal(size=(len(self.scores), len(times))) * np.sqrt(noise)

    def visit(self, fewest, most):
        """A long table of a few visits each, anywhere in the domain."""
        ids = np.repeat(np.arange(len(self.scores)), self.random.integers(fewest, most + 1, len(self.scores)))
        times = self.random.uniform(0, 10, len(ids))
        values = mean(times) + (self.scores[ids] * eigenfunctions(times)).sum(axis=1)
        return {"id": ids, "time": times, "value": values + self.random.normal(0, 0.5, len(ids)),
                "response": self.responses[ids]}


def random_model(seed, size=14):
    """A rough model with a response, on an uneven grid of halves."""
    random = np.random.default_rng(seed)
    grid = np.cumsum(random.integers(1, 4, size)) / 2
    factor = np.cumsum(random.normal(size=(size, 6)), axis=0) * 0.8 ** np.arange(6)
    loadings = random.normal(size=6)
    return optdes.Model(grid, factor @ factor.T, random.uniform(0.05, 1), mean=random.normal(size=size),
                        cross_covariance=factor @ loadings, response_mean=3.0,
                        response_variance=loadings @ loadings + 0.3)


def trapezoid(grid, start=-np.inf, end=np.inf):
    """The rule's weights over the grid times from start to end."""
    steps = np.diff(grid) * ((grid[:-1] >= start - 1e-9) & (grid[1:] <= end + 1e-9))
    return (np.append(steps, 0) + np.append(0, steps)) / 2


def hats(grid, times):
    """The matrix that interpolates linearly from the grid to the times."""
    return np.array([np.interp(times, grid, column) for column in np.eye(len(grid))]).T


def bridge(model, times):
    """The variance of the curve about the line between grid times: that of the smoothest Brownian motion nearby."""
    grid, unit = model.grid, np.eye(len(model.grid))
    steps = np.diff(grid)

    def variances(contrasts):
        return np.einsum("ij,jk,ik->i", contrasts, model.covariance, contrasts)

    # Under Brownian motion of rate c, a slope has the variance c / step, and successive slopes are independent.
    slopes = np.diff(unit, axis=0) / steps[:, None]
    bends = np.r_[np.inf, variances(np.diff(slopes, axis=0)) / (1 / steps[:-1] + 1 / steps[1:]), np.inf]
    rates = np.min([variances(slopes) * steps, bends[:-1], bends[1:]], axis=0)
    step = np.clip(np.searchsorted(grid, times) - 1, 0, len(steps) - 1)
    return rates[step] * (times - grid[step]) * (grid[step + 1] - times) / steps[step]


def gain(model, target):
    """The M of R²(S) = tr(A_SS⁻¹ M_SS), from the target's definition."""
    grid, covariance = model.grid, model.covariance
    if isinstance(target, dict):
        return sum(weight * gain(model, each) for each, weight in target.items()) / sum(target.values())
    if target == "response":
        return np.outer(model.cross_covariance, model.cross_covariance) / model.response_variance
    if target == "response_curve":
        curve = model.response_curve
        weights = trapezoid(curve["grid"])
        return curve["cross_covariance"] * weights @ curve["cross_covariance"].T / (weights @ curve["variance"])
    if isinstance(target, str):
        target = getattr(optdes, target.capitalize())()
    if isinstance(target, optdes.ValueAt):
        features, weights = hats(grid, [target.time]), np.ones(1)
    else:
        weights = trapezoid(grid, *(target.window or ())) * (1 if target.weight is None else target.weight(grid))
        features = np.eye(len(grid))
        if isinstance(target, optdes.Integral):
            features, weights = weights[None, :], np.ones(1)
        elif isinstance(target, optdes.Derivative):
            features = np.gradient(features, grid, axis=0)
    cross = features @ covariance
    return cross.T * weights @ cross / (weights @ np.diag(cross @ features.T))


class Criterion:
    """R² by one linear solve for each schedule."""

    def __init__(self, model, target, ridge=None):
        self.model, self.gain = model, gain(model, target)
        default = model.noise_variance + model.default_ridge - np.mean(model.noise_variance)
        self.ridge = np.broadcast_to(default if ridge is None else ridge, model.grid.shape)

    def of_all(self, schedules):
        schedules = np.asarray(schedules, dtype=float)
        places = hats(self.model.grid, schedules.ravel()).reshape(*schedules.shape, -1)
        across = places.transpose(0, 2, 1)
        noise = places @ self.ridge + bridge(self.model, schedules)
        noisy = places @ self.model.covariance @ across + noise[:, None] * np.eye(schedules.shape[1])
        return np.trace(np.linalg.solve(noisy, places @ self.gain @ across), axis1=1, axis2=2)

    def __call__(self, times):
        return self.of_all([times])[0]

    def best(self, p, **constraints):
        return self.of_all(allowed_designs(self.model.grid, p, **constraints)).max()


def obeys(times, *, candidates=None, exclude=(), window=(None, None), include=(), min_gap=0):
    def is_out(time):
        return (window[0] is not None and time < window[0] or window[1] is not None and time > window[1]
                or candidates is not None and time not in candidates and time not in include
                or any(np.min(period) <= time <= np.max(period) for period in exclude))

    gaps = np.diff(times)
    return set(include) <= set(times) and not any(map(is_out, times)) and all(gaps > 0) and all(gaps >= min_gap - 1e-9)


def allowed_designs(grid, p, **constraints):
    sites = sorted({*constraints.get("candidates", grid), *constraints.get("include", ())})
    return [times for times in itertools.combinations(sites, p) if obeys(times, **constraints)]


def best_linear_prediction(model, times, values, ridge):
    """Curves, their standard errors, and responses, for subjects measured at the same times."""
    places = hats(model.grid, times)
    inverse = np.linalg.inv(places @ model.covariance @ places.T + np.diag(ridge + bridge(model, np.asarray(times))))
    weights, cross = (values - places @ model.mean) @ inverse, places @ model.covariance
    errors = np.sqrt(np.diag(model.covariance - cross.T @ inverse @ cross))
    responses = None
    if model.cross_covariance is not None:
        responses = model.response_mean + weights @ places @ model.cross_covariance
    return model.mean + weights @ cross, errors, responses


def long_table(values, times, responses=None):
    table = {"id": np.repeat(np.arange(len(values)), len(times)), "time": np.tile(times, len(values)),
             "value": values.ravel()}
    return table if responses is None else {**table, "response": np.repeat(responses, len(times))}
