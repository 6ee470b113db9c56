"""GEE on trials that bitcorr draws. Usage: gee.py BITCORR"""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import statsmodels.api as sm

TRUTH = {"Intercept": -1.0, "treated": 0.5, "age": 0.3, "correlation": 0.1}
CLUSTERS, REPLICATES, STANDARD_ERRORS_ALLOWED = 600, 30, 4


def make_design() -> pd.DataFrame:
    generator = np.random.default_rng(1)
    cluster = np.repeat(np.arange(CLUSTERS), generator.integers(4, 21, CLUSTERS))
    design = pd.DataFrame({"cluster": cluster, "treated": cluster % 2})
    design["age"] = generator.uniform(-1, 1, len(design))
    predictor = TRUTH["Intercept"] + TRUTH["treated"] * design.treated + TRUTH["age"] * design.age
    return design.assign(mean=1 / (1 + np.exp(-predictor)))


def estimate(trial: pd.DataFrame, outcome: str) -> dict:
    fit = sm.GEE.from_formula(f"{outcome} ~ treated + age", "cluster", trial,
                              family=sm.families.Binomial(), cov_struct=sm.cov_struct.Exchangeable()).fit()
    return {**fit.params, "correlation": fit.cov_struct.dep_params}


def main(bitcorr: str) -> int:
    command = [bitcorr, "sample", "--design", "-", "--corr", str(TRUTH["correlation"]),
               "-n", str(REPLICATES), "--seed", "1", "--quiet"]
    drawn = subprocess.check_output(command, input=make_design().to_csv(index=False), text=True)
    trial = pd.read_csv(io.StringIO(drawn))
    found = pd.DataFrame([estimate(trial, f"y{k + 1}") for k in range(REPLICATES)])
    table = pd.DataFrame({"truth": TRUTH, "estimate": found.mean(), "standard error": found.sem()})
    table["agrees"] = (table.estimate - table.truth).abs() < STANDARD_ERRORS_ALLOWED * table["standard error"]
    print(table.round(4))
    return 0 if table.agrees.all() else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
