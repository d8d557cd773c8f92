"""Write a bittp plugin as one function, and hand it to the `serve_` function of its kind.

The config's `options` arrive as keyword arguments. In a plugin that bittp has started, `print` goes to standard error.
Cities and items count from 0.
This module needs Python 3.10 or later, and nothing else. The package `bittp` holds it as `bittp._plugin`, and adds the
compiled search. Where the package is installed, a plugin that bittp starts gets the package from `import bittp`.
"""

from __future__ import annotations

import atexit
import contextlib
import functools
import inspect
import json
import math
import operator
import os
import queue
import random
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, NoReturn

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

PROTOCOL = 1

Message = dict[str, Any]

_AUGMENTATION = 1e-6

#: The module with what an `Instance` leaves to compiled code. The package sets it.
_engine: Any = None


def _needed_engine() -> Any:
    if _engine is None:
        raise ImportError("this needs the Python package bittp; install it with pip, as bittp's tutorial says")
    return _engine


class Item(NamedTuple):
    """Something that the thief can pick up in a city."""

    profit: int
    weight: int
    city: int


class Objectives(NamedTuple):
    """A solution's travel time, which is minimised, and its profit, which is maximised."""

    time: float
    profit: int


@dataclass
class Solution:
    """A tour and a packing."""

    #: Every city once, starting with city 0.
    tour: list[int]
    #: The numbers of the items that are picked.
    picked: list[int]
    #: The objectives that you have worked out, if any. bittp checks them against its own.
    stated: Objectives | None = None


@dataclass(frozen=True)
class Point:
    """The objectives of a solution that the run holds. `Context.load` fetches the solution itself."""

    id: int
    time: float
    profit: int


class _Fixed(list[Any]):
    """A list that cannot be changed. Its copies are plain lists."""

    __slots__ = ()

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("an instance cannot be changed; make a variant with dataclasses.replace(instance, …)")

    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse
    append = clear = extend = insert = pop = remove = reverse = sort = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (), None, iter(self)


def _fixed(rows: Any) -> Any:
    """A copy that cannot be changed, of rows or of an array."""
    if hasattr(rows, "setflags"):
        rows = rows.copy()
        rows.setflags(write=False)
    elif isinstance(rows, Iterable) and not isinstance(rows, _Fixed):
        rows = _Fixed([row if isinstance(row, tuple) or not hasattr(row, "__iter__") else _Fixed(row) for row in rows])
    return rows


