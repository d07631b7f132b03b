"""Times the workloads named on the command line in NumPy, statsmodels and OpenTURNS, where they are installed.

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
    best, n = float("inf"), 16
    while True:
        times = []
        for _ in range(3):
            start, calls = time.process_time(), 0
            while (spent := time.process_time() - start) < 0.05:
                run(n)
                calls += 1
            times.append(spent / calls)
        best = min(best, min(times) / n)
        if min(times) > 0.1:
            return 1e9 * best
        n *= 2


def numpy() -> Samplers:
    """The loops that a quant would write: a row of each array for each variable, and steps in place."""
    import numpy as np
    from numpy.typing import NDArray
    from scipy import special

    random = np.random.Generator(np.random.SFC64(1))
    factor = np.linalg.cholesky(CORRELATION)

    def clayton(n: int) -> NDArray[np.float64]:
        t = random.standard_exponential((10, n))
        t /= random.standard_gamma(0.5, n)
        t += 1
        return np.power(t, -0.5, out=t)

    def gumbel_logs(n: int) -> NDArray[np.float64]:
        """Gives -log u, with the stable frailty in Kanter's form."""
        alpha, angle = 0.5, random.uniform(0, np.pi, n)
        tail = (np.sin((1 - alpha) * angle) / random.standard_exponential(n)) ** ((1 - alpha) / alpha)
        t = random.standard_exponential((10, n))
        t /= np.sin(alpha * angle) / np.sin(angle) ** (1 / alpha) * tail
        t **= alpha
        return t

    def gumbel(n: int) -> NDArray[np.float64]:
        t = gumbel_logs(n)
        return np.exp(np.negative(t, out=t), out=t)

    def frank(n: int) -> NDArray[np.float64]:
        c, t = np.expm1(-5.736), random.standard_exponential((10, n))
        t /= -random.logseries(-c, n)
        np.exp(t, out=t)
        t *= c
        np.log1p(t, out=t)
        t /= -5.736
        return t

    def gauss(n: int) -> object:
        return special.ndtr(factor @ random.standard_normal((10, n)))

    def count(n: int) -> object:
        return np.count_nonzero((gumbel(n) > 0.99).sum(axis=0) >= 3)

    def tail(loss: NDArray[np.float64], level: float) -> object:
        """Stands for the one selection, over all the chunks, that gives the value at risk and the shortfall."""
        k = int(level * len(loss))
        return np.partition(loss, k)[k:].mean()

    def layer(n: int) -> object:
        x = np.exp(special.ndtri(gumbel(n)))
        return tail((x - np.clip(x - 5, 0, 20)).sum(axis=0), 0.995)

    def defaults(n: int) -> object:
        level = special.stdtrit(5, 0.01) * np.sqrt(random.chisquare(5, n) / 5)
        chance = special.ndtr((level - np.sqrt(0.2) * random.standard_normal(n)) / np.sqrt(0.8))
        return tail(np.count_nonzero(random.random((n, 1000)) < chance[:, None], axis=1), 0.999)

    loan = np.arange(1000)
    own = np.sqrt(1 - 0.35**2 - 0.3**2)
    cuts = -special.stdtrit(5, 0.001 + 0.029 * (0.618034 * loan % 1)) / own
    exposure, least_cuts = 0.5 + 0.414214 * loan % 1, cuts.reshape(20, 50).min(axis=1)

    def book(n: int) -> object:
        """Takes a loan's own probability only where its uniform draw is below the largest of its sector."""
        common = (0.35 * random.standard_normal((n, 1)) + 0.3 * random.standard_normal((n, 20))) / own
        shock = np.sqrt(random.chisquare(5, n) / 5)
        largest = special.ndtr(common - shock[:, None] * least_cuts).astype(np.float32)
        u = random.random((n, 20, 50), dtype=np.float32)
        cells = np.flatnonzero(u < largest[:, :, None])
        rows, loans = np.divmod(cells, 1000)
        lost = u.ravel()[cells] < special.ndtr(common.ravel()[cells // 50] - shock[rows] * cuts[loans])
        return tail(np.bincount(rows, lost * exposure[loans], n), 0.999)

    return {
        "clayton10-streamed": clayton, "gumbel10-streamed": gumbel, "frank10-streamed": frank, "gauss10-streamed": gauss,
        "count": count, "layer": layer, "defaults": defaults, "book": book,
    }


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
    for peer, load in (("NumPy", numpy), ("statsmodels", statsmodels), ("OpenTURNS", openturns)):
        try:
            samplers = load()
        except ImportError:
            continue
        for workload in sys.argv[1:]:
            if workload in samplers:
                print(f"{workload}\t{peer}\t{per_row(samplers[workload])}", flush=True)


main()
