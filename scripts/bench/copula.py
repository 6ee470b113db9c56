"""The fastest peer: a Gaussian copula in single precision, drawn in blocks of 2,000 rows.

Usage: copula.py MEANS.csv LATENT.csv ROWS. Prints the seconds that drawing the rows takes.
"""

import sys
import time
from statistics import NormalDist

import numpy as np

BLOCK_ROWS = 2000


def seconds_to_draw(means: np.ndarray, latent: np.ndarray, rows: int) -> float:
    factor = np.linalg.cholesky(latent).T.astype(np.float32)
    thresholds = np.array([NormalDist().inv_cdf(mean) for mean in means], dtype=np.float32)
    generator = np.random.default_rng(1)
    block = np.empty((BLOCK_ROWS, len(means)), dtype=bool)
    blocks = -(-rows // len(block))
    start = time.perf_counter()
    for _ in range(blocks):
        normals = generator.standard_normal(block.shape, dtype=np.float32)
        np.less(normals @ factor, thresholds, out=block)
    return (time.perf_counter() - start) * rows / (blocks * len(block))


if __name__ == "__main__":
    print(seconds_to_draw(np.loadtxt(sys.argv[1]), np.loadtxt(sys.argv[2], delimiter=","), int(sys.argv[3])))
