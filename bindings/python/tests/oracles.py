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
    """The covariance of the curve about the line between grid times: that of the smoothest Brownian motion nearby.

    The last axis of the times becomes two.
    """
    grid, unit = model.grid, np.eye(len(model.grid))
    steps = np.diff(grid)

    def variances(contrasts):
        return np.einsum("ij,jk,ik->i", contrasts, model.covariance, contrasts)

    # Under Brownian motion of rate c, a slope has the variance c / step, and successive slopes are independent.
    slopes = np.diff(unit, axis=0) / steps[:, None]
    bends = np.r_[np.inf, variances(np.diff(slopes, axis=0)) / (1 / steps[:-1] + 1 / steps[1:]), np.inf]
    rates = np.min([variances(slopes) * steps, bends[:-1], bends[1:]], axis=0)
    step = np.clip(np.searchsorted(grid, times) - 1, 0, len(steps) - 1)
    since = times - grid[step]
    rows, columns = since[..., :, None], since[..., None, :]
    pinned = np.minimum(rows, columns) - rows * columns / steps[step][..., None]
    return rates[step][..., None] * pinned * (step[..., :, None] == step[..., None, :])


def covariance_at(model, times):
    """That of the curve at any times. Their last axis becomes two."""
    times = np.asarray(times, dtype=float)
    places = hats(model.grid, times.ravel()).reshape(*times.shape, -1)
    return places @ model.covariance @ np.swapaxes(places, -1, -2) + bridge(model, times)


def factor(model, target, times):
    """The F of R²(S) = tr(A_SS⁻¹ F_Sᵀ F_S) at some times, from the target's definition."""
    if isinstance(target, dict):
        total = sum(target.values())
        return np.vstack([np.sqrt(weight / total) * factor(model, each, times) for each, weight in target.items()])
    places = hats(model.grid, times)
    if target == "response":
        return (places @ model.cross_covariance)[None, :] / np.sqrt(model.response_variance)
    if target == "response_curve":
        curve = model.response_curve
        weights = trapezoid(curve["grid"])
        return (places @ curve["cross_covariance"] * np.sqrt(weights / (weights @ curve["variance"]))).T
    nodes, features, weights = curve_features(model.grid, target)
    joint, count = covariance_at(model, np.r_[nodes, times]), len(nodes)
    variances = np.diag(features @ joint[:count, :count] @ features.T)
    return np.sqrt(weights / (weights @ variances))[:, None] * (features @ joint[:count, count:])


def curve_features(grid, target):
    """A target as linear functions of the curve: the times that they use, their coefficients and their weights."""
    if isinstance(target, str):
        target = getattr(optdes, target.capitalize())()
    if isinstance(target, optdes.ValueAt):
        return [target.time], np.eye(1), np.ones(1)
    weights = trapezoid(grid, *(target.window or ())) * (1 if target.weight is None else target.weight(grid))
    if isinstance(target, optdes.Integral):
        return grid, weights[None, :], np.ones(1)
    values = np.eye(len(grid))
    return grid, np.gradient(values, grid, axis=0) if isinstance(target, optdes.Derivative) else values, weights


class Criterion:
    """R² by one linear solve for each schedule."""

    def __init__(self, model, target, ridge=None):
        self.model, self.target = model, target
        default = model.noise_variance + model.default_ridge - np.mean(model.noise_variance)
        self.ridge = np.broadcast_to(default if ridge is None else ridge, model.grid.shape)

    def of_all(self, schedules):
        schedules = np.asarray(schedules, dtype=float)
        times, which = np.unique(schedules, return_inverse=True)
        batches = np.array_split(times, 1 + len(times) // 500)
        cross = np.hstack([factor(self.model, self.target, batch) for batch in batches]).T
        cross = cross[which.reshape(schedules.shape)]
        noise = np.interp(schedules, self.model.grid, self.ridge)
        noisy = covariance_at(self.model, schedules) + noise[:, None] * np.eye(schedules.shape[1])
        return np.sum(cross * np.linalg.solve(noisy, cross), axis=(1, 2))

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
    inverse = np.linalg.inv(covariance_at(model, times) + ridge * np.eye(len(times)))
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


class ExpectedCriterion(Criterion):
    """The mean R² over every set of visits that a subject may attend. retention is on the model's grid."""

    def __init__(self, model, target, retention=1.0, attendance=1.0, ridge=None):
        super().__init__(model, target, ridge)
        self.retention, self.attendance = np.broadcast_to(retention, model.grid.shape), attendance

    def of_all(self, schedules):
        schedules = np.sort(schedules, axis=1)
        p = schedules.shape[1]
        leaves_after = -np.diff(np.interp(schedules, self.model.grid, self.retention), append=0)
        expected = np.zeros(len(schedules))
        for size in range(1, p + 1):
            for attended in itertools.combinations(range(p), size):
                chance = sum(leaves_after[:, last] * self.attendance ** size
                             * (1 - self.attendance) ** (last + 1 - size) for last in range(attended[-1], p))
                if chance.any():
                    expected += chance * super().of_all(schedules[:, attended])
        return expected


def worst_inside(criterion, lower, upper):
    """The least R² over the windows' ends, the grid times inside them, and times between."""
    grid = criterion.model.grid
    choices = [{*np.linspace(low, high, 4), *grid[(grid >= low) & (grid <= high)]} for low, high in zip(lower, upper)]
    return criterion.of_all(list(itertools.product(*choices))).min()


def leaving_pilot(n, seed, size=11):
    """Subjects of the paper's model who come to every visit until they leave, of whom 1 - 0.08 t are left at t."""
    subjects, times = Subjects(n, seed), np.linspace(0, 10, size)
    values = subjects.measure(times)
    seen = subjects.random.uniform(size=(n, 1)) < 1 - 0.08 * times
    return {name: column[seen.ravel()] for name, column in long_table(values, times, subjects.responses).items()}
