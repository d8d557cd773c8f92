"""Serves any dimod sampler as a QUBO solver. Arguments: its import path, and its constructor's arguments as JSON."""

import functools
import json
import pkgutil
import sys
from typing import Any

import bittp

# The lowest in energy are kept. An exhaustive sampler returns millions.
MOST_STATES = 1000


def solve(sampler: Any, qubo: bittp.Qubo, context: bittp.Context, /, **options: Any) -> list[list[int]]:
    import dimod

    # dimod only warns of a parameter that it does not know.
    if unknown := options.keys() - sampler.parameters.keys():
        raise ValueError(f"unknown option {min(unknown)!r}; use one of {', '.join(sorted(sampler.parameters))}")
    if "seed" in sampler.parameters:
        options.setdefault("seed", context.seed)
    quadratic = {(first, second): value for first, second, value in qubo.couplings}
    model = dimod.BinaryQuadraticModel(dict(enumerate(qubo.linear)), quadratic, qubo.offset, dimod.BINARY)
    samples = sampler.sample(model, **options).aggregate().truncate(MOST_STATES)
    record_cost(samples.info, context)
    return [[int(sample[variable]) for variable in range(len(qubo.linear))] for sample in samples.samples()]


def record_cost(info: dict[str, Any], context: bittp.Context) -> None:
    """D-Wave's remote samplers report microseconds. Without this, their runs would claim to have used no QPU."""
    on_qpu = info.get("qpu_access_time", info.get("timing", {}).get("qpu_access_time"))
    if on_qpu is not None:
        run, charge = (info.get(key, on_qpu) / 1e6 for key in ("run_time", "charge_time"))
        context.spend(run_secs=run, charge_secs=charge, qpu_secs=on_qpu / 1e6)


def main(import_path: str, arguments: str) -> None:
    with bittp.reporting_errors():
        import dimod  # noqa: F401 (slow, so it belongs to the start and not to the first call)

        sampler = pkgutil.resolve_name(import_path)(**json.loads(arguments))
    bittp.serve_qubo_solver(functools.partial(solve, sampler))


if __name__ == "__main__":
    main(*sys.argv[1:])