@dataclass(frozen=True)
class Instance:
    """The cities, the items and the thief. It has `coordinates` or a matrix of `distances`.

    Beside a matrix, coordinates only serve the report's map. No part of an instance can be changed;
    `dataclasses.replace` makes a variant.
    """

    items: list[Item]
    capacity: int
    min_speed: float
    max_speed: float
    coordinates: list[list[float]] | None = None
    distances: list[list[float]] | None = None
    metric: str = "CEIL_2D"
    renting_ratio: float | None = None
    name: str = ""
    #: What its file or the benchmark calls it, with the `name` and the fingerprint for which that holds.
    _origin: tuple[str, str, str] | None = field(default=None, compare=False, kw_only=True)

    def __post_init__(self) -> None:
        # The compiled code has a copy of its own, which a change would not reach.
        vars(self).update({part: _fixed(getattr(self, part)) for part in ("items", "coordinates", "distances")})

    @property
    def city_count(self) -> int:
        """The number of cities."""
        return next((len(places) for places in (self.distances, self.coordinates) if places is not None), 0)

    @property
    def profits(self) -> NDArray[Any]:
        """Each item's profit, as an array."""
        return self._columns[0]

    @property
    def weights(self) -> NDArray[Any]:
        """Each item's weight, as an array."""
        return self._columns[1]

    @property
    def cities(self) -> NDArray[Any]:
        """Each item's city, as an array."""
        return self._columns[2]

    @functools.cached_property
    def _columns(self) -> list[NDArray[Any]]:
        import numpy as np

        return [_fixed(column) for column in np.array(self.items, dtype=np.int64).reshape(-1, 3).T]

    def distance(self, a: int, b: int) -> float:
        """The distance between two cities, from the coordinates or from the matrix."""
        if self.distances is not None:
            return self.distances[a][b]
        assert self.coordinates is not None
        return 0 if a == b else _METRICS[self.metric.upper()](self.coordinates[a], self.coordinates[b])

    def loads(self, solution: Solution) -> list[int]:
        """The weight that the thief carries on leaving each position of the tour."""
        weights, load = [0] * self.city_count, 0
        for item in solution.picked:
            weights[self.items[item].city] += self.items[item].weight
        return [load := load + weights[city] for city in solution.tour]

    def evaluate(self, solution: Solution, speeds: Sequence[float] | None = None) -> Objectives | None:
        """A solution's time and profit, or None if its items weigh more than the capacity.

        With `speeds`, one for each position of the tour, the time is reckoned at those speeds.
        """
        if _engine and speeds is None and self._is_sound:
            try:
                found = self._problem.evaluate(solution)
                return found and Objectives(*found)  # type: ignore[no-any-return,unused-ignore]
            except (TypeError, ValueError):
                # A plugin must work as it does without the package, even if it evaluates a part of a tour.
                if _host is None:
                    raise
        loads, tour = self.loads(solution), solution.tour
        if loads[-1] > self.capacity:
            return None
        slowdown = (self.max_speed - self.min_speed) / self.capacity if self.capacity else 0.0
        speeds = speeds or [self.max_speed - slowdown * load for load in loads]
        legs = zip(tour, [*tour[1:], tour[0]], speeds, strict=True)
        travel_time = sum(self.distance(here, there) / speed for here, there, speed in legs)
        return Objectives(travel_time, sum(self.items[item].profit for item in solution.picked))

    def evaluate_many(self, tours: ArrayLike, packings: ArrayLike) -> tuple[NDArray[Any], NDArray[Any]]:
        """Times and profits for k × n tours and k × m bits. The time is infinite where the items weigh too much."""
        return _needed_engine().evaluate_many(self, tours, packings)  # type: ignore[no-any-return]

    def distance_matrix(self) -> NDArray[Any]:
        """All distances, as an n × n array."""
        return self._problem.distance_matrix()  # type: ignore[no-any-return,unused-ignore]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves it as a .ttp file."""
        self._problem.write(path)

    @functools.cached_property
    def _problem(self) -> Any:
        return _needed_engine().compile_instance(self)

    @functools.cached_property
    def _is_sound(self) -> bool:
        """One made by hand may break rules that only the compiled code has."""
        try:
            return self._problem is not None
        except ValueError:
            return False

    def __getstate__(self) -> Message:
        return _known(Instance, vars(self))

    def __setstate__(self, state: Message) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.city_count} cities, {len(self.items)} items>"


def _square(a: list[float], b: list[float]) -> float:
    return (a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1])


def _on_the_globe(a: list[float], b: list[float]) -> int:
    """TSPLIB's formula, with its own π. Angles are written as degrees.minutes."""
    north, east, other_north, other_east = (3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in (*a, *b))
    across, along, mirrored = math.cos(east - other_east), math.cos(north - other_north), math.cos(north + other_north)
    cosine = 0.5 * ((1 + across) * along - (1 - across) * mirrored)
    return int(6378.388 * math.acos(max(-1.0, min(1.0, cosine))) + 1)


def _haversine(a: list[float], b: list[float]) -> int:
    north, east, other_north, other_east = map(math.radians, (*a, *b))
    along, across = math.sin((north - other_north) / 2) ** 2, math.sin((east - other_east) / 2) ** 2
    half_chord = math.sqrt(along + math.cos(north) * math.cos(other_north) * across)
    return int(2 * 6_371_008.8 * math.asin(min(1.0, half_chord)) + 0.5)


