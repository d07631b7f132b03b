"""Prints reference.csv: both tails and the density of each margin at points from tail to tail, by mpmath."""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 60
Tails = tuple[mp.mpf, mp.mpf, mp.mpf]


def normal(x: mp.mpf, mu: mp.mpf, sigma: mp.mpf) -> Tails:
    return mp.ncdf(x, mu, sigma), mp.ncdf(-x, -mu, sigma), mp.npdf(x, mu, sigma)


def lognormal(x: mp.mpf, mu: mp.mpf, sigma: mp.mpf) -> Tails:
    p, q, density = normal(mp.log(x), mu, sigma)
    return p, q, density / x


def beta(x: mp.mpf, a: mp.mpf, b: mp.mpf) -> Tails:
    with mp.workdps(400):
        p = mp.betainc(a, b, 0, x, regularized=True)
        return p, 1 - p, x ** (a - 1) * (1 - x) ** (b - 1) / mp.beta(a, b)


def t(x: mp.mpf, df: mp.mpf, mu: mp.mpf, sigma: mp.mpf) -> Tails:
    z = (x - mu) / sigma
    tail = mp.betainc(df / 2, 0.5, 0, df / (df + z * z), regularized=True) / 2
    density = (1 + z * z / df) ** (-(df + 1) / 2) / (mp.sqrt(df) * mp.beta(df / 2, 0.5) * sigma)
    return (tail, 1 - tail, density) if z < 0 else (1 - tail, tail, density)


def gamma(x: mp.mpf, a: mp.mpf, scale: mp.mpf) -> Tails:
    z = x / scale
    density = z ** (a - 1) * mp.exp(-z) / mp.gamma(a) / scale
    return mp.gammainc(a, 0, z, regularized=True), mp.gammainc(a, z, regularized=True), density


def weibull(x: mp.mpf, shape: mp.mpf, scale: mp.mpf) -> Tails:
    z = (x / scale) ** shape
    return -mp.expm1(-z), mp.exp(-z), shape * z / x * mp.exp(-z)


def triangular(x: mp.mpf, low: mp.mpf, mode: mp.mpf, high: mp.mpf) -> Tails:
    if x < mode:
        p = (x - low) ** 2 / (high - low) / (mode - low)
        return p, 1 - p, 2 * p / (x - low)
    q = (high - x) ** 2 / (high - low) / (high - mode)
    return 1 - q, q, 2 * q / (high - x)


def gpd(x: mp.mpf, shape: mp.mpf, scale: mp.mpf, location: mp.mpf) -> Tails:
    y = mp.log1p(shape * (x - location) / scale) / shape
    return -mp.expm1(-y), mp.exp(-y), mp.exp(-(1 + shape) * y) / scale


def gev(x: mp.mpf, location: mp.mpf, scale: mp.mpf, shape: mp.mpf) -> Tails:
    z = (x - location) / scale
    rate = mp.exp(-z) if shape == 0 else (1 + shape * z) ** (-1 / shape)
    return mp.exp(-rate), -mp.expm1(-rate), rate ** (1 + shape) * mp.exp(-rate) / scale


def poisson(k: mp.mpf, mean: mp.mpf) -> Tails:
    q, p, mass = gamma(mean, k + 1, mp.mpf(1))
    return p, q, mass


def by_terms(mass: Callable[[int], mp.mpf], k: mp.mpf) -> Tails:
    with mp.workdps(400):
        p = mp.fsum(mass(i) for i in range(int(k) + 1))
        return p, 1 - p, mass(int(k))


