"""A stand-in for a processor on a loopback port. It anneals classically, and charges by D-Wave's estimate."""

from __future__ import annotations

import base64
import json
import random
import sys
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import dimod
import numpy as np
from dwave.cloud.solver import StructuredSolver
from dwave.cloud.testing import mocks
from dwave.samplers import SimulatedAnnealingSampler

MISSING_SHARE = 0.03
SWEEPS = 100


def processor(family: str) -> dict[str, Any]:
    make, size = {"pegasus": (mocks.qpu_pegasus_solver_data, 16), "zephyr": (mocks.qpu_zephyr_solver_data, 12)}[family]
    solver: dict[str, Any] = make(size, problem_timing_data=mocks.qpu_problem_timing_data())
    properties = solver["properties"]
    qubits = properties["qubits"]
    working = set(random.Random(1).sample(qubits, len(qubits) - int(MISSING_SHARE * len(qubits))))
    properties["qubits"] = sorted(working)
    properties["couplers"] = [ends for ends in properties["couplers"] if working.issuperset(ends)]
    return solver


class Simulator:
    """With a `journal` to find the chains in, it anneals each chain as one spin. Otherwise it anneals the qubits."""

    def __init__(self, family: str, journal: Path | None) -> None:
        self.solver, self.journal = processor(family), journal
        self.qubits, self.couplers = (np.array(self.solver["properties"][key]) for key in ["qubits", "couplers"])
        self.estimate = StructuredSolver(client=None, data=processor(family)).estimate_qpu_access_time

    def answer(self, job: dict[str, Any]) -> dict[str, Any]:
        biases, couplings = (np.frombuffer(base64.b64decode(job["data"][key]), "<f8") for key in ["lin", "quad"])
        active, spin_of = self.qubits[~np.isnan(biases)], np.full(self.qubits.max() + 1, -1)
        chains = [[qubit] for qubit in active]
        if self.journal:
            chains = json.loads((self.journal / f"{job['label'].split()[1]}.json").read_text())["legend"]
        spin_of[np.concatenate(chains)] = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
        ends = spin_of[self.couplers]
        first, second = ends[(ends >= 0).all(axis=1)].T
        kept = (first != second) & (couplings != 0)
        linear = np.bincount(spin_of[active], biases[~np.isnan(biases)])
        model = dimod.BQM.from_numpy_vectors(linear, (first[kept], second[kept], couplings[kept]), 0, "SPIN")
        reads, seed = job["params"]["num_reads"], zlib.crc32(job["data"]["lin"].encode()) >> 1
        # Every window is scaled into the same ranges, so one range of temperatures serves them all.
        found = SimulatedAnnealingSampler().sample(
            model, num_reads=reads, num_sweeps=SWEEPS, beta_range=(0.5, 500), seed=seed
        )
        spins = found.record.sample[:, np.argsort(list(found.variables))][:, spin_of[active]]
        arrays = {
            "active_variables": active.astype("<i4"),
            "energies": found.record.energy.astype("<f8"),
            "solutions": np.packbits(spins > 0, axis=1),
        }
        timing = {"qpu_access_time": self.estimate(len(active), num_reads=reads)}
        return {key: base64.b64encode(array.tobytes()).decode() for key, array in arrays.items()} | {"timing": timing}


def serve(simulator: Simulator) -> None:
    """Prints its port first."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.reply([simulator.solver])

        def do_POST(self) -> None:
            jobs = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            self.reply([{"id": job["label"], "status": "COMPLETED", "answer": simulator.answer(job)} for job in jobs])

        def reply(self, content: Any) -> None:
            body = json.dumps(content).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: Any) -> None:
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    print(server.server_port, flush=True)
    server.serve_forever()


if __name__ == "__main__":
    serve(Simulator(sys.argv[1], Path(sys.argv[2]) if len(sys.argv) > 2 else None))
