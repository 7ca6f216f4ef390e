"""One pass over the clicks, which are in memory as a sparse matrix: one_pass.py sgd|ftrl

The value is the log loss on the last 100,000 rows, which neither fit sees. Neither limits the norm of its weights.
"""
import sys
import time
import warnings
from typing import Any

from measure import repeat, skip

try:
    import numba
    import numpy
    from scipy.sparse import csr_matrix
    from sklearn.linear_model import SGDClassifier
except ImportError as missing:
    skip(missing)

SEEN, FEATURES = 3_000_000, 100_000


def load() -> tuple[Any, Any]:
    numbers = numpy.fromfile("clicks.i32", dtype="<i4")
    ends = numpy.flatnonzero(numbers < 0)
    features = numbers[numbers >= 0]
    starts = numpy.r_[0, ends - numpy.arange(len(ends))].astype("int32")
    return csr_matrix((numpy.ones(len(features)), features, starts), (len(ends), FEATURES)), -1 - numbers[ends]


def sgd(x: Any, y: Any) -> tuple[Any, float]:
    fitted = SGDClassifier(loss="log_loss", alpha=1e-7, learning_rate="constant", eta0=0.01, max_iter=1, tol=None,
                           random_state=0).fit(x, y)
    return fitted.coef_[0], fitted.intercept_[0]


def ftrl_pass(starts: Any, features: Any, y: Any) -> Any:
    """FTRL-Proximal (McMahan and others, 2013) for values of 1, with no penalty. The intercept is last."""
    alpha, beta = 0.2, 1.0
    z, root, w = numpy.zeros(FEATURES + 1), numpy.zeros(FEATURES + 1), numpy.zeros(FEATURES + 1)
    for row in range(len(y)):
        start, end = starts[row], starts[row + 1]
        score = w[FEATURES]
        for k in range(start, end):
            score += w[features[k]]
        slope = 1 / (1 + numpy.exp(-score)) - y[row]
        for k in range(start, end + 1):
            j = features[k] if k < end else FEATURES
            grown = numpy.sqrt(root[j] ** 2 + slope ** 2)
            z[j] += slope - (grown - root[j]) / alpha * w[j]
            root[j] = grown
            w[j] = -z[j] * alpha / (beta + grown)
    return w


compiled = numba.njit(ftrl_pass)


def ftrl(x: Any, y: Any) -> tuple[Any, float]:
    w = compiled(x.indptr, x.indices, y)
    return w[:-1], w[-1]


def main(method: str) -> None:
    warnings.simplefilter("ignore")
    x, y = load()
    seen, unseen = x[:SEEN], x[SEEN:]
    del x

    def work() -> tuple[float, float]:
        started = time.perf_counter()
        weights, intercept = {"sgd": sgd, "ftrl": ftrl}[method](seen, y[:SEEN])
        seconds = time.perf_counter() - started
        return numpy.logaddexp(0, (1 - 2 * y[SEEN:]) * (unseen @ weights + intercept)).mean(), seconds

    repeat(work)


if __name__ == "__main__":
    main(*sys.argv[1:])
