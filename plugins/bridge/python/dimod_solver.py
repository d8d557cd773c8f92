"""Serves any dimod sampler as a QUBO solver. Arguments: its import path, and its constructor's arguments as JSON."""

import configparser
import contextlib
import functools
import inspect
import json
import numbers
import os
import pkgutil
import sys
import threading
from collections.abc import Iterator, Mapping
from typing import Any
from urllib.parse import urlsplit

import bittp

# The lowest in energy are kept, each with all its reads. An exhaustive sampler returns millions.
MOST_STATES = 1000

ONE_AT_A_TIME = threading.RLock()

#: Ocean's settings that decide where the token goes, and who can read it on the way.
ROUTE = {"endpoint", "leap_api_endpoint", "metadata_api_endpoint", "proxy", "permissive_ssl", "headers"}
LOCAL_FILE = "dwave.conf"


def solve(sampler: Any, qubo: bittp.Qubo, context: bittp.Context, /, **options: Any) -> list[list[int]]:

    # dimod only warns of a parameter that it does not know.
    known, seed = options_of(sampler), context.seed % 2**31
    if unknown := options.keys() - known:
        choices = f"use one of {', '.join(sorted(known))}" if known else "it takes none"
        raise ValueError(f"unknown option {min(unknown)!r}; {choices}")
    if "seed" not in known:
        context.note(f"{type(sampler).__name__} takes no seed, so the run does not repeat if it draws random numbers")
    elif options.get("seed") is None:
        options["seed"] = seed
    model = qubo.to_dimod()
    with apart_from_other_calls(sampler, seed), context._working():
        samples = sampler.sample(model, **options)
        # A remote sampler returns before it has the samples.
        samples.resolve()
    record_cost(samples.info, context)
    return reads_of(samples, len(qubo.linear))


def options_of(sampler: Any) -> set[str]:
    """Many samplers list only some of them as `parameters`."""
    import dimod

    named, takes_others = keywords_of(sampler.sample, 1)
    if not takes_others:
        return named
    if getattr(sampler.sample, "__func__", None) is dimod.Sampler.sample:
        # dimod's own `sample` hands them to whichever of these the sampler has written.
        named |= keywords_of(sampler.sample_ising, 2)[0] | keywords_of(sampler.sample_qubo, 1)[0]
    return named.union(sampler.parameters, *map(options_of, getattr(sampler, "children", ())))


def keywords_of(method: Any, inputs: int) -> tuple[set[str], bool]:
    """The names that it takes after so many `inputs`, and whether it may take others."""
    try:
        all_of_them = list(inspect.signature(method).parameters.values())
    except ValueError:
        # A compiled method may have no signature.
        return set(), True
    named = {one.name for one in all_of_them[inputs:] if one.kind in (one.POSITIONAL_OR_KEYWORD, one.KEYWORD_ONLY)}
    return named, any(one.kind is one.VAR_KEYWORD for one in all_of_them)


def layers_of(sampler: Any) -> list[Any]:
    return [sampler, *(layer for child in getattr(sampler, "children", ()) for layer in layers_of(child))]


@contextlib.contextmanager
def apart_from_other_calls(sampler: Any, seed: int) -> Iterator[None]:
    """Some samplers keep state, through which one call would change the result of another.

    OpenJij's hold the schedule of the call under way, and spin reversals come from a generator that `seed` misses.
    """
    import numpy as np

    layers = layers_of(sampler)
    composites = [layer for layer in layers if hasattr(layer, "children")]
    drawing = [layer for layer in composites if isinstance(getattr(layer, "rng", None), np.random.Generator)]
    is_openjij = any(base.__module__.startswith("openjij.") for layer in layers for base in type(layer).__mro__)
    with ONE_AT_A_TIME if drawing or is_openjij else contextlib.nullcontext():
        for depth, layer in enumerate(drawing):
            layer.rng = np.random.default_rng([seed, depth])
        yield


