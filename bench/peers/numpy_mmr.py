"""Maximal marginal relevance in NumPy, query by query: numpy_mmr.py FILE ROWS DIMENSION K

Each row of the file is a relevance and a vector. The value is the mean, over the queries, of the picks' scores.
"""
import sys

from measure import repeat, skip

try:
    import numpy
except ImportError as missing:
    skip(missing)

DIVERSITY = 0.5


def main(path: str, rows: int, dimension: int, k: int) -> None:
    table = numpy.fromfile(path, dtype="<f4").reshape(-1, rows, 1 + dimension)
    queries = [(query[:, 0].copy(), query[:, 1:].copy()) for query in table]

    def work() -> tuple[float, None]:
        total = 0.0
        for relevance, vectors in queries:
            unit = vectors / numpy.linalg.norm(vectors, axis=1, keepdims=True)
            worth, greatest = (1 - DIVERSITY) * relevance, numpy.full(rows, -1, dtype="float32")
            pick = relevance.argmax()
            total += worth[pick]
            for _ in range(k - 1):
                worth[pick] = -numpy.inf
                numpy.maximum(greatest, unit @ unit[pick], out=greatest)
                scores = worth - DIVERSITY * greatest
                pick = scores.argmax()
                total += scores[pick]
        return total / len(queries), None

    repeat(work)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