_METRICS: dict[str, Callable[[list[float], list[float]], int]] = {
    "CEIL_2D": lambda a, b: math.ceil(math.sqrt(_square(a, b))),
    "EUC_2D": lambda a, b: int(math.sqrt(_square(a, b)) + 0.5),
    "ATT": lambda a, b: math.ceil(math.sqrt(_square(a, b) / 10)),
    "GEO": _on_the_globe,
    "HAVERSINE": _haversine,
}


class FrozenSpeeds(NamedTuple):
    """For each position of the tour: the speed at which time is reckoned, and the greatest load."""

    speeds: list[float]
    ceilings: list[int]


@dataclass
class Subproblem:
    """A single-objective problem: minimise time_weight × time − profit_weight × profit.

    A scalarizer may add a `time_cap` or a `reference`. Only a component that says it takes those sees them.
    """

    time_weight: float = 1.0
    profit_weight: float = 0.0
    #: The least and the largest profit that is allowed, if there are such limits.
    band: tuple[int, int] | None = None
    #: Solutions to start from, which need not meet the constraints. A scalarizer may give `Point`s too.
    starts: list[Any] = field(default_factory=list)
    #: The work wanted, as a multiple of the usual.
    effort: float = 1.0
    #: bittp sets it for samplers when the config has `iteration.linearize`.
    frozen: FrozenSpeeds | None = None
    #: What is wanted: good solutions, a proof, or just more points around the first start, without a sampler.
    demand: Literal["search", "optimum", "whole-front", "filling"] = "search"
    #: Solutions that a crossover may take parts of. A scalarizer may give `Point`s too.
    donors: list[Any] = field(default_factory=list)
    #: Whether the first start has just been changed, as by an earlier step of a search.
    perturbed: bool = False
    #: A scalarizer sets it if the subproblem only serves it. `front.keep = "results"` then leaves its result out.
    auxiliary: bool = False
    #: The most travel time allowed, if there is such a limit.
    time_cap: float | None = None
    #: A time and a profit. The objective is then the weighted Tchebycheff distance from that point.
    reference: tuple[float, float] | None = None

    def value(self, instance: Instance, solution: Solution) -> float:
        """The objective, or infinity if the solution breaks the capacity, the band, a ceiling or the cap on time."""
        found = instance.evaluate(solution, self.frozen.speeds if self.frozen else None)
        if found is None or (self.band and not self.band[0] <= found.profit <= self.band[1]):
            return math.inf
        if self.frozen and any(map(operator.gt, instance.loads(solution), self.frozen.ceilings)):
            return math.inf
        if self.time_cap is not None and found.time > self.time_cap:
            return math.inf
        if self.reference is None:
            return self.time_weight * found.time - self.profit_weight * found.profit
        late = self.time_weight * (found.time - self.reference[0])
        poor = self.profit_weight * (self.reference[1] - found.profit)
        return max(late, poor) + _AUGMENTATION * (late + poor)


class Samples(list[Solution]):
    """A sampler's solutions, with `alternatives` that are worth developing although they are worse.

    None of those becomes the result. A scalarizer may start later subproblems from them.
    """

    def __init__(self, solutions: Iterable[Solution] = (), alternatives: Iterable[Solution] = ()) -> None:
        super().__init__(solutions)
        self.alternatives = list(alternatives)


@dataclass(frozen=True)
class Plan:
    """What a component is told about a run before it starts."""

    #: Whether the scalarizer poses bands.
    uses_bands: bool = False
    #: The budget in rounds, or None under a time limit.
    rounds: int | None = None
    #: Whether samplers get frozen speeds.
    linearize: bool = False
    #: Whether the sampler only packs the run's given tour.
    keeps_tour: bool = False
    #: Whether a refiner fills the front, so that a scalarizer may demand "filling".
    fills_front: bool = False
    #: Whether this is `bittp check`, whose runs are very short.
    is_a_check: bool = False