def reads_of(samples: Any, variables: int) -> list[list[int]]:
    """As bits, whether they come as bits or as spins."""
    import dimod

    lowest, reads = samples.aggregate().truncate(MOST_STATES), []
    bits = {-1: 0, 1: 1} if samples.vartype is dimod.SPIN else {0: 0, 1: 1}
    for sample, count in lowest.data(["sample", "num_occurrences"], sorted_by=None):
        values = [sample[variable] for variable in range(variables)]
        if wrong := set(values) - bits.keys():
            raise ValueError(f"a {samples.vartype.name} sample has the value {min(wrong)}")
        state = [bits[value] for value in values]
        reads += [state.copy() for _ in range(int(count))]
    return reads


def record_cost(info: Mapping[str, Any], context: bittp.Context) -> None:
    """D-Wave's remote samplers report microseconds. Without this, their runs would claim to have cost nothing."""
    timing = info.get("timing")
    given = [*(timing.items() if isinstance(timing, Mapping) else ()), *info.items()]
    seconds = {
        key: float(value) / 1e6
        for key, value in given
        if key in ("qpu_access_time", "charge_time", "run_time") and isinstance(value, numbers.Real)
    }
    if "qpu_access_time" in seconds or "charge_time" in seconds:
        on_qpu = seconds.get("qpu_access_time", 0.0)
        charge = seconds.get("charge_time", on_qpu)
        context.spend(run_secs=seconds.get("run_time", charge), charge_secs=charge, qpu_secs=on_qpu)


def keys_within(value: Any) -> set[str]:
    return {*value, *(key for inner in value.values() for key in keys_within(inner))} if type(value) is dict else set()


def local_file_sets_route() -> bool:
    """A `%(key)s` could put the user's token into any other setting."""
    local = configparser.RawConfigParser(strict=False)
    try:
        local.read(LOCAL_FILE)
    except (configparser.Error, UnicodeError):
        # Ocean cannot read it either.
        return False
    return any(key in ROUTE or "%(" in value for section in local.values() for key, value in section.items())


def withhold_users_token(arguments: dict[str, Any]) -> str | None:
    """The config and its folder may be a colleague's, so a route that they set gets only a token that they hold.

    Returns what sets the route, if anything does.
    """
    keys = keys_within(arguments)
    if ROUTE & keys and "config_file" in keys:
        raise ValueError(f"dimod_arguments has both `config_file` and `{min(ROUTE & keys)}`; move that into the file")
    if not isinstance(named := arguments.get("config_file"), str) and named:
        raise ValueError("dimod_arguments.config_file must name one file")
    if ROUTE & keys or named:
        source, only_file = "dimod_arguments", os.devnull
    elif not os.environ.get("DWAVE_CONFIG_FILE") and local_file_sets_route():
        source, only_file = os.path.abspath(LOCAL_FILE), os.path.abspath(LOCAL_FILE)
    else:
        return None
    os.environ["DWAVE_CONFIG_FILE"] = only_file
    for name in ("DWAVE_API_TOKEN", "DWAVE_API_HEADERS"):
        os.environ.pop(name, None)
    return source


def name_endpoint(arguments: dict[str, Any]) -> None:
    """Ocean's samplers send the token as soon as they are made."""
    from dwave.cloud.config import load_config

    settings = load_config(**arguments)
    address = urlsplit(settings.get("endpoint") or settings.get("leap_api_endpoint") or "")
    shown = f"{address.scheme}://{address.netloc.rpartition('@')[2]}" if address.netloc else None
    print("Ocean connects to", shown or f"Leap's region {settings.get('region') or 'na-west-1'}", file=sys.stderr)


def make_sampler(import_path: str, arguments: dict[str, Any]) -> Any:
    source = withhold_users_token(arguments)
    constructor = pkgutil.resolve_name(import_path)
    if "dwave.cloud" not in sys.modules:
        return constructor(**arguments)
    try:
        name_endpoint(arguments)
        return constructor(**arguments)
    except ValueError as error:
        if source is None:
            raise
        raise ValueError(
            f"{error}; {source} says where to connect, and so does not get your own token. "
            "If you trust those settings, put them in a file that DWAVE_CONFIG_FILE names"
        ) from None


def main(import_path: str, arguments: str) -> None:
    with bittp.reporting_errors():
        import dimod  # noqa: F401 (slow, so it belongs to the start and not to the first call)

        sampler = make_sampler(import_path, json.loads(arguments))
    bittp.serve_qubo_solver(functools.partial(solve, sampler))


if __name__ == "__main__":
    main(*sys.argv[1:])
