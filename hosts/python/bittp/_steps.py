"""The steps of the sampler `memetic`."""

from typing import Any

from ._components import Given, as_part
from ._layers import resolved
from ._native import InputError


def steps(preset: str = "default") -> list[dict[str, Any]]:
    """The steps of a preset's search, as a new list to edit and to give to `bittp.sampler("memetic", steps=…)`.

    Each is a dict with the keys of a step in a config.
    """
    sampler = resolved(preset)["sampler"]
    search = sampler.get("search") or sampler
    if search["type"] != "memetic":
        raise InputError(
            f"preset: `{preset}` has no steps, since its sampler is `{sampler['type']}`\n"
            '  fix: use "default" or "score"'
        )
    return search["steps"]  # type: ignore[no-any-return]


def step(
    *,
    sampler: Given | None = None,
    refiner: Given | None = None,
    probability: float = 1.0,
    share: float | None = None,
    accept_worse: bool = False,
) -> dict[str, Any]:
    """A step: a `sampler` or a `refiner`, as a function, a built-in's name or what `bittp.sampler` and its like return.

    A call of the search takes it with that `probability`, and gives it a `share` of the time left: by default, one over
    the number of steps left, or more if the later steps do not use theirs. With `accept_worse`, the later steps go on
    from its result even if that is worse.
    """
    if (sampler is None) == (refiner is None):
        raise InputError("step: it needs exactly one component\n  fix: give either `sampler` or `refiner`")
    kind, given = ("sampler", sampler) if refiner is None else ("refiner", refiner)
    return {kind: as_part(kind, given), "probability": probability, "share": share, "accept_worse": accept_worse}