@dataclass(frozen=True)
class RunState:
    """What a scalarizer sees of the run before each round."""

    #: The number of rounds that are done.
    round: int
    #: The share of the budget that is spent, from 0 to 1.
    progress: float
    #: How many subproblems can be solved at once.
    parallelism: int
    #: The front so far, by rising time.
    front: list[Point]
    #: A list for each subproblem of the last round, with its best result first.
    results: list[list[Point]]
    #: For each list of `results`, those that the sampler gave as alternatives.
    alternatives: list[list[Point]] = field(default_factory=list)


@dataclass(frozen=True)
class Round:
    """Subproblems, and the most of the time limit that they may take together."""

    subproblems: list[Subproblem]
    time_share: float = 1.0


@dataclass(frozen=True)
class Qubo:
    """Minimise offset + Σ linear[i] × bit[i] + Σ value × bit[i] × bit[j] over the couplings (i, j, value)."""

    linear: list[float]
    couplings: list[tuple[int, int, float]]
    offset: float = 0.0
    #: What its bits stand for: "moves", "items", "pieces" or "whole". None if it joins windows of several kinds.
    kind: str | None = None

    def energy(self, bits: Sequence[int]) -> float:
        """The value at a 0 or 1 for each variable."""
        if len(bits) != len(self.linear) or any(bit not in (0, 1) for bit in bits):
            raise ValueError(f"a state is a 0 or 1 for each of the {len(self.linear)} variables")
        linear = sum(term for term, bit in zip(self.linear, bits, strict=True) if bit)
        return self.offset + linear + sum(value for i, j, value in self.couplings if bits[i] and bits[j])

    def to_numpy(self) -> Any:
        """The upper triangular matrix Q, with which the energy is `bits @ Q @ bits + offset`."""
        import numpy as np

        matrix = np.diag(np.array(self.linear, dtype=float))
        for i, j, value in self.couplings:
            matrix[min(i, j), max(i, j)] += value
        return matrix

    def to_dimod(self) -> Any:
        """A `dimod.BinaryQuadraticModel` with the same energies, whose variables are numbered from 0."""
        import dimod

        model = dimod.BinaryQuadraticModel(dict(enumerate(self.linear)), {}, self.offset, dimod.BINARY)
        model.add_quadratic_from(term for term in self.couplings if term[0] != term[1])
        model.add_linear_from((i, value) for i, j, value in self.couplings if i == j)
        return model


