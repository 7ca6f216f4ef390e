"""Quadratic programs with cvxopt, and the geometric mean of their times: cvxopt_qp.py NAME..."""
import csv
import json
import statistics
import sys
import time
from typing import Any

from measure import peak_mb, skip

try:
    from cvxopt import matrix, solvers, spmatrix
except ImportError as missing:
    skip(missing)


def read(path: str) -> list[list[str]]:
    with open(path, newline="") as file:
        return list(csv.reader(file))[1:]


def constraints(rows: list[list[str]], variables: int) -> list[Any]:
    """A sparse matrix and its right-hand side, with each >= turned into <=."""
    numbers: dict[str, int] = {}
    sides: dict[str, float] = {}
    values, down, across = [], [], []
    for name, variable, coefficient, sense, rhs in rows:
        sign = -1 if sense == ">=" else 1
        sides[name] = sign * float(rhs)
        values.append(sign * float(coefficient))
        down.append(numbers.setdefault(name, len(numbers)))
        across.append(int(variable))
    return [spmatrix(values, down, across, (len(sides), variables)), matrix(list(sides.values()), (len(sides), 1), "d")]


def load(name: str) -> list[Any]:
    terms, rows = read(f"{name}.terms.csv"), read(f"{name}.constraints.csv")
    n = 1 + max(int(index) for term in terms for index in term[:2] if index)
    products = [(float(value), int(i), int(j)) for i, j, value in terms if j]
    half = spmatrix(*map(list, zip(*products)), (n, n))
    linear = matrix(0.0, (n, 1))
    for i, j, value in terms:
        if not j:
            linear[int(i)] += float(value)
    return [half + half.T, linear, *constraints([row for row in rows if row[3] != "="], n),
            *constraints([row for row in rows if row[3] == "="], n)]


def solve(program: list[Any], optimum: float) -> tuple[float, float]:
    """The objective and the median time. Where the default solver fails or errs, the regularised one is timed."""
    for solver, regular in ((None, None), ("ldl", 1e-9)):
        times: list[float] = []
        try:
            while len(times) < 9 and sum(times) < 1:
                started = time.perf_counter()
                result = solvers.qp(*program, kktsolver=solver, options={"show_progress": False, "kktreg": regular})
                times.append(time.perf_counter() - started)
        except (ValueError, ArithmeticError):
            continue
        if solver or abs(result["primal objective"] / optimum - 1) < 1e-4:
            return result["primal objective"], statistics.median_high(times)
    sys.exit("cvxopt could not factor the problem")


def main(names: list[str]) -> None:
    optima = {name: float(value) for name, value in read("optima.csv")}
    values, seconds = zip(*(solve(load(name), optima[name]) for name in names))
    print(json.dumps({"seconds": statistics.geometric_mean(seconds), "peak_mb": peak_mb(),
                      "value": values[0] if len(names) == 1 else 0}))


if __name__ == "__main__":
    main(sys.argv[1:])
