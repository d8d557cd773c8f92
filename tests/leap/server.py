"""A stand-in for Leap's solver API on the loopback address, with faults on demand."""

import base64
import contextlib
import hashlib
import io
import json
import re
import ssl
import threading
import time
import zlib
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, unquote, urlsplit

import dimod
import solvers
from dwave.optimization import Model

TOKEN = "DEV-0123456789abcdef-secret"
PART_BYTES = 5 << 20
NOW = "2026-01-01T00:00:00Z"


class Refusal(Exception):
    pass


@dataclass
class Fault:
    """`action` is a status, a `Redirect`, a body to send under HTTP 200, or one of the words in `Handler`."""

    request: str
    action: object
    times: int


@dataclass
class Redirect:
    location: str
    status: int = 307


@dataclass
class Job:
    status: dict
    request: dict
    model: object
    answer: dict | None = None
    states: bytes = b""


@dataclass
class Leap:
    solvers: list = field(default_factory=solvers.usual)
    jobs: list = field(default_factory=list)
    uploads: list = field(default_factory=list)
    requests: list = field(default_factory=list)
    faults: list = field(default_factory=list)
    # Jobs from this index on stay in `waiting_as`, and the others end as `ending_as`.
    hold_from: int | None = None
    waiting_as: str = "PENDING"
    ending_as: str = "COMPLETED"
    with_junk: bool = False
    # Where answers say that their files are, and what every reply has besides its usual headers.
    files_at: str = "files"
    headers: list = field(default_factory=list)
    retry_after: str = "0"
    # The pause before each 64 kB of a request's body.
    reading_pause: float = 0
    # With this the server speaks TLS, and counts the handshakes that fail.
    tls: ssl.SSLContext | None = None
    failed_handshakes: int = 0
    # Whether files are served without the token, as a storage service does it.
    has_open_files: bool = False
    changed: threading.Condition = field(default_factory=threading.Condition)

    def __enter__(self):
        self.http = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
        self.http.request_queue_size = 128
        self.http.server_bind()
        self.http.server_activate()
        self.http.leap = self
        self.port = self.http.server_port
        self.url = f"{'https' if self.tls else 'http'}://127.0.0.1:{self.port}"
        threading.Thread(target=self.http.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.http.shutdown()
        self.http.server_close()

    def fail(self, request, action, times=1):
        self.faults.append(Fault(request, action, times))

    def count(self, request):
        return sum(bool(re.search(request, line)) for line, _ in self.requests)

    def wait_until(self, condition):
        with self.changed:
            assert self.changed.wait_for(condition, timeout=120)

    def serve(self, method, path, query, headers, body):
        if path == "/metadata/regions/":
            return [
                {"code": code, "name": "Test", "endpoint": f"{self.url}/{code}/"} for code in ("test-1", "na-west-1")
            ]
        if headers.get("X-Auth-Token") != TOKEN and not (self.has_open_files and "/files/" in path):
            raise Refusal(401, f"Token {headers.get('X-Auth-Token')} is not valid")
        route = path.strip("/").split("/")[1:]
        if route[0] not in ("bqm", "files") and "version=3" not in headers.get("Accept", ""):
            raise Refusal(406, "only version 3 is served")
        match method, route:
            case "GET", ["solvers", "remote"]:
                return self.solvers
            case "GET", ["solvers", "remote", name]:
                return self.solver(unquote(name))
            case "POST", ["bqm", "multipart"]:
                self.uploads.append({"size": json.loads(body)["size"], "parts": {}, "file": None})
                return {"id": str(len(self.uploads) - 1)}
            case _, ["bqm", "multipart", index, *step]:
                return self.upload_step(self.uploads[int(index)], step, headers, body)
            case "POST", ["problems"]:
                return [self.submit(request) for request in json.loads(body)]
            case "GET", ["problems"] if "label" in query:
                return [job.status for job in self.jobs if query["label"][0] in job.status["label"]]
            case "GET", ["problems"]:
                return [self.poll(self.job(identifier)) for identifier in query["id"][0].split(",")]
            case "GET", ["problems", identifier]:
                return self.job(identifier).status | {"answer": self.job(identifier).answer}
            case "GET", ["files", identifier]:
                return self.job(identifier).states
            case "DELETE", ["problems"]:
                return [self.cancel(self.job(identifier)) for identifier in json.loads(body)]
        raise Refusal(404, "no such resource")

    def solver(self, name):
        return next(solver for solver in self.solvers if solver["identity"]["name"] == name)

    def job(self, identifier):
        return self.jobs[int(identifier.removeprefix("job-"))]

    def upload_step(self, upload, step, headers, body):
        parts = [part for _, part in sorted(upload["parts"].items())]
        match step:
            case ["part", number]:
                if headers["Content-MD5"] != base64.b64encode(hashlib.md5(body).digest()).decode():
                    raise Refusal(400, "wrong checksum")
                upload["parts"][int(number)] = body
            case ["combine"]:
                checksum = hashlib.md5(b"".join(hashlib.md5(part).digest() for part in parts)).hexdigest()
                sizes_fit = sum(map(len, parts)) == upload["size"] and all(len(p) == PART_BYTES for p in parts[:-1])
                if upload["file"] or json.loads(body)["checksum"] != checksum or not sizes_fit:
                    raise Refusal(400, "the parts cannot be combined")
                upload["file"] = b"".join(parts)
            case ["status"]:
                listed = [
                    {"part_number": n, "checksum": hashlib.md5(p).hexdigest()} for n, p in upload["parts"].items()
                ]
                done = upload["file"] is not None
                return {"status": "UPLOAD_COMPLETED" if done else "UPLOAD_IN_PROGRESS", "parts": [] if done else listed}
        return {}

    def submit(self, request):
        solver = self.solver(request["solver"]["name"])
        properties = solver["properties"]
        if request["solver"] != solver["identity"] or not set(request["params"]) <= set(properties["parameters"]):
            return {"error_code": 400, "error_msg": "unknown solver or parameter"}
        if request["type"] == "ising":
            model = solvers.decode_ising(properties, request["data"])
        else:
            kind = {"cqm": dimod.ConstrainedQuadraticModel, "bqm": dimod.BinaryQuadraticModel, "nl": Model}[
                request["type"]
            ]
            model = kind.from_file(io.BytesIO(self.uploads[int(request["data"]["data"])]["file"]))
            if request["params"]["time_limit"] < solvers.least_time_limit(properties, model):
                return {"error_code": 400, "error_msg": "the time limit is too small"}
        status = {"id": f"job-{len(self.jobs)}", "type": request["type"], "solver": solver["identity"]}
        status |= {"label": request.get("label"), "status": self.waiting_as, "submitted_on": NOW}
        self.jobs.append(job := Job(status, request, model))
        # A QPU can answer in the reply to the submit.
        if request["type"] == "ising" and len(self.jobs) % 2 and self.poll(job)["status"] == "COMPLETED":
            return job.status | {"answer": job.answer}
        return job.status

    def poll(self, job):
        is_held = self.hold_from is not None and int(job.status["id"].removeprefix("job-")) >= self.hold_from
        if job.status["status"] in ("PENDING", "IN_PROGRESS") and not is_held:
            params, properties = job.request["params"], self.solver(job.status["solver"]["name"])["properties"]
            if job.status["type"] == "ising":
                job.answer = solvers.answer_qpu(properties, *job.model, params.get("num_reads", 1), self.with_junk)
            elif job.status["type"] == "nl":
                job.states = solvers.states_of(job.model, self.with_junk)
                timing = {
                    "charge_time": params["time_limit"] * 1e6,
                    "run_time": 5.1e6,
                    "qpu_access_time": 0,
                    "warnings": ["so-so"],
                }
                job.answer = {"format": "binary-ref", "auth_method": "sapi-token", "timing": timing, "shape": {}}
                job.answer["url"] = f"{self.files_at}/{job.status['id']}"
            else:
                job.answer = solvers.answer_hybrid(job.model, params["time_limit"], self.with_junk)
            job.status |= {"status": self.ending_as, "solved_on": NOW}
            if self.ending_as == "FAILED":
                job.status["error_message"] = f"the solver crashed while serving {TOKEN}"
        return job.status

    def cancel(self, job):
        if job.status["status"] != "PENDING":
            return {"error_code": 202, "error_msg": "the job is running"}
        job.status["status"] = "CANCELLED"
        return job.status


class Handler(BaseHTTPRequestHandler):
    def handle(self):
        leap = self.server.leap
        if not leap.tls:
            return super().handle()
        with leap.tls.wrap_socket(self.request.dup(), server_side=True, do_handshake_on_connect=False) as secure:
            try:
                secure.do_handshake()
            except OSError:
                with leap.changed:
                    leap.failed_handshakes += 1
                    leap.changed.notify_all()
                # Closing with bytes unread would reset the connection, and could lose the alert.
                with contextlib.suppress(OSError):
                    while self.request.recv(1 << 16):
                        pass
                return None
            with secure.makefile("rb") as self.rfile, secure.makefile("wb") as self.wfile:
                return super().handle()

    def handle_any(self):
        leap, url = self.server.leap, urlsplit(self.path)
        body, length = b"", int(self.headers.get("Content-Length", 0))
        while piece := self.rfile.read(min(length - len(body), 1 << 16 if leap.reading_pause else length)):
            body += piece
            time.sleep(leap.reading_pause)
        if self.headers.get("Content-Encoding") == "deflate":
            body = zlib.decompress(body)
        with leap.changed:
            leap.requests.append((line := f"{self.command} {self.path}", self.headers))
            fault = next((fault for fault in leap.faults if fault.times and re.search(fault.request, line)), None)
            action = fault and fault.action
            if fault:
                fault.times -= 1
            try:
                if isinstance(action, Redirect):
                    raise Refusal(action.status, "Moved")
                if isinstance(action, int):
                    raise Refusal(action, f"Injected for {self.headers.get('X-Auth-Token')}")
                status, reply = 200, action
                if action not in ("drop-before", "silence") and not isinstance(action, list | dict):
                    reply = leap.serve(self.command, url.path, parse_qs(url.query), self.headers, body)
            except Refusal as refusal:
                status, reply = refusal.args[0], {"error_code": refusal.args[0], "error_msg": refusal.args[1]}
            content = reply if isinstance(reply, bytes) else json.dumps(reply).encode()
            leap.changed.notify_all()
        if action == "silence":
            # Until the client hangs up.
            self.rfile.read(1)
        elif action not in ("drop-before", "drop-after"):
            self.reply(500 if action == "500-after" else status, content, action)

    def reply(self, status, content, action):
        accepted = self.headers.get("Accept", "")
        media_type = f"{accepted.split(';')[0]}; version=3.0.0" if "dwave.sapi" in accepted else "application/json"
        # A client that was killed is no longer listening.
        with contextlib.suppress(ConnectionError):
            self.send_response(status)
            self.send_header("Content-Type", media_type)
            self.send_header("Content-Length", str(len(content)))
            if status == 429:
                self.send_header("Retry-After", self.server.leap.retry_after)
            if isinstance(action, Redirect):
                self.send_header("Location", action.location)
            for name, value in self.server.leap.headers:
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content[: len(content) // 2] if action == "cut" else content)

    do_GET = do_POST = do_PUT = do_DELETE = do_CONNECT = handle_any

    def log_message(self, *_):
        pass
