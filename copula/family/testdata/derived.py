"""Writes derived.csv: the families built from others, far into their tails and in 100 dimensions.

Everything comes from the definitions, by differences and Cauchy's integral in mpmath. Run it in this folder.
"""

from collections.abc import Callable

from mpmath import erfc, exp, expjpi, factorial, log, mp, mpf, nstr, sqrt

mp.dps = 320
Function = Callable[[mpf], mpf]
Copula = Callable[[mpf, mpf], mpf]


def generator(name: str, p: list[mpf]) -> tuple[Function, Function]:
    """Gives phi and psi."""
    a, b = p[0], p[-1]
    eta = 1 - (1 - b) ** a if name == "bb8" else 1
    return {
        "nelsen12": (lambda u: (1 / u - 1) ** a, lambda t: 1 / (1 + t ** (1 / a))),
        "nelsen14": (lambda u: (u ** (-1 / a) - 1) ** a, lambda t: (1 + t ** (1 / a)) ** -a),
        "nelsen19": (lambda u: exp(a / u) - exp(a), lambda t: a / log(t + exp(a))),
        "nelsen20": (lambda u: exp(u**-a) - exp(1), lambda t: log(t + exp(1)) ** (-1 / a)),
        "bb1": (lambda u: (u**-a - 1) ** b, lambda t: (1 + t ** (1 / b)) ** (-1 / a)),
        "bb6": (lambda u: (-log(1 - (1 - u) ** a)) ** b, lambda t: 1 - (1 - exp(-(t ** (1 / b)))) ** (1 / a)),
        "bb7": (lambda u: (1 - (1 - u) ** a) ** -b - 1, lambda t: 1 - (1 - (1 + t) ** (-1 / b)) ** (1 / a)),
        "bb8": (lambda u: -log((1 - (1 - b * u) ** a) / eta), lambda t: (1 - (1 - eta * exp(-t)) ** (1 / a)) / b),
    }[name]


def copula(name: str, p: list[mpf]) -> Copula:
    a, b, c = (p * 3)[:3]

    def normal(x: mpf) -> mpf:
        return erfc(-x / sqrt(2)) / 2

    exponents: dict[str, Copula] = {
        "galambos": lambda x, y: x + y - (x**-a + y**-a) ** (-1 / a),
        "husler_reiss": lambda x, y: x * normal(1 / a + a / 2 * log(x / y)) + y * normal(1 / a + a / 2 * log(y / x)),
        "tawn": lambda x, y: (1 - a) * x + (1 - b) * y + ((a * x) ** c + (b * y) ** c) ** (1 / c),
    }
    if name in exponents:
        return lambda u, v: exp(-exponents[name](-log(u), -log(v)))
    if name == "fgm":
        return lambda u, v: u * v * (1 + a * (1 - u) * (1 - v))
    phi, psi = generator(name, p)
    return lambda u, v: psi(phi(u) + phi(v))


def row(name: str, parameters: list[float], *cells: object) -> str:
    shown = [nstr(x, 17) if isinstance(x, mpf) else str(x) for x in (*(parameters + ["", ""])[:3], *cells)]
    return ",".join([name, *shown])


def bivariate(name: str, parameters: list[float], first: float, second: float) -> list[str]:
    c, u, v = copula(name, [mpf(x) for x in parameters]), mpf(first), mpf(second)
    du, dv = (min(x, 1 - x) * mpf(10) ** -25 for x in (u, v))
    base, right, up = c(u, v), c(u + du, v), c(u, v + dv)
    mixed = c(u + du, v + dv) - right - up + base
    if mixed < base * mpf(10) ** -295:
        return []  # beyond the working precision
    values = base, log(mixed / du / dv), (right - base) / du, (up - base) / dv
    return [row(name, parameters, 2, first, second, *values)]


def wide(name: str, parameters: list[float], dim: int) -> str:
    phi, psi = generator(name, [mpf(x) for x in parameters])
    point = [mpf(300 + 37 * j % 401) / 1024 for j in range(dim)]
    with mp.workdps(120):
        t = sum(phi(u) for u in point)
        circle = [expjpi(mpf(k) / 64) / 2 for k in range(128)]
        coefficient = sum(psi(t * (1 + z)) / z**dim for z in circle) / len(circle)
        step = mpf(10) ** -30
        slopes = sum(log((phi(u) - phi(u + step)) / step) for u in point)
        logpdf = log(abs(coefficient) * factorial(dim) / t**dim) + slopes
        return row(name, parameters, dim, "", "", psi(t), logpdf, "", "")


MEMBERS: dict[str, list[list[float]]] = {
    "nelsen12": [[1.5], [60]],
    "nelsen14": [[1.5], [60]],
    "nelsen19": [[1e-6], [2]],
    "nelsen20": [[1e-6], [1.3773]],
    "bb1": [[1e-8, 1.00000001], [0.7, 1.6], [15, 12]],
    "bb6": [[1.00000001, 1.00000001], [2, 1.6], [15, 12]],
    "bb7": [[1.00000001, 1e-8], [2, 1.6], [40, 60]],
    "bb8": [[1.00000001, 0.5], [3, 0.7], [200, 0.9], [5e6, 1e-6], [4, 0.999999999]],
    "galambos": [[0.05], [60]],
    "husler_reiss": [[0.2], [30]],
    "tawn": [[1, 0.5, 60], [0.01, 0.99, 1.00000001]],
    "fgm": [[-1], [1]],
}
POINTS = [
    (1e-100, 1e-100), (1e-100, 0.5), (2e-12, 1e-12), (1e-12, 1 - 1e-12), (1 - 1e-12, 1 - 3e-12),
    (1 - 2**-53, 0.5), (0.3, 0.301), (0.9, 0.899), (0.1, 0.9),
]  # fmt: skip

lines = ["family,par1,par2,par3,d,u1,u2,cdf,logpdf,h1,h2"]
for family, members in MEMBERS.items():
    for member in members:
        for u1, u2 in POINTS:
            # There these two are narrower than the step of the differences.
            if not (family in ("nelsen19", "nelsen20") and min(u1, u2) < 1e-20):
                lines += bivariate(family, member, u1, u2)
        if family.startswith(("nelsen", "bb")) and member[0] < 100:
            lines.append(wide(family, member, 100))
with open("derived.csv", "w", encoding="utf-8") as file:
    print(*lines, sep="\n", file=file)
