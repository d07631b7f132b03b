"""Prints reference.csv: both tails and the density of each margin at points from tail to tail, by mpmath."""

import math
from collections.abc import Callable
from functools import partial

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


def pearson3(x: mp.mpf, mu: mp.mpf, sigma: mp.mpf, skew: mp.mpf) -> Tails:
    a, z = 4 / skew**2, (x - mu) / sigma
    g = a + 2 * z / skew

    def density(y: mp.mpf) -> mp.mpf:
        return mp.exp((a - 1) * mp.log(y) - y - mp.loggamma(a))

    if a < 1000:
        p, q, _ = gamma(g, a, mp.mpf(1))
    else:  # mpmath's series do not converge
        side = mp.sign(g - a)
        near = abs(density(g) * mp.quad(lambda y: density(y) / density(g), [g + side * k * mp.sqrt(a) for k in (0, 0.25, 1, 4, 20)]))
        p, q = (1 - near, near) if side > 0 else (near, 1 - near)
    return (p, q, density(g) * 2 / skew / sigma) if skew > 0 else (q, p, density(g) * -2 / skew / sigma)


def log_pearson3(x: mp.mpf, *parameters: mp.mpf) -> Tails:
    p, q, density = pearson3(mp.log10(x), *parameters)
    return p, q, density / x / mp.log(10)


def wrapped(name: str, x: mp.mpf, *parameters: mp.mpf) -> Tails:
    """The tails of a margin such as "truncated normal", whose own parameters come last."""
    wrapper, inner = name.split()
    own = 2 if wrapper in ("truncated", "layer", "retained") else 1
    a, b = parameters[-own], parameters[-1]

    def law(y: mp.mpf) -> Tails:
        return (1, 0, 0) if y == mp.inf else LAWS[inner](y, *parameters[:-own])

    counts = inner in ("poisson", "negative_binomial")
    with mp.workdps(800):
        if wrapper == "shifted":
            return law(x - a)
        if wrapper == "zero_inflated":
            p, q, f = (0, 1, 0) if x == 0 and not counts and inner != "normal" else law(x)
            return (1 - a) * p + a * (x >= 0), (1 - a) * q + a * (x < 0), (1 - a) * f * (x != 0 or counts) + a * (x == 0)
        if wrapper == "truncated":
            (p, _, f), low, high = law(x), law(a - counts)[0], law(b)[0]
            return (p - low) / (high - low), (high - p) / (high - low), f / (high - low)
        if wrapper == "layer":
            p, q, f = law(x + a)
            return p, q, p if x == 0 else f
        p, q, f = law(x + b * (x >= a))
        return p, q, p - law(a)[0] if x == a else f


LAWS: dict[str, Callable[..., Tails]] = {
    "normal": normal, "lognormal": lognormal, "t": t, "gamma": gamma, "weibull": weibull, "beta": beta,
    "triangular": triangular, "gpd": gpd, "gev": gev, "poisson": poisson, "pearson3": pearson3, "log_pearson3": log_pearson3,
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
    ("pearson3", [10, 2, 0.8], [5.001, 7, 10.5, 20, 500]),
    ("pearson3", [10, 2, -2.5], [-1000, 1, 11, 11.59]),
    ("pearson3", [0, 1, 0.02], [-25, -3, 0.5, 6, 30]),
    ("pearson3", [0, 1, 0.0019], [-30, -3, 0.5, 6, 30]),
    ("pearson3", [0, 1, -1e-7], [-30, 0.5, 30]),
    ("log_pearson3", [3, 0.3, 0.4], [35, 900, 1e5, 1e30]),
    ("log_pearson3", [3, 0.3, -0.5], [1e-30, 20, 900, 15000]),
    ("zero_inflated gamma", [0.8, 6, 0.7], [0, 0.5, 20, 3000]),
    ("zero_inflated normal", [1, 2, 0.2], [-60, -1, 0, 2, 60]),
    ("zero_inflated poisson", [3.5, 0.3], [0, 1, 9, 150]),
    ("shifted lognormal", [0, 1, 100], [100.01, 101, 1e12]),
    ("shifted poisson", [3.5, -2], [-2, 3, 100]),
    ("truncated normal", [0, 1, 0, math.inf], [1e-200, 1e-9, 1e-4, 0.01, 2, 35]),
    ("truncated normal", [0, 1, 40, 41], [40.001, 40.1, 40.99]),
    ("truncated normal", [1, 1, -1e-9, 0], [-9e-10, -1e-10, -1e-100]),
    ("truncated lognormal", [8, 1.5, 1000, 1e6], [1000.001, 5000, 999_000]),
    ("truncated poisson", [0.01, 1, math.inf], [1, 2, 50]),
    ("layer pareto", [2, 1, 5, 1e9], [0, 3, 9e8]),
    ("layer lognormal", [0, 1, 1e-6, math.inf], [0, 1e-4, 2, 1e12]),
    ("retained gamma", [2, 1, 1, 2], [1e-100, 0.5, 1, 1.5, 600]),
]

print("margin,parameters,x,p,q,logpdf")
for name, parameters, points in CASES:
    for point in points:
        lower, upper, pdf = (LAWS.get(name) or partial(wrapped, name))(mp.mpf(point), *map(mp.mpf, parameters))
        print(name, " ".join(map(repr, parameters)), repr(point), *(mp.nstr(mp.mpf(v), 17) for v in (lower, upper, mp.log(pdf))), sep=",")
