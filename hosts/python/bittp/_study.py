"""Comparisons."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import html
import json
import os
import re
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Literal

import numpy as np
import numpy.typing as npt

from . import _native, _toml
from .__main__ import program
from ._algorithm import algorithm_parts
from ._components import pipeline, plain_table, table_of
from ._folder import Folder
from ._importable import importable
from ._instances import FilePath, file_stem, known_name
from ._layers import leaves, resolved
from ._meter import Meter
from ._numbers import whole
from ._plugin import Instance
from ._warnings import passing_on_warnings

WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def as_pairs(rows: list[list[float]]) -> npt.NDArray[np.float64]:
    return np.array(rows, dtype=float).reshape(-1, 2)


class Comparison(list[dict[str, Any]]):
    """What `compare` returns: a list with a dict for each run, as in results.csv. `pandas.DataFrame` takes it."""

    def __init__(self, rows: list[dict[str, Any]], arrays: dict[str, Any] | None, summary: str, folder: Path) -> None:
        super().__init__(rows)
        #: What the command prints.
        self.summary = summary
        #: The study's folder, with the report, the tables, the figures and the runs.
        self.folder = folder
        #: What answer.json holds: the `leader`, the `winners`, the `effects` and the components' `contributions`.
        self.answer: dict[str, Any] = json.loads((folder / "answer.json").read_bytes()) if arrays else {}
        arrays = arrays or {"fronts": [], "curves": [], "bounds": {}}
        runs = [(row["contender"], row["instance"], row["seed"]) for row in rows]
        #: By contender, instance and seed: the front that was measured, with a row (time, profit) for each point.
        self.fronts = {run: as_pairs(front) for run, front in zip(runs, arrays["fronts"], strict=True)}
        #: By the same keys: a row (seconds, value) for each moment. Under a budget in CPU seconds, it counts those.
        self.curves = {run: as_pairs(curve) for run, curve in zip(runs, arrays["curves"], strict=True)}
        #: By instance: the box of the hypervolumes, as (time_min, time_max, profit_max).
        self.bounds = {name: np.array(bounds, dtype=float) for name, bounds in arrays["bounds"].items()}

    def __str__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary)}</pre>"


def compare(
    study: Mapping[str, Any] | FilePath,
    out: FilePath | None = None,
    *,
    jobs: int | None = None,
    executor: Literal["local", "slurm"] = "local",
    wait: bool = True,
    any_build: bool = False,
    repeat_starved: bool = False,
    report_only: bool = False,
    dry_run: bool = False,
    progress: bool | None = None,
) -> Comparison:
    """Runs a study as `bittp compare` does. The same call with the same `out` does only the runs that are missing.

    `study` is a file, or a dict with a file's keys. In a dict, `instances` may be objects, and a contender may have
    the `scalarizer`, `sampler`, `refiners`, `archive` and `algorithm` that `solve` takes. Each run is a process of its
    own, so a function must be importable: defined at the top level of a .py file. If that is the main script, this call
    must stand under `if __name__ == "__main__":`.
    Without `out`, the study gets a new folder under runs/. A starved run is done once more, and `repeat_starved` does
    it yet again. With `dry_run`, nothing is run or kept, and the result has only a `summary` of what is left to do.

    If runs fail, it raises `RunError` with the comparison of the others as its attribute `result`.
    """
    jobs = None if jobs is None else whole("jobs", jobs, 1)
    if isinstance(study, Mapping):
        stand_in = functools.partial(table_of, importable)
        is_for_score = study.get("measure") == "score"
        keys = {**study, "contenders": [with_components(entry, is_for_score) for entry in study.get("contenders", [])]}
        # Refuses a function before anything is written.
        _toml.inline(keys["contenders"], stand_in)
    with contextlib.ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory())) if dry_run else None
        if out is None and not dry_run:
            os.makedirs("runs", exist_ok=True)
        folder = Path((scratch or tempfile.mkdtemp(prefix="study-", dir="runs")) if out is None else out).expanduser()
        path, text, place = study, None, Folder(folder)
        if isinstance(study, Mapping):
            keys["instances"] = as_files(study.get("instances", []), scratch or folder)
            path, text = Path.cwd(), _toml.document(keys, stand_in)
        request = SimpleNamespace(path=path, text=text, out=place.absolute, jobs=jobs, waits=wait, any_build=any_build)
        request.executor, request.repeats_starved = None if report_only else executor, repeat_starved
        request.is_a_dry_run = dry_run
        with passing_on_warnings(), Meter(progress) as meter:
            summary, results, (queued, failed, missing) = _native.compare(request, program(), meter.show)
    rows, arrays = json.loads(results)
    comparison = Comparison(rows, arrays, summary, place.shown(place.absolute))
    if queued:
        warnings.warn(f"{queued} runs are in the queue; the same call collects them", stacklevel=2)
    elif failed or missing:
        first = next((f": {row['message']}" for row in comparison if row["status"] == "failed"), "")
        error = _native.RunError(
            f"{failed} runs failed and {missing} are missing{first}\n  see {folder / 'report.html'}"
        )
        error.result = comparison
        raise error
    return comparison


def with_components(contender: Mapping[str, Any], is_for_score: bool) -> dict[str, Any]:
    """Its components, and a config that is a dict, become keys under `set`."""
    parts = pipeline(contender)
    others = {key: value for key, value in contender.items() if key not in (*parts, "algorithm")}
    parts |= algorithm_parts(contender, is_for_score)
    changes = leaves(others.pop("config")) if isinstance(others.get("config"), Mapping) else {}
    if "preset" in changes and "preset" not in others:
        others["preset"] = changes.pop("preset")
    for kind, part in parts.items():
        if kind == "refiners":
            changes[kind] = part
        else:
            lay_over(changes, kind, plain_table(importable, part), resolved(others.get("preset"))[kind])
    return {**others, "set": {**changes, **(others.get("set") or {})}}


def lay_over(changes: dict[str, Any], key: str, table: Mapping[str, Any], preset: Mapping[str, Any]) -> None:
    """As in `solve`, a built-in keeps the options that its type has so far. A study's `set` has no order."""
    so_far = changes.get(f"{key}.type", preset.get("type"))
    if table.get("type", so_far) != so_far or table.get("type") == "python":
        is_overridden = f"{key}.type" in changes
        for earlier in [name for name in changes if name.startswith(f"{key}.")]:
            del changes[earlier]
        if is_overridden or table["type"] == "python":
            # This clears the table.
            changes[key] = 0
    for name, value in table.items():
        if isinstance(value, Mapping) and value and name != "options":
            lay_over(changes, f"{key}.{name}", value, preset.get(name) or {})
        elif value is not None:
            changes[f"{key}.{name}"] = value


