"""apricot on ratings: apricot_ratings.py DATA facility_location|concave K fit|loop|all

fit times the fit on a ready matrix, loop only its selection loop, without compilation, and all the reading too.
"""
import sys
import time
from typing import Any, Optional

from measure import repeat, skip

try:
    import numpy
    from apricot import FacilityLocationSelection, FeatureBasedSelection
    from apricot.optimizers import LazyGreedy
    from scipy.sparse import csr_matrix
except ImportError as missing:
    skip(missing)


def read(data: str) -> Any:
    """Give the items x users matrix."""
    users, items, ratings = numpy.fromfile(f"{data}.f32", dtype="<f4").reshape(-1, 3).T
    return csr_matrix((ratings.astype("float64"), (items.astype("int32"), users.astype("int32"))))


def time_lazy_loops() -> list[float]:
    """Give a list to which each run of the lazy loop adds its seconds."""
    seconds: list[float] = []
    select = LazyGreedy.select

    def timed(*args: Any, **kwargs: Any) -> None:
        started = time.perf_counter()
        select(*args, **kwargs)
        seconds.append(time.perf_counter() - started)

    LazyGreedy.select = timed
    return seconds


def main(data: str, objective: str, k: str, timed: str) -> None:
    ready = None if timed == "all" else read(data)
    loops = time_lazy_loops()

    def work() -> tuple[float, Optional[float]]:
        matrix = read(data) if ready is None else ready
        if objective == "concave":
            selector = FeatureBasedSelection(int(k), "sqrt")
        else:
            selector = FacilityLocationSelection(int(k), "ignore")
        picked = matrix[selector.fit(matrix).ranking]
        worth = numpy.sqrt(picked.sum(axis=0)) if objective == "concave" else picked.max(axis=0)
        return worth.sum() / matrix.shape[1], loops[-1] if timed == "loop" else None

    repeat(work)


if __name__ == "__main__":
    main(*sys.argv[1:])
