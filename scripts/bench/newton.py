"""The paper's logistic fit, plainly: Newton's method for each row, on independent draws.

Usage: newton.py MOMENTS.csv DRAWS OUT. Writes a row of coefficients a line, and prints the seconds.
"""

import sys
import time

import numpy as np

RESIDUAL = 1e-5


def fit_row(patterns: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients, and each pattern's chance of a 1. The last column of patterns is ones."""
    row = np.zeros(len(wanted))
    row[-1] = np.log(wanted[-1] / (1 - wanted[-1]))
    for _ in range(50):
        chance = 1 / (1 + np.exp(-(patterns @ row)))
        residual = chance @ patterns / len(patterns) - wanted
        if np.abs(residual).max() < RESIDUAL:
            return row, chance
        slope = (patterns.T * (chance * (1 - chance))) @ patterns / len(patterns)
        row -= np.linalg.solve(slope, residual)
    sys.exit("Newton's method did not converge")


def fit(moments: np.ndarray, draws: int) -> list[np.ndarray]:
    generator = np.random.default_rng(1)
    patterns = np.ones((draws, len(moments)), order="F")
    rows = []
    for i, wanted in enumerate(moments):
        row, chance = fit_row(patterns[:, : i + 1], wanted[: i + 1])
        patterns[:, i] = generator.random(draws) < chance
        rows.append(row)
    return rows


if __name__ == "__main__":
    target = np.loadtxt(sys.argv[1], delimiter=",")
    start = time.perf_counter()
    fitted = fit(target, int(sys.argv[2]))
    print(time.perf_counter() - start)
    with open(sys.argv[3], "w", encoding="ascii") as out:
        out.writelines(" ".join(map(str, row.tolist())) + "\n" for row in fitted)
