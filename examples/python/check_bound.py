"""A second checker of the bound on a score, written from docs/proofs.md and sharing no code with bittp.

    python check_bound.py INSTANCE.ttp certificate.json

It makes the backward passes and sieves of the first branch again, and ignores labelling and splits. Curves are 64-bit
integers that are always rounded up, so it needs no margin. It exits with status 1 if a stated ceiling does not follow.
"""

import json
import sys
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, inf, isqrt, nextafter
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
LIMIT = 2**57  # The scale keeps every finite value within ±LIMIT.
NONE, FINITE = -16 * LIMIT, 8 * LIMIT  # NONE stands for −∞. A sum or a rise beyond ±FINITE has NONE in it.


def need(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


def share(x: Ints, part: int | Ints, whole: int) -> Ints:
    """x × part / whole, rounded down. Nothing overflows if 0 ≤ part ≤ whole < 2^31."""
    quotient = x // whole
    return np.asarray(quotient * part + (x - quotient * whole) * part // whole)


class Instance:
    def __init__(self, path: Path) -> None:
        head, _, rest = path.read_text("utf-8-sig", "replace").partition("NODE_COORD_SECTION")
        keys = {k.strip(): v.strip() for k, _, v in (line.partition(":") for line in head.splitlines())}
        need(keys.get("EDGE_WEIGHT_TYPE") == "CEIL_2D", "only instances with CEIL_2D distances are read")
        tables = [[x.split() for x in part.splitlines()[1:] if x.strip()] for part in rest.split("ITEMS SECTION")]
        need([len(t) for t in tables] == [int(keys["DIMENSION"]), int(keys["NUMBER OF ITEMS"])], "wrong count of rows")
        self.n = n = len(tables[0])
        places = sorted((int(i), Fraction(x), Fraction(y)) for i, x, y in tables[0])
        need(3 <= n <= 1000, "only instances of 3 to 1,000 cities are read")
        need([p[0] - 1 for p in places] == list(range(n)), "the cities must be numbered from 1 to DIMENSION")
        squares = [[ceil((x - u) ** 2 + (y - v) ** 2) for _, u, v in places] for _, x, y in places]
        self.distance = np.array([[isqrt(s - 1) + 1 if s else 0 for s in row] for row in squares], np.int64)
        capacity = int(keys["CAPACITY OF KNAPSACK"])
        least, self.top = Fraction(keys["MIN SPEED"]), Fraction(keys["MAX SPEED"])
        need(capacity >= 0 and 0 < least <= self.top, "the capacity or the speeds are out of range")
        self.nu = (self.top - least) / max(capacity, 1)
        items = [(int(p), int(w), int(city) - 1) for _, p, w, city in tables[1]]
        need(all(p >= 0 and w >= 0 and 0 <= city < n for p, w, city in items), "an item is out of range")
        items = sorted((x for x in items if x[0] and x[1] <= capacity), key=lambda x: Fraction(x[1], x[0]))
        self.items = [[(p, w) for p, w, city in items if city == i] for i in range(n)]
        self.profits = [sum(p for p, _ in here) for here in self.items]
        self.room = min(capacity, sum(w for _, w, _ in items))


def memory(n: int, cycles: list[list[int]], most: int) -> tuple[list[Ints], Ints]:
    """Numbers the states. Gives those of each city, the blank one first, and the state that follows on entering each
    city. A forbidden leg leads to the state -1, whose curve is always −∞."""
    keeps = [[0] * n for _ in range(n)]
    for cycle in cycles:
        for i, j in pairwise([] if 0 in cycle else cycle):
            keeps[i][j] |= 1 << cycle[0]
    states = [(i, 0) for i in range(n)]
    number, follows = {state: k for k, state in enumerate(states)}, []
    for i, held in states:  # The list grows until no leg leads to a new state.
        row = {j: (j, (held | 1 << i) & keeps[i][j]) for j in range(n) if j != i and not held >> j & 1}
        for state in row.values():
            if number.setdefault(state, len(states)) == len(states):
                states.append(state)
        follows.append([number[row[j]] if j in row else -1 for j in range(n)])
        need(len(states) <= most, "the curves of a stage would take more than 8 GB")
    return [np.flatnonzero([city == i for city, _ in states]) for i in range(n)], np.array(follows)


def earnings(n: int, cities: list[int], teeth: list[list[int]]) -> Ints:
    """What each leg earns from a cut, per μ. Refuses a cut for which the manual's proof does not hold."""
    inside = np.isin(np.arange(n), cities)
    need(0 < inside.sum() < n, "a cut must hold some but not all cities")
    need(not teeth or len(teeth) % 2, "a comb needs an odd number of teeth")
    need(len({i for t in teeth for i in t}) == sum(map(len, teeth)), "a city occurs twice in the teeth of a comb")
    need(all(0 < inside[t].sum() < len(t) < n for t in teeth), "a tooth must cross the border and leave out a city")
    earned: Ints = (inside[:, None] != inside).astype(np.int64)
    for tooth in teeth:
        earned[np.ix_(tooth, tooth)] -= 2
    return earned


class Stage:
    """One relaxation on one grid. Its values are integers in units of 1 / scale."""

    def __init__(self, ttp: Instance, alpha: Fraction, beta: Fraction, stage: dict[str, Any]) -> None:
        n, points, relaxation = ttp.n, stage["points"], stage["relaxation"]
        u, cuts, cycles = [Fraction(x) for x in relaxation["multipliers"]], relaxation["cuts"], relaxation["cycles"]
        need(len(u) == n, "a stage needs one multiplier for each city")
        need(type(points) is int and 2 <= points <= 65536, "a grid must have 2 to 65,536 points")
        lists = cycles + [cities for cut in cuts for cities in [cut["cities"], *cut["teeth"]]]
        need(all(type(i) is int and 0 <= i < n for cities in lists for i in cities), "a city is out of range")
        self.ttp, self.longest = ttp, max(1, int(ttp.distance.max()))
        self.h = h = max(1, -(-ttp.room // (points - 1)))
        self.points = max(1, -(-ttp.room // h)) + 1
        need(max(h, self.longest) < 2**31, "a cell or a leg is too long for 64-bit integers")
        speeds = [ttp.top - ttp.nu * (ttp.room - k * h) for k in range(self.points + 1)]
        paces = [1 / v if h == 1 else (1 + h * ttp.nu / w) / w for v, w in pairwise(speeds)]
        largest = max(beta * int(ttp.distance[i].max()) * paces[0] + alpha * ttp.profits[i] for i in range(n))
        mus = [max(Fraction(cut["multiplier"]), Fraction(0)) for cut in cuts]
        dues = [3 * len(t) + 1 - 2 * sum(map(len, t)) if t else 2 for t in (cut["teeth"] for cut in cuts)]  # Per μ.
        # A step moves a value by a reward, by `largest`, and by 1.25 × `largest` for the slopes of its corners.
        # `rewards` bounds both what every walk pays and the reward of a leg, which gets −2μ to μ from each cut.
        rewards = sum(map(abs, u)) + sum(mu * max(2, abs(due)) for mu, due in zip(mus, dues, strict=True))
        self.scale = scale = Fraction(LIMIT, 2 * (n + 1)) / (rewards + 3 * largest or 1)
        self.steepest = floor(scale * largest / (1 + max(map(len, ttp.items))))
        self.cost = np.array([floor(scale * beta * self.longest * pace) for pace in paces])  # Of the longest leg.
        self.items = [[(ceil(scale * alpha * p), w) for p, w in here] for here in ttp.items]
        # Any multipliers are valid. So they are rounded first, and each tour earns at least what it pays, exactly.
        self.reward = np.array([[round(scale * x) for x in u]] * n)
        self.pays = int(self.reward[0].sum())
        for mu, cut, due in zip(mus, cuts, dues, strict=True):
            self.reward += round(scale * mu) * earnings(n, cut["cities"], cut["teeth"])
            self.pays += round(scale * mu) * due
        self.states, self.follows = memory(n, cycles, 10**9 // ((n + 3) * self.points))
        self.back = np.full((n + 1, len(self.follows) + 1, self.points), NONE)  # By step, state and point.

    def legs(self, i: int, ends: Ints) -> Ints:
        """Rule 1: what the leg from city i to each end adds at each point."""
        return np.asarray(self.reward[i, ends, None] - share(self.cost, self.ttp.distance[i, ends, None], self.longest))

    def trend(self, curve: Ints) -> Ints:
        i, m = np.arange(self.points), -(-self.points // 20)
        low, high = np.maximum(i - m, 0), np.minimum(i + m, self.points - 1)
        return np.asarray(np.clip((curve[high] - curve[low]) // (high - low), 0, self.steepest))

    def moved(self, curves: Ints, profit: int, by: int, trend: Ints) -> Ints:
        """Rule 3: the curves plus the profit, moved right by `by` units of weight."""
        h, (q, t) = self.h, divmod(by, self.h)  # θ is t / h.
        rises = np.diff(curves, prepend=NONE, append=NONE)
        y, a, b = curves + profit, rises[:, :-1], rises[:, 1:]
        s = np.where(a > FINITE, np.where(b < -FINITE, trend, b), np.where(b < -FINITE, a, b + share(a - b, t, h)))
        s = np.clip(s, trend - abs(trend) // 4, trend + abs(trend) // 4)
        left = y - share(np.minimum(a, np.maximum(s, b)), t, h)
        right = y - share(-np.maximum(b, np.minimum(s, a)), h - t, h)
        result, first = np.full_like(curves, NONE), max(0, -q)
        for shift, values in [(q, left), (q + 1, right)] if t else [(q, y)]:
            end = self.points - max(0, shift)
            raised = np.where(curves == NONE, NONE, np.maximum(values, -LIMIT))[:, first:end]
            result[:, first + shift : end + shift] = np.maximum(result[:, first + shift : end + shift], raised)
        return result

    def backward(self, arcs: NDArray[np.bool_]) -> float:
        """Makes the backward pass, and gives its ceiling."""
        self.back[-1, 0] = 0
        for step, i in np.argwhere(arcs.any(axis=2))[::-1]:
            ends, states = np.flatnonzero(arcs[step, i]), self.states[i]
            curves = (self.back[step + 1, self.follows[states][:, ends]] + self.legs(i, ends)).max(axis=1)
            curves[curves < -FINITE] = NONE
            least = np.diff(curves).min(axis=1)
            for p, w in self.items[i]:
                take = least < (min(-(-p * self.h // w), FINITE) if w else FINITE)  # The other states skip it.
                if take.any():
                    curves[take] = np.maximum(curves[take], self.moved(curves[take], p, w, self.trend(curves[0])))
            self.back[step, states] = curves
        low, high = map(int, self.back[0, 0, -2:])  # The room C lies in the last cell.
        value = low + (high - low) * (Fraction(self.ttp.room, self.h) - (self.points - 2))
        return -inf if low == NONE else nextafter((value - self.pays) / self.scale, inf)

    def sieve(self, arcs: NDArray[np.bool_], sieve_floor: float) -> NDArray[np.bool_]:
        """Gives the arcs, by step, on which a solution may reach the floor."""
        level = min(max(floor(self.scale * Fraction(sieve_floor)), -4 * LIMIT), 4 * LIMIT)
        kept, forward = np.zeros_like(arcs), np.full_like(self.back[0], NONE)
        forward[0, -1] = -self.pays
        spare = (self.points - 1) * self.h - self.ttp.room
        forward[:1] = self.moved(forward[:1], 0, -spare, -self.trend(self.back[0, 0]))
        for step in range(self.ttp.n):
            arrive, alive = np.full_like(forward, NONE), (forward > NONE).any(axis=1)
            for i, states in enumerate(s[alive[s]] for s in self.states):
                if states.size:
                    ends, curves, trend = np.flatnonzero(arcs[step, i]), forward[states], self.trend(self.back[step, i])
                    for p, w in self.items[i]:
                        curves = np.maximum(curves, self.moved(curves, p, -w, -trend))
                    after, follows = curves[:, None] + self.legs(i, ends), self.follows[states][:, ends]
                    kept[step, i, ends] = keep = (after + self.back[step + 1, follows] >= level).any(axis=(0, 2))
                    for to, values in zip(follows[:, keep], after[:, keep], strict=True):
                        arrive[to] = np.maximum(arrive[to], values)
            reach = np.pad(arrive + self.back[step + 1] >= level, ((0, 0), (1, 1)))
            span = (reach.cumsum(axis=1)[:, 2:] > 0) & (reach[:, ::-1].cumsum(axis=1)[:, :1:-1] > 0)
            forward = np.where(span & (arrive > -FINITE), np.maximum(arrive, -LIMIT), NONE)
        return kept


def check(instance_path: str | Path, certificate_path: str | Path) -> tuple[list[float], float]:
    """Prints and gives the stages' ceilings and the bound on the score. An invalid value raises a ValueError."""
    ttp, certificate = Instance(Path(instance_path)), json.loads(Path(certificate_path).read_bytes())
    need(certificate["format_version"] == 1, "the certificate's format_version must be 1")
    need(len(certificate["trees"]) == 1 and "ceiling" not in certificate, "the certificate is not one for a score")
    weights, stages = certificate["trees"][0]["weights"], certificate["trees"][0]["branches"][0]["stages"]
    need(weights["profit"] > 0 and weights["time"] >= 0, "the weights are out of range")
    need(stages, "the first branch has no stage")
    # β is taken from the printed ratio, so that the last line holds exactly as it is printed.
    alpha, ratio = Fraction(weights["profit"]), f"{weights['time'] / weights['profit']:.15g}"
    arcs = np.zeros((ttp.n,) * 3, bool)  # By step, start and end.
    arcs[0, 0, 1:] = arcs[-1, 1:, 0] = True
    arcs[1:-1, 1:, 1:] = ~np.eye(ttp.n - 1, dtype=bool)
    ceilings, level, sieved = [], inf, -inf
    for number, stated in enumerate(stages, 1):
        stage = Stage(ttp, alpha, alpha * Fraction(ratio), stated)
        ceilings.append(derived := stage.backward(arcs))
        print(f"stage {number}: the derived ceiling is {derived:.6f}, and the stated one {stated['ceiling']:.6f}")
        slack = 1e-6 * (alpha * sum(ttp.profits) + abs(stated["ceiling"]))
        need(derived <= stated["ceiling"] + slack, f"the stated ceiling of stage {number} does not follow")
        level = min(level, max(derived, sieved))
        if stated.get("sieve") is not None and number < len(stages):
            arcs, sieved = stage.sieve(arcs, stated["sieve"]), max(sieved, stated["sieve"])
    bound = ceil(Fraction(level) / alpha * 10**6)
    text = f"{'-' * (bound < 0)}{abs(bound) // 10**6}.{abs(bound) % 10**6:06}"
    print(f"the score at the ratio {ratio} is at most {text}")
    return ceilings, float(text)


if __name__ == "__main__":
    try:
        need(len(sys.argv) == 3, "usage: python check_bound.py INSTANCE.ttp certificate.json")
        check(sys.argv[1], sys.argv[2])
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
    except (LookupError, TypeError, ArithmeticError) as error:
        sys.exit(f"error: a file lacks a value, or has one of the wrong kind: {error!r}")
