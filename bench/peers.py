"""Times the workloads named on the command line in statsmodels and OpenTURNS, where they are installed.

Prints one line each: workload, peer, nanoseconds a row.
"""

import sys
import time
import warnings
from collections.abc import Callable

Samplers = dict[str, Callable[[int], object]]
CORRELATION = [[1.0 if i == j else 0.5 for j in range(10)] for i in range(10)]


def per_row(run: Callable[[int], object]) -> float:
    """Returns the least processor time a row over growing samples, so that each peer runs at its best size."""
    best, n = float("inf"), 1000
    while True:
        times = []
        for _ in range(3):
            start = time.process_time()
            run(n)
            times.append(time.process_time() - start)
        best = min(best, min(times) / n)
        if min(times) > 0.2:
            return 1e9 * best
        n *= 4


def statsmodels() -> Samplers:
    import numpy as np
    from statsmodels.distributions.copula import api

    corr, random = np.array(CORRELATION), np.random.default_rng(1)
    copulas = {
        "gauss10": api.GaussianCopula(corr, k_dim=10),
        "t10": api.StudentTCopula(corr, df=4.5, k_dim=10),
    }
    return {name: lambda n, c=c: c.rvs(n, random_state=random) for name, c in copulas.items()}


def openturns() -> Samplers:
    import openturns as ot

    ot.TBB.Disable()
    corr = ot.CorrelationMatrix(CORRELATION)
    student = ot.Student(4.5, [0.0] * 10, [1.0] * 10, corr).getCopula()
    return {"gauss10": ot.NormalCopula(corr).getSample, "t10": student.getSample}


def main() -> None:
    warnings.simplefilter("ignore")
    for peer, load in (("statsmodels", statsmodels), ("OpenTURNS", openturns)):
        try:
            samplers = load()
        except ImportError:
            continue
        for workload in sys.argv[1:]:
            if workload in samplers:
                print(f"{workload}\t{peer}\t{per_row(samplers[workload])}", flush=True)


main()
