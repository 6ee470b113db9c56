"""Prints the seconds of the Python client's jobs, one a line, as clients.lua lists them."""

import time
from collections.abc import Callable

import bitcorr


def timed(job: Callable[[], object], times: int = 3) -> None:
    start = time.perf_counter()
    for _ in range(times):
        job()
    print((time.perf_counter() - start) / times)


small = bitcorr.fit(mean=0.3, dim=10, corr=0.2)
wide = bitcorr.fit(mean=0.3, dim=100, corr=0.2)
timed(lambda: small.sample(100), 100)
timed(lambda: small.replicates(1000, 100))
timed(lambda: wide.sample(1_000_000))