class Context:
    """What each call of a component is given: the instance, a random generator, its time, and ways to report.

    A test can make one of its own, as in `Context(instance, seed=1)`.
    """

    #: What is known of the run.
    plan = Plan()
    #: The tour that the run is to keep, if its sampler has `keeps_tour`.
    given_tour: list[int] | None = None
    #: The key of the child at work.
    _child: str | None = None
    #: Whether bittp has made the call, and so counts each charge at once.
    _is_served = False
    _is_at_cap = False
    #: What a QUBO solver's own work took, without the conversions around it.
    _work_secs: float | None = None

    def __init__(self, instance: Instance, seed: int, seconds_left: float | None = None, max_points: int = 1000):
        #: The instance that is being solved.
        self.instance = instance
        #: A seed for a generator of your own, such as NumPy's.
        self.seed = operator.index(seed) if hasattr(seed, "__index__") else seed
        #: A `random.Random`. A seed repeats the run if you use only it or `seed`, and keep nothing between calls.
        self.random = random.Random(self.seed)
        #: The cap on the number of points in the run's front.
        self.max_points = max_points
        #: Add the number of moves that you have tried. It goes into run.json.
        self.steps = 0
        self._end = math.inf if seconds_left is None else time.monotonic() + seconds_left
        self._children: dict[str, dict[str, float]] = {}

    def seconds_left(self) -> float:
        """The time that this call has left. It is infinite under a budget in rounds."""
        return max(0.0, self._end - time.monotonic())

    def should_stop(self) -> bool:
        """Whether to return now with the best so far. Poll it in every long loop."""
        return self._is_at_cap or time.monotonic() >= self._end or (_host is not None and _host.stop.is_set())

    def offer(self, solution: Solution) -> None:
        """Puts forward a feasible solution met on the way. It need not suit the subproblem."""
        _send(type="offer", solution=_encode(solution), child=self._child)

    def load(self, point: Point) -> Solution:
        """The solution that a `Point` stands for."""
        return Solution(**_ask(type="load", id=point.id)["solution"])

    def note(self, text: str) -> None:
        """Tells the user something that qualifies the result."""
        _send(type="note", text=text)

    def spend(self, *, run_secs: float = 0.0, charge_secs: float = 0.0, qpu_secs: float = 0.0) -> None:
        """Records one job on a remote solver. `should_stop` is true once another would not fit under the cap."""
        self._spend((1, float(run_secs), float(charge_secs), float(qpu_secs)))

    def _spend(self, cost: tuple[float, ...]) -> bool:
        """Whether the call may pay for more."""
        amounts = dict(zip(("jobs", "run_secs", "charge_secs", "qpu_secs"), cost, strict=True))
        if self._is_served and any(cost) and not _ask(type="spend", cost=amounts)["value"]:
            self._is_at_cap = True
        return not self._is_at_cap

    def _reserve(self, secs: float) -> bool:
        return bool(_ask(type="reserve", secs=secs)["value"])

    def _lower_cap(self, secs: float) -> None:
        _send(type="cap", secs=secs)

    @contextlib.contextmanager
    def call_child(self, key: str) -> Iterator[None]:
        """Counts a `with` block as a call of the one of the config's `child_components` that has this key.

        Its row in run.json gets the call, its time, its steps and what it offers.
        """
        outer, began, steps = self._child, time.monotonic(), self._steps_so_far()
        self._child = inner = self._key_within(key)
        try:
            yield
        finally:
            self._child = outer
            self._count(inner, calls=1, seconds=time.monotonic() - began, steps=self._steps_so_far() - steps)

    def count_gain(self, key: str, gained: bool) -> None:
        """Records whether a call of that child improved on the solution that it was given."""
        self._count(self._key_within(key), gains=1 if gained else 0)

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        """Times a QUBO solver. A block within this one counts in its place."""
        began = time.perf_counter()
        yield
        if self._work_secs is None:
            self._work_secs = time.perf_counter() - began

    def _key_within(self, key: str) -> str:
        return key if self._child is None else f"{self._child}.{key}"

    def _steps_so_far(self) -> int:
        return operator.index(self.steps)

    def _count(self, key: str, **amounts: Any) -> None:
        usage = self._children.setdefault(key, {})
        usage.update({what: usage.get(what, 0) + amount for what, amount in amounts.items()})

    def _settle(self, offers: list[Solution], steps: int, cost: tuple[float, ...], notes: list[str]) -> None:
        """Takes over what a built-in has found and spent."""
        for solution in offers:
            self.offer(solution)
        for text in notes:
            self.note(text)
        self.steps += steps
        self._spend(cost)


def serve_scalarizer(next_round: Callable[..., Round | Iterable[Subproblem]]) -> None:
    """Serves `next_round(state, context)`, which returns the next subproblems, or none to end the run."""

    def answer(request: Message, call: Callable[..., Any]) -> Message:
        front, *results = _decode_points([request["front"], *request["results"]])
        others = _decode_points(request["alternatives"])
        posed = call(RunState(request["round"], request["progress"], request["parallelism"], front, results, others))
        posed = posed if isinstance(posed, Round) else Round(list(posed))
        return {"subproblems": [_encode_subproblem(one) for one in posed.subproblems], "time_share": posed.time_share}

    _serve("scalarizer", next_round, 1, answer)