def as_files(instances: Any, folder: Path) -> list[str]:
    """An object is written into the study's folder, where the runs and a cluster's nodes can read it."""
    listed = [instances] if isinstance(instances, str | os.PathLike | Instance) else list(instances)
    files, taken = [], {file_stem(given) for given in listed if not isinstance(given, Instance)}
    for number, given in enumerate(listed, 1):
        if isinstance(given, Instance):
            own = "".join(letter if letter.isalnum() or letter in "-_" else "_" for letter in given.name)
            name = known_name(given) or own or "instance"
            is_forbidden = os.name == "nt" and WINDOWS_DEVICES.fullmatch(name)
            taken.add(name := f"{name}-{number}" if name in taken or is_forbidden else name)
            given = written(given, folder, name)
        files.append(os.fspath(given))
    return files


def written(instance: Instance, folder: Path, name: str) -> Path:
    """The file lies in a folder that is named after its content, so it takes the place of no other."""
    with tempfile.TemporaryDirectory() as scratch:
        instance.write(draft := Path(scratch, "instance.ttp"))
        content = draft.read_bytes()
    digest = hashlib.sha256(name.encode() + content).hexdigest()[:12]
    path = folder.absolute() / "instances" / digest / f"{name}.ttp"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        instance.write(path)
    elif path.read_bytes() != content:
        raise _native.InputError(
            f"{path}: was changed after the study wrote it\n  fix: move it, or name another folder"
        )
    return path
