"""The paper's matrix completion with LAPACK's smallest eigenpair: numpy_completion.py FILE RADIUS T BATCH SEEDS

It reports the mean error and the median time over the seeds. A run is too long to need a warm-up.
"""
import json
import statistics
import sys
import time

from measure import peak_mb, skip

try:
    import numpy
    from scipy.linalg import eigh
except ImportError as missing:
    skip(missing)


def main(path: str, radius: float, iterations: int, batch: int, seeds: int) -> None:
    entries = numpy.fromfile(path, dtype="<f8").reshape(-1, 3)
    rows, columns, values = entries[:, 0].astype(int), entries[:, 1].astype(int), entries[:, 2]
    order = rows.max() + 1

    def work(seed: int) -> tuple[float, float]:
        started, rng = time.perf_counter(), numpy.random.default_rng(seed)
        x, average = numpy.zeros((order, order)), numpy.zeros((order, order))
        for t in range(1, iterations + 1):
            rho, step = (t + 1) ** (-2 / 3), 1 / (t + 1)
            drawn = rng.integers(len(values), size=batch)
            i, j = rows[drawn], columns[drawn]
            half = (x[i, j] - values[drawn]) * (rho * len(values) / batch / 2)
            average *= 1 - rho
            numpy.add.at(average, (i, j), half)
            numpy.add.at(average, (j, i), half)
            lowest, vector = eigh(average, subset_by_index=(0, 0), check_finite=False)
            x *= 1 - step
            if lowest[0] < 0:
                x += numpy.outer(step * radius * vector, vector)
        return ((x[rows, columns] - values) ** 2).sum() / (values ** 2).sum(), time.perf_counter() - started

    errors, times = zip(*map(work, range(seeds)))
    print(json.dumps({"seconds": statistics.median_high(times), "peak_mb": peak_mb(), "value": sum(errors) / seeds}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), int(sys.argv[4]), int(sys.argv[5]))