def serve_sampler(sample: Callable[..., Iterable[Solution]]) -> None:
    """Serves `sample(subproblem, context)`, which returns solutions that meet the constraints, perhaps as `Samples`."""

    def answer(request: Message, call: Callable[..., Any]) -> Message:
        found = call(_decode_subproblem(request["subproblem"]))
        others = [_encode(solution) for solution in found.alternatives] if isinstance(found, Samples) else []
        return {"solutions": [_encode(solution) for solution in found], "alternatives": others}

    _serve("sampler", sample, 1, answer)


def serve_refiner(refine: Callable[..., Solution]) -> None:
    """Serves `refine(subproblem, start, context)`, which returns a solution inside the band and no worse."""

    def answer(request: Message, call: Callable[..., Any]) -> Message:
        return {"solutions": [_encode(call(_decode_subproblem(request["subproblem"]), Solution(**request["start"])))]}

    _serve("refiner", refine, 2, answer)


def serve_archive(update: Callable[..., Iterable[Point]]) -> None:
    """Serves `update(held, candidate, context)`, which returns the points to hold from now on."""
    held: list[Point] = []

    def answer(request: Message, call: Callable[..., Any]) -> Message:
        if request["type"] == "solutions":
            return {"solutions": [_encode(point) for point in held]}
        candidate = Point(**_known(Point, request["point"]))
        held[:] = call(list(held), candidate)
        return {"taken": any(point.id == candidate.id for point in held)}

    _serve("archive", update, 2, answer)


def serve_qubo_solver(solve: Callable[..., Iterable[Iterable[int]]], max_variables: int | None = None) -> None:
    """Serves `solve(qubo, context)`, which returns states, each a 0 or 1 per variable."""

    @functools.wraps(solve)
    def timed(qubo: Qubo, context: Context, /, **options: Any) -> Message:
        with context._working():
            states = list(solve(qubo, context, **options))
        return {"states": [[int(bit) for bit in state] for state in states], "seconds": context._work_secs}

    def answer(request: Message, call: Callable[..., Message]) -> Message:
        return call(Qubo(**_known(Qubo, request["qubo"])))

    _serve("qubo-solver", timed, 1, answer, max_variables)


@contextlib.contextmanager
def reporting_errors() -> Iterator[None]:
    """Makes an exception the error that bittp shows. The `serve_` functions do this; use it around slow set-up."""
    try:
        yield
    except Exception as error:
        traceback.print_exc()
        _send(type="error", message=f"{type(error).__name__}: {error}")
        sys.exit(1)


def _serve(
    kind: str,
    function: Callable[..., Any],
    inputs: int,
    answer: Callable[[Message, Callable[..., Any]], Message],
    max_variables: int | None = None,
) -> None:
    host = _connected()
    with reporting_errors():
        start = host.receive()
        if start["kind"] != kind:
            raise TypeError(f"this plugin is a {kind}, and the config names it as a {start['kind']}")
        options, described = start["options"], _known(Instance, start["instance"])
        inspect.signature(function).bind(*[None] * (inputs + 1), **options)
        instance = Instance(**{**described, "items": [Item(*item) for item in described["items"]]})
        _send(type="ready", protocol=PROTOCOL, max_variables=max_variables, revision=1)
        while True:
            request = host.receive()
            context = Context(instance, **_known(Context, request["context"]))
            context.plan = Plan(**_known(Plan, request["context"]["plan"]))
            context.given_tour, context._is_served = request["context"]["given_tour"], True
            reply = answer(request, lambda *given, context=context: function(*given, context, **options))
            _send(type="answer", steps=context.steps, children=context._children, **reply)


_fields: dict[type, set[str]] = {}


def _known(kind: type, fields: Message) -> Message:
    """Later releases of bittp may send more."""
    if kind not in _fields:
        _fields[kind] = set(inspect.signature(kind).parameters)
    return {name: value for name, value in fields.items() if name in _fields[kind]}


