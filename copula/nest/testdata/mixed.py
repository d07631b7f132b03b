"""Writes mixed.json: log densities of nests by differences of their cdf in 700-digit arithmetic."""

import itertools
import json
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from mpmath import exp, log, mp, mpf

mp.dps = 700
Function = Callable[[mpf], mpf]
Tree = dict


@cache
def generator(name: str, a: mpf, b: mpf) -> tuple[Function, Function]:
    """Returns phi and psi."""
    c, eta = 1 - exp(-a), 1 - (1 - b) ** a if name == "bb8" else 0
    phi, psi = {
        "amh": (lambda u: log((1 - a * (1 - u)) / u), lambda t: (1 - a) / (exp(t) - a)),
        "clayton": (lambda u: u**-a - 1, lambda t: (1 + t) ** (-1 / a)),
        "gumbel": (lambda u: (-log(u)) ** a, lambda t: exp(-(t ** (1 / a)))),
        "frank": (lambda u: -log((1 - exp(-a * u)) / c), lambda t: -log(1 - c * exp(-t)) / a),
        "joe": (lambda u: -log(1 - (1 - u) ** a), lambda t: 1 - (1 - exp(-t)) ** (1 / a)),
        "nelsen12": (lambda u: (1 / u - 1) ** a, lambda t: 1 / (1 + t ** (1 / a))),
        "nelsen14": (lambda u: (u ** (-1 / a) - 1) ** a, lambda t: (1 + t ** (1 / a)) ** -a),
        "nelsen19": (lambda u: exp(a / u) - exp(a), lambda t: a / log(t + exp(a))),
        "nelsen20": (lambda u: exp(u**-a) - exp(1), lambda t: log(t + exp(1)) ** (-1 / a)),
        "bb1": (lambda u: (u**-a - 1) ** b, lambda t: (1 + t ** (1 / b)) ** (-1 / a)),
        "bb6": (lambda u: (-log(1 - (1 - u) ** a)) ** b, lambda t: 1 - (1 - exp(-(t ** (1 / b)))) ** (1 / a)),
        "bb7": (lambda u: (1 - (1 - u) ** a) ** -b - 1, lambda t: 1 - (1 - (1 + t) ** (-1 / b)) ** (1 / a)),
        "bb8": (lambda u: -log((1 - (1 - b * u) ** a) / eta), lambda t: (1 - (1 - eta * exp(-t)) ** (1 / a)) / b),
    }[name]
    return cache(phi), cache(psi)


def cdf(tree: Tree, u: Iterator[mpf]) -> mpf:
    values = [mpf(x) for x in tree["values"]]
    phi, psi = generator(tree["family"], values[0], values[-1])
    members = [cdf(inner, u) for inner in tree["groups"]] + [next(u) for _ in range(tree["variables"])]
    return psi(sum(phi(x) for x in members))


def logpdf(tree: Tree, point: list[float]) -> float:
    step, total = mpf(10) ** -25, mpf(0)
    widths = [step * min(mpf(x), 1 - mpf(x)) for x in point]
    for corner in itertools.product((0, 1), repeat=len(point)):
        total += (-1) ** sum(corner) * cdf(tree, (mpf(x) - k * w for x, k, w in zip(point, corner, widths)))
    return float(log(total) - sum(log(w) for w in widths))


def nest(*levels: tuple) -> Tree:
    """Five variables: three in the last group, and the others above it."""
    (name, *values), rest = levels[0], levels[1:]
    groups = [nest(*rest)] if rest else []
    return {"family": name, "values": values, "groups": groups, "variables": 1 if rest else 3}


middle = [[0.31, 0.62, 0.45, 0.8, 0.17], [0.02, 0.021, 0.024, 0.03, 0.5]]
upper = [[1 - 1e-12, 1 - 3e-12, 1 - 2e-12, 1 - 1e-11, 1 - 1e-13]]
lower = [[1e-100, 3e-100, 2e-100, 1e-101, 1e-99], [1e-9, 0.5, 1 - 1e-9, 1e-5, 0.9]]
close = [[0.5, 0.501, 0.497, 0.51, 0.49], [1e-30, 1.01e-30, 0.99e-30, 1e-30, 1.1e-30], [0.99, 0.9901, 0.9902, 0.991, 0.989]]
everywhere = middle + upper + lower
cases = [
    (nest(("amh", 0.7135), ("clayton", 4 / 3), ("nelsen20", 1.3773)), middle + upper),
    (nest(("clayton", 0.6), ("nelsen19", 0.5), ("nelsen19", 1.5)), middle + upper),
    (nest(("amh", 0.2), ("amh", 0.999999), ("nelsen12", 1.5)), everywhere),
    (nest(("amh", 1e-9), ("amh", 0.5), ("amh", 0.9)), everywhere),
    (nest(("clayton", 0.4), ("bb1", 0.5, 1.5), ("bb1", 0.5, 4)), everywhere),
    (nest(("joe", 1.2), ("joe", 2), ("bb6", 3, 2)), everywhere),
    (nest(("joe", 1.5), ("bb7", 2, 0.8), ("bb7", 2, 3)), middle + upper),
    (nest(("bb8", 2, 0.7), ("bb8", 5, 0.7), ("bb8", 9, 0.7)), everywhere),
    (nest(("frank", 1e-8), ("frank", 3), ("frank", 30)), everywhere),
    (nest(("clayton", 38), ("clayton", 98), ("clayton", 198)), close + upper),
    (nest(("gumbel", 20), ("gumbel", 50), ("gumbel", 100)), close + upper),
    (nest(("frank", 78), ("frank", 198), ("frank", 398)), close + upper),
    (nest(("joe", 38), ("joe", 98), ("joe", 198)), close),
    (nest(("nelsen14", 1.5), ("nelsen14", 2.5), ("nelsen14", 4)), everywhere),
    (nest(("amh", 0.4), ("bb1", 0.8, 1.5), ("bb1", 1, 2)), everywhere),
]
models = [{"tree": tree, "points": [{"u": u, "logpdf": logpdf(tree, u)} for u in points]} for tree, points in cases]
Path(__file__).with_suffix(".json").write_text("[\n" + ",\n".join(json.dumps(m) for m in models) + "\n]\n")
