"""HiGHS on the textbook integer programs of p-median, set cover and warehouse location.

Usage: highs_siting.py FAMILY SECONDS. Each problem is solved once, for at most SECONDS, and only the solve is timed.
The value is the total of the optima, or 0 if some problem was stopped before its proof.
"""
import json
import sys
import time
from typing import Any

from measure import peak_mb, skip

try:
    import numpy as np
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp
except ImportError as missing:
    skip(missing)


def model(family: str, rows: Any) -> tuple[Any, Any, list[Any]]:
    """Give the costs, which variables are whole, and the constraints. The items' variables come first."""
    k, cost = rows[0, 3], rows[(rows[:, 1] < 0) & (rows[:, 2] >= 0), 3]
    pairs = rows[rows[:, 1] >= 0]
    user, item, n, m = pairs[:, 1].astype(int), pairs[:, 2].astype(int), len(cost), len(pairs)
    ones, pair = np.ones(m), np.arange(m)
    if family == "set-cover":
        return cost, np.ones(n), [LinearConstraint(sparse.csr_matrix((ones, (user, item))), 1, np.inf)]

    # One more variable for each pair: the share of the user that the item serves.
    served_once = sparse.csr_matrix((ones, (user, n + pair)))
    only_if_open = sparse.csr_matrix((np.r_[ones, -ones], (np.r_[pair, pair], np.r_[n + pair, item])))
    is_item = np.r_[np.ones(n), np.zeros(m)]
    constraints = [LinearConstraint(served_once, 1, 1), LinearConstraint(only_if_open, -np.inf, 0)]
    if k > 0:
        constraints.append(LinearConstraint(sparse.csr_matrix(is_item), k, k))
    return np.r_[cost, pairs[:, 3]], is_item, constraints


def main(family: str, limit: float) -> None:
    table = np.loadtxt(f"{family}.csv", delimiter=",")
    seconds, total, proved = 0.0, 0.0, True
    for problem in np.unique(table[:, 0]):
        cost, whole, constraints = model(family, table[table[:, 0] == problem])
        started = time.perf_counter()
        result = milp(cost, integrality=whole, bounds=Bounds(0, 1), constraints=constraints,
                      options={"time_limit": limit, "mip_rel_gap": 0})
        seconds += min(limit, time.perf_counter() - started)
        proved = proved and result.status == 0
        total += result.fun or 0
    print(json.dumps({"seconds": seconds, "peak_mb": peak_mb(), "value": total if proved else 0}))


main(sys.argv[1], float(sys.argv[2]))