def _decode_points(rows: list[list[Message]]) -> list[list[Point]]:
    return [[Point(**_known(Point, point)) for point in row] for row in rows]


def _encode(given: Solution | Point) -> Message:
    if isinstance(given, Point):
        return {"id": given.id}
    if not isinstance(given, Solution):
        raise TypeError(f"expected a bittp.Solution, not {type(given).__name__}")
    # `index` takes NumPy's integers, and refuses 1.5.
    tour, picked = ([operator.index(number) for number in numbers] for numbers in (given.tour, given.picked))
    stated = {"time": float(given.stated[0]), "profit": operator.index(given.stated[1])} if given.stated else {}
    return {"tour": tour, "picked": picked, **stated}


def _encode_subproblem(posed: Subproblem) -> Message:
    return {
        "time_weight": float(posed.time_weight),
        "profit_weight": float(posed.profit_weight),
        "band": posed.band and [math.ceil(posed.band[0]), math.floor(posed.band[1])],
        "starts": [_encode(start) for start in posed.starts],
        "effort": float(posed.effort),
        "demand": posed.demand,
        "donors": [_encode(donor) for donor in posed.donors],
        "perturbed": bool(posed.perturbed),
        "auxiliary": bool(posed.auxiliary),
        "time_cap": None if posed.time_cap is None else float(posed.time_cap),
        "reference": None if posed.reference is None else [float(part) for part in posed.reference],
    }


def _decode_subproblem(fields: Message) -> Subproblem:
    posed = Subproblem(**_known(Subproblem, fields))
    posed.band = fields["band"] and tuple(fields["band"])
    posed.reference = posed.reference and (posed.reference[0], posed.reference[1])
    posed.frozen = fields["frozen"] and FrozenSpeeds(**_known(FrozenSpeeds, fields["frozen"]))
    posed.starts = [Solution(**start) for start in fields["starts"]]
    posed.donors = [Solution(**donor) for donor in posed.donors]
    return posed


class _Host:
    """Takes standard input and output for the protocol, so that nothing else, C libraries included, can touch them."""

    def __init__(self) -> None:
        self.input, self.output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        sys.stdout.flush()
        sys.stdout = sys.stderr
        if hasattr(signal, "SIGHUP"):
            # A handler, since subprocesses would inherit a signal that is ignored.
            signal.signal(signal.SIGHUP, lambda *_: None)
        atexit.register(_end_subprocesses)
        self.asking = threading.Lock()
        self.stop = threading.Event()
        self.inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        threading.Thread(target=self.listen, daemon=True).start()

    def listen(self) -> None:
        # A last line is cut short if bittp is killed while it writes.
        for message in (json.loads(line) for line in self.input if line.endswith(b"\n")):
            if message["type"] == "stop":
                self.stop.set()
                continue
            if "context" in message:
                self.stop.clear()
            self.inbox.put(message)
        # bittp is done, or was killed. Then nobody else would end a call that is stuck.
        self.stop.set()
        self.inbox.put(None)
        time.sleep(1)
        _end_subprocesses()
        os._exit(1)

    def receive(self) -> Message:
        return self.inbox.get() or sys.exit(0)


def _end_subprocesses() -> None:
    if hasattr(os, "killpg") and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGHUP)


def _connected() -> _Host:
    if _host is None:
        sys.exit("this is a bittp plugin: name it in a config, and run `bittp solve INSTANCE --config CONFIG`")
    return _host


def _send(**message: Any) -> None:
    if _host is not None:
        _host.output.write(json.dumps(message, allow_nan=False).encode() + b"\n")
        _host.output.flush()


def _ask(**message: Any) -> Message:
    """One thread at a time, so that each gets its own reply."""
    with _connected().asking:
        _send(**message)
        return _connected().receive()


# The variable is removed, so that the plugin's own subprocesses do not take themselves for plugins.
_host = _Host() if os.environ.pop("BITTP_PLUGIN", None) else None
