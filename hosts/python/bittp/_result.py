"""What a run gives, on the way and at its end."""

import html
import json
from functools import cached_property
from pathlib import Path
from typing import Any

from . import _native
from ._folder import Folder
from ._front import Front
from ._instances import FilePath
from ._plugin import Instance


class Progress(Front):
    """The `Front` after a round, which a `callback` is given. It also has the `rounds` and the `seconds` so far."""

    def __init__(self, instance: Instance, solutions: _native.Solutions, rounds: int, seconds: float) -> None:
        super().__init__(instance, solutions)
        self.rounds, self.seconds = rounds, seconds


class Result(Front):
    """What `solve` returns: a `Front`, by rising time, with what run.json says of its run.

    Pickle it to pass it between processes, and `save` it to keep it.
    """

    def __init__(
        self,
        instance: Instance,
        solutions: _native.Solutions,
        record: str,
        certificate: str | None,
        folder: Path | None,
    ) -> None:
        super().__init__(instance, solutions)
        self._record = record
        self._certificate = certificate
        #: Where `solve` has saved it, if it was given `out`.
        self.folder = folder

    @cached_property
    def record(self) -> dict[str, Any]:
        """What run.json holds: the resolved config, the progress, each component's work, and any notes."""
        return json.loads(self._record)  # type: ignore[no-any-return]

    @property
    def hypervolume(self) -> float:
        """As in the run's summary: in the box `front.bounds`, or else in the instance's own."""
        is_configured = self.record["config"]["front"]["bounds"] is not None
        return float(self.record["front"]["hypervolume"]) if is_configured else super().hypervolume

    @property
    def score(self) -> float | None:
        """The largest profit − renting ratio × time among the solutions; None without a ratio."""
        return self.record["front"]["best_score"]  # type: ignore[no-any-return]

    @property
    def proof(self) -> dict[str, Any] | None:
        """The `proof` of run.json, with keys such as `proven` and `upper_bound`; None without an exact search."""
        return self.record.get("proof")

    def save(self, folder: FilePath, *, overwrite: bool = False) -> Path:
        """Writes front.f, front.x, run.json and report.html, as `bittp solve` does, and returns their folder."""
        place = Folder(folder)
        return place.shown(self._compiled.save(self._record, self._certificate, place.absolute, overwrite))

    def __str__(self) -> str:
        return "\n".join(f"{label:<12} {text}" for label, text in _native.Solutions.summary(self._record))

    def _repr_html_(self) -> str:
        row = '<tr><th>{}</th><td style="text-align: left">{}</td></tr>'
        rows = "".join(row.format(*map(html.escape, cells)) for cells in _native.Solutions.summary(self._record))
        return f"<table>{rows}</table>{super()._repr_html_()}"
