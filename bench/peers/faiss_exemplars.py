"""faiss's spherical k-means, then the row nearest each centre: faiss_exemplars.py FILE DIMENSION ROWS K"""
import sys
import time

from measure import once, skip

try:
    import faiss
    import numpy
except ImportError as missing:
    skip(missing)

ROUNDS = 20


def main(path: str, dimension: int, rows: int, k: int) -> None:
    vectors = numpy.fromfile(path, dtype="<f4", count=rows * dimension).reshape(rows, dimension)

    def work() -> tuple[float, float]:
        started = time.perf_counter()
        faiss.normalize_L2(vectors)
        means = faiss.Kmeans(dimension, k, niter=ROUNDS, spherical=True, min_points_per_centroid=1)
        means.train(vectors)
        _, nearest = faiss.knn(means.centroids, vectors, 1, faiss.METRIC_INNER_PRODUCT)
        seconds = time.perf_counter() - started
        cosines, _ = faiss.knn(vectors, vectors[nearest[:, 0]], 1, faiss.METRIC_INNER_PRODUCT)
        return numpy.maximum(cosines, 0).mean(dtype="float64"), seconds

    once(work)


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:]))
