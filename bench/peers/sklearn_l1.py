"""scikit-learn on an l1-limited fit, data in memory: sklearn_l1.py DATA logistic|squared RADIUS

scikit-learn takes a penalty, not a radius. The matching penalty is found first, untimed. Each solver then gets the
loosest tolerance at which its penalised objective is within 1e-4 of the optimum, and the fastest of them is timed.
"""
import sys
import time
import warnings
from functools import partial
from typing import Any, Callable

from measure import repeat, skip

try:
    import numpy
    from scipy.optimize import minimize
    from scipy.special import expit
    from sklearn.datasets import load_svmlight_file
    from sklearn.linear_model import Lasso, LogisticRegression, lars_path
except ImportError as missing:
    skip(missing)

Model = tuple[Any, float]  # weights and intercept


class Problem:
    def __init__(self, data: str, loss: str, radius: float) -> None:
        self.logistic, self.intercept = loss == "logistic", data != "a9a"
        if data == "a9a":
            self.x, self.y = load_svmlight_file("a9a.svm")
            self.x.indices, self.x.indptr = self.x.indices.astype("int32"), self.x.indptr.astype("int32")
        else:
            table = numpy.fromfile(f"{data}.f64", dtype="<f8").reshape(-1, 101)
            self.x, self.y = table[:, :-1].copy(order="C" if self.logistic else "F"), table[:, -1].copy()
        if self.logistic:
            self.y = numpy.where(self.y > 0, 1.0, -1.0)
        self.penalty, self.optimum = self.solve(radius)

    def loss(self, model: Model) -> tuple[float, Any]:
        """Give the mean loss and its derivative in each row's score."""
        scores = self.x @ model[0] + model[1]
        if self.logistic:
            return numpy.logaddexp(0, -self.y * scores).mean(), -self.y * expit(-self.y * scores) / len(scores)
        return ((scores - self.y) ** 2).mean() / 2, (scores - self.y) / len(scores)

    def solve(self, radius: float) -> tuple[float, float]:
        """Give the penalty that matches a radius, and the least penalised objective."""
        p = self.x.shape[1]

        def split_loss(z: Any) -> tuple[float, Any]:
            value, slopes = self.loss((z[:p] - z[p:-1], z[-1] * self.intercept))
            gradient = self.x.T @ slopes
            return value, numpy.r_[gradient, -gradient, slopes.sum() * self.intercept]

        ones = numpy.r_[numpy.ones(2 * p), 0]
        found = minimize(
            split_loss, 0 * ones, jac=True, method="SLSQP", bounds=[(0, None)] * (2 * p) + [(None, None)],
            constraints={"type": "eq", "fun": lambda z: ones @ z - radius, "jac": lambda _: ones},
            options={"ftol": 1e-11, "maxiter": 1000})
        penalty = -(found.jac[:2 * p] @ found.x[:2 * p]) / radius
        return penalty, found.fun + penalty * radius

    def near_optimum(self, model: Model) -> bool:
        return bool(self.loss(model)[0] + self.penalty * abs(model[0]).sum() <= self.optimum * (1 + 1e-4))


def logistic(solver: str, p: Problem, tolerance: float) -> Model:
    fitted = LogisticRegression(
        penalty="l1", C=1 / (p.penalty * len(p.y)), solver=solver, tol=tolerance, fit_intercept=p.intercept,
        intercept_scaling=10, random_state=0).fit(p.x, p.y)
    return fitted.coef_[0], numpy.sum(fitted.intercept_)


def lasso(precompute: bool, p: Problem, tolerance: float) -> Model:
    fitted = Lasso(p.penalty, precompute=precompute, copy_X=False, tol=tolerance).fit(p.x, p.y)
    return fitted.coef_, fitted.intercept_


def lars(p: Problem, _: float) -> Model:
    means, level = p.x.mean(axis=0), p.y.mean()
    weights = lars_path(
        p.x - means, p.y - level, Gram="auto", alpha_min=p.penalty, method="lasso", copy_X=False, return_path=False)[2]
    return weights, level - means @ weights


def timed(fit: Callable[[], Model]) -> tuple[Model, float]:
    started = time.perf_counter()
    return fit(), time.perf_counter() - started


def main(data: str, loss: str, radius: str) -> None:
    warnings.simplefilter("ignore")
    p = Problem(data, loss, float(radius))
    solvers: list[Callable[[Problem, float], Model]] = [partial(lasso, True), partial(lasso, False), lars]
    if p.logistic:
        solvers = [partial(logistic, "liblinear"), partial(logistic, "saga")]
    fits: list[tuple[float, Callable[[], Model]]] = []
    for solver in solvers:
        for tolerance in [1e-1, 3e-2, 1e-2, 3e-3, 1e-3, 1e-4, 1e-5]:
            model, seconds = timed(partial(solver, p, tolerance))
            if p.near_optimum(model):
                fits.append((seconds, partial(solver, p, tolerance)))
                break
    fastest = min(fits, key=lambda fit: fit[0])[1]

    def work() -> tuple[float, float]:
        model, seconds = timed(fastest)
        return p.loss(model)[0] + p.penalty * (abs(model[0]).sum() - float(radius)), seconds

    repeat(work)


if __name__ == "__main__":
    main(*sys.argv[1:])
