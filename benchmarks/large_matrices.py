"""Times the kernel's work on large matrices against numpy's LAPACK and BLAS, on one thread and on two.

    python benchmarks/large_matrices.py [BLAS ...]

Each BLAS that is named gets a column of its own, as OPTDES_BLAS.
"""
import os
import sys
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
from report import duration, row, seconds, start_table

import optdes


def random_walks(count: int, size: int) -> np.ndarray:
    return np.random.default_rng(0).normal(size=(count, size)).cumsum(axis=1)


def eigenproblem(size: int) -> list[float]:
    """Ours and numpy's. A model keeps its components, so each run has a new one."""
    factor = random_walks(size, size)
    covariance = factor.T @ factor / size
    models = (optdes.Model(np.arange(size), covariance, 1.0) for _ in range(3))
    ours = min(timeit.timeit(lambda: model.eigenvalues, number=1) for model in models)
    return [ours, *seconds(lambda: np.linalg.eigh(covariance))]


def sample_fit(subjects: int, size: int) -> list[float]:
    curves = random_walks(subjects, size)
    return seconds(lambda: optdes.fit(curves, time=np.arange(size), method="sample", noise_variance=0))


def in_new_process(threads: int, blas: str, work: Callable[..., list[float]], *sizes: int) -> list[float]:
    """A BLAS is chosen, and reads its threads, once in a process."""
    os.environ.update(OMP_NUM_THREADS=str(threads), OPTDES_BLAS=blas)
    with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
        return fresh.submit(work, *sizes).result()


def main(providers: list[str]) -> None:
    start_table("All components of a covariance of full rank", "G", "threads", "time", "over numpy.linalg.eigh")
    for size in 500, 1500, 3000:
        for threads in 1, 2:
            ours, theirs = in_new_process(threads, "none", eigenproblem, size)
            row(f"{size:,}", threads, duration(ours), f"{ours / theirs:.2f}")

    start_table("A sample covariance of 5,000 curves at 1,000 times: time, and with a BLAS over it", "threads",
                "no BLAS", *(Path(provider).name for provider in providers))
    for threads in 1, 2:
        alone, *others = (in_new_process(threads, blas, sample_fit, 5000, 1000)[0] for blas in ["none", *providers])
        row(threads, duration(alone), *(f"{other / alone:.2f}" for other in others))


if __name__ == "__main__":
    main(sys.argv[1:])