LAWS: dict[str, Callable[..., Tails]] = {
    "normal": normal, "lognormal": lognormal, "t": t, "gamma": gamma, "weibull": weibull, "beta": beta,
    "triangular": triangular, "gpd": gpd, "gev": gev, "poisson": poisson,
    "exponential": lambda x, rate: weibull(x, mp.mpf(1), 1 / rate),
    "uniform": lambda x, low, high: ((x - low) / (high - low), (high - x) / (high - low), 1 / (high - low)),
    "pareto": lambda x, a, low: (1 - (low / x) ** a, (low / x) ** a, a / x * (low / x) ** a),
    "binomial": lambda k, n, p: by_terms(lambda i: mp.binomial(n, i) * p**i * (1 - p) ** (n - i), k),
    "negative_binomial": lambda k, r, p: by_terms(lambda i: mp.binomial(i + r - 1, i) * p**r * (1 - p) ** i, k),
}

CASES: list[tuple[str, list[float], list[float]]] = [
    ("normal", [1, 2], [-70, -11, 0.5, 4, 16, 70]),
    ("lognormal", [10, 1.2], [1e-12, 50, 2e4, 1e7, 1e20]),
    ("t", [4.5, 1, 2], [-1e50, -300, 0.3, 9, 1e5, 1e40]),
    ("t", [0.5, 0, 1], [-1e140, -2, 0.7, 1e30]),
    ("t", [300, 0, 1], [-50, -3, 0.4, 8]),
    ("gamma", [2, 5000], [1e-100, 1e-3, 900, 1e4, 6e4, 2e5, 3e6]),
    ("gamma", [0.05, 1], [1e-250, 1e-20, 1e-3, 0.9, 1.2, 20, 600]),
    ("gamma", [0.001, 1], [1e-280, 1e-9, 0.5, 30]),
    ("gamma", [20000, 0.5], [8000, 9700, 10000, 10030, 10500, 12500]),
    ("exponential", [3], [1e-200, 0.2, 12, 220]),
    ("weibull", [0.7, 3], [1e-200, 1e-3, 2, 400, 3e4]),
    ("beta", [2, 5], [1e-120, 1e-5, 0.25, 0.6, 0.999, 1 - 2**-40]),
    ("beta", [0.1, 0.3], [1e-290, 1e-30, 0.2, 0.9, 1 - 2**-30]),
    ("beta", [400, 900], [0.05, 0.25, 0.31, 0.35, 0.7]),
    ("uniform", [-3, 0], [-2.5, -1e-5, -1e-200]),
    ("triangular", [0, 1, 4], [1e-100, 0.5, 1.5, 3.999]),
    ("triangular", [0, 0, 1], [1e-20, 0.5]),
    ("triangular", [-1, 0, 0], [-0.5, -1e-20]),
    ("pareto", [2.5, 10], [10.001, 13, 1e4, 1e100]),
    ("gpd", [0.3, 2, 0], [1e-200, 1, 1e3, 1e70]),
    ("gpd", [-0.25, 2, 1], [1.5, 5, 8.99]),
    ("gpd", [1e-12, 1, 0], [1e-5, 3, 600]),
    ("gev", [1, 2, 0.2], [-6, -1, 2, 100, 1e50]),
    ("gev", [1, 2, 0], [-11, 1, 30, 1200]),
    ("gev", [0, 1, -0.3], [-18, 0.2, 3.3]),
    ("poisson", [3.5], [0, 3, 9, 25, 180]),
    ("poisson", [10000], [7000, 9500, 10000, 10300, 13500]),
    ("poisson", [1e-6], [0, 1, 30]),
    ("binomial", [20, 0.3], [0, 6, 12, 19]),
    ("binomial", [1000, 0.02], [0, 20, 45, 300]),
    ("negative_binomial", [2.5, 0.1], [0, 20, 150, 900]),
    ("negative_binomial", [200, 0.6], [2, 130, 190, 700]),
]

print("margin,parameters,x,p,q,logpdf")
for name, parameters, points in CASES:
    for point in points:
        lower, upper, pdf = LAWS[name](mp.mpf(point), *map(mp.mpf, parameters))
        print(name, " ".join(map(repr, parameters)), repr(point), *(mp.nstr(v, 17) for v in (lower, upper, mp.log(pdf))), sep=",")
