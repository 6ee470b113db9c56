"""The baseline: rows a second from a Gaussian copula in NumPy. Usage: copula.py DIM MEAN"""

import sys
import time
from statistics import NormalDist

import numpy as np

BLOCK_VALUES = 1 << 18  # small enough to stay in cache, which is fastest
VALUES = 1 << 25
REPEATS = 3


def rows_per_second(dim: int, mean: float) -> float:
    latent = np.full((dim, dim), 0.3) + 0.7 * np.eye(dim)
    factor = np.linalg.cholesky(latent).T.astype(np.float32)
    threshold = NormalDist().inv_cdf(mean)
    generator = np.random.default_rng(1)
    block = BLOCK_VALUES // dim
    rows = np.empty((VALUES // BLOCK_VALUES, block, dim), dtype=bool)
    best = float("inf")
    for _ in range(REPEATS):
        start = time.perf_counter()
        for part in rows:
            normals = generator.standard_normal((block, dim), dtype=np.float32)
            np.less(normals @ factor, threshold, out=part)
        best = min(best, time.perf_counter() - start)
    return len(rows) * block / best


if __name__ == "__main__":
    print(rows_per_second(int(sys.argv[1]), float(sys.argv[2])))
