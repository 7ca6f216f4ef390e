"""apricot on vectors, with the similarity max(0, cosine): apricot_vectors.py FILE DIMENSION K"""
import sys

from measure import repeat, skip

try:
    import numpy
    from apricot import FacilityLocationSelection
except ImportError as missing:
    skip(missing)


def main(path: str, dimension: str, k: str) -> None:
    vectors = numpy.fromfile(path, dtype="<f4").reshape(-1, int(dimension)).astype("float64")

    def work() -> tuple[float, None]:
        unit = vectors / numpy.linalg.norm(vectors, axis=1, keepdims=True)
        similarities = unit @ unit.T.copy()
        numpy.maximum(similarities, 0, out=similarities)
        picks = FacilityLocationSelection(int(k), "precomputed").fit(similarities).ranking
        return similarities[picks].max(axis=0).mean(), None

    repeat(work)


if __name__ == "__main__":
    main(*sys.argv[1:])
