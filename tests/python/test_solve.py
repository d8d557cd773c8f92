"""`bittp.solve`, beside the command."""

import json
import multiprocessing
import os
import pickle
import pty
import signal
import subprocess
import sys
import threading
from pathlib import Path

import bittp
import pytest
from program import REPOSITORY, wait_until


@pytest.mark.full
def test_the_contracts_script_runs(command, with_package):
    subprocess.run([sys.executable, Path(__file__).with_name("contract.py")], check=True)
    command.run("verify made.ttp runs/mine/front.x runs/mine/front.f")


PORTFOLIO = REPOSITORY / "examples" / "configs" / "portfolio.toml"


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("", {}),
        ("--preset paper --set scalarizer.segments=3", {"preset": "paper", "set": {"scalarizer.segments": 3}}),
        (f"--config {PORTFOLIO} --max-points 7", {"config": PORTFOLIO, "max_points": 7}),
        ("--set sampler.type=tabu --set refiners=[]", {"config": {"sampler": {"type": "tabu"}, "refiners": []}}),
        (
            "--set sampler.type=tabu --set refiners.0.type=or-opt",
            {"sampler": "tabu", "refiners": ["or-opt", "fill-front"]},
        ),
    ],
)
@pytest.mark.full
def test_it_saves_the_same_bytes_as_the_command(command, flags, arguments):
    record = command.solve(f"--rounds 4 --seed 3 {flags}")
    result = bittp.solve("made.ttp", rounds=4, seed=3, out="direct", history=True, **arguments)
    pickle.loads(pickle.dumps(result)).save("later")
    for folder in ["direct", "later"]:
        assert Path(folder, "front.x").read_bytes() == Path("out/front.x").read_bytes()
        assert json.loads(Path(folder, "run.json").read_text()) == result.record
    assert result.record["config"] == record["config"] and Path("direct/history.f").exists()
    with pytest.raises(bittp.InputError, match="overwrite=True"):
        result.save("later")
    assert result.save("later", overwrite=True) == Path("later")


def test_a_run_goes_on_from_its_starts(instance):
    good = bittp.solve(instance, rounds=5, out="good")
    weak = {"sampler": bittp.sampler("none", start="random"), "refiners": [], "rounds": 1}
    for start in [good, good.solutions, "good/front.x"]:
        assert bittp.igd_plus(bittp.solve(instance, start=start, **weak), good) == 0
    assert bittp.igd_plus(bittp.solve(instance, **weak), good) > 0.01
    with pytest.raises(bittp.InputError, match="the tour"):
        bittp.solve(instance, start=bittp.Solution([0, 1], []))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"rounds": 0}, "rounds"),
        ({"seed": -1}, "seed"),
        ({"preset": "papers"}, "`paper`"),
        ({"sampler": "anealing"}, "annealing"),
        ({"config": {"sampler": {"mvoes": 3}}}, "config: sampler.mvoes"),
        ({"config": "none.toml"}, "none.toml"),
        ({"sampler": lambda subproblem: []}, "too many positional"),
        ({"sampler": bittp.refiner("repack")}, "is given as a sampler"),
        ({"history": True}, "`out`"),
    ],
)
def test_a_mistake_is_named_before_the_run(instance, arguments, cause):
    with pytest.raises(bittp.InputError, match=cause):
        bittp.solve(instance, **arguments)


def test_a_dry_run_is_the_commands(command):
    printed = command.run("solve made.ttp --preset paper-leap --dry-run --json --quiet")
    assert bittp.dry_run("made.ttp", preset="paper-leap") == json.loads(printed)


def test_a_callback_sees_each_round_and_stops_the_run(instance):
    seen = []
    result = bittp.solve(instance, rounds=10**6, callback=lambda now: seen.append(now) or now.rounds == 3)
    assert [now.rounds for now in seen] == [1, 2, 3]
    assert result.solutions == seen[-1].solutions != seen[0].solutions
    with pytest.raises(ZeroDivisionError) as raised:
        bittp.solve(instance, rounds=10**6, callback=lambda now: 1 / (2 - now.rounds) < 0)
    assert raised.value.result.solutions == seen[1].solutions


def test_other_threads_run_meanwhile(instance):
    """The run ends only when a thread that needs the GIL has made a file."""
    threading.Timer(0.1, Path("done").touch).start()
    search = bittp.sampler("annealing")
    result = bittp.solve(instance, rounds=10**9, sampler=search, callback=lambda _: Path("done").exists())
    assert result.record["rounds"] < 10**9


def objectives_of(instance, seed):
    return bittp.solve(instance, rounds=2, seed=seed, sampler=bittp.sampler("tabu"))


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.full
def test_it_works_in_workers_after_a_run_in_their_parent(instance, method):
    here = [objectives_of(instance, seed).solutions for seed in (1, 2)]
    with multiprocessing.get_context(method).Pool(2) as pool:
        there = pool.starmap_async(objectives_of, [(instance, 1), (instance, 2)]).get(120)
    assert [result.solutions for result in there] == here


INTERRUPTED = """
import os, pathlib, threading, time, bittp, psutil
search = bittp.sampler("annealing", moves_per_city=10**6)
is_late = threading.Event()
def watch(now):
    is_late.set()
    pathlib.Path("running").touch()
def sample(subproblem, context):
    if not is_late.is_set():
        return [bittp.Solution(list(range(30)), [])]
    {body}
threads = psutil.Process().num_threads()
try:
    bittp.solve("made.ttp", rounds=10**6, callback=watch, out="out", sampler={sampler})
except KeyboardInterrupt as stop:
    time.sleep(0.3)
    print(len(stop.result) > 0, psutil.Process().num_threads() - threads)
"""


@pytest.mark.parametrize(
    ("sampler", "body"),
    [
        ("None", "pass"),
        ("sample", "while True: pass"),
        ("sample", "while True: search(subproblem, context)"),
        ("sample", "time.sleep(999)"),
    ],
)
def test_ctrl_c_raises_and_keeps_the_front(command, with_package, sampler, body):
    script = "import bittp; bittp.solve\n" + INTERRUPTED.format(sampler=sampler, body=body)
    child = subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True)
    wait_until(Path("running").exists)
    child.send_signal(signal.SIGINT)
    has_front, threads_left = command.finish(child).split()
    # Nothing can end a call that is outside Python.
    assert has_front == "True" and (threads_left == "0" or "sleep" in body)
    command.record()


def test_progress_shows_on_a_terminal_only_and_the_import_changes_nothing(command, with_package):
    script = """
import signal, sys
before = sys.stdout, [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)]
import bittp
assert "numpy" not in sys.modules
bittp.solve("made.ttp", rounds=3)
assert before == (sys.stdout, [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM)])
print("mine")
"""
    piped = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (piped.stdout, piped.stderr) == ("mine\n", "")
    screen, terminal = pty.openpty()
    subprocess.run([sys.executable, "-c", script], stderr=terminal, check=True)
    os.close(terminal)
    assert b"round" in os.read(screen, 10_000)


def test_every_name_is_there_and_documented():
    functions = [getattr(bittp, name) for name in bittp.__all__ if name not in ("PROTOCOL", "Message")]
    assert all(function.__doc__ for function in functions)


def test_a_proof_comes_with_the_result():
    instance = bittp.generate(cities=8, items_per_city=2)
    whole, best = (bittp.solve(instance, preset=name) for name in ["exact", "exact-score"])
    assert whole.proof["proven"] and best.proof["proven"]
    assert best.proof["upper_bound"] == pytest.approx(whole.score)
    kept = bittp.solve(instance, preset="exact-score", set={"sampler.keep_tour": True}, start=best.solutions)
    assert kept.proof["given_tour"] and kept.score == pytest.approx(best.score)
    assert bittp.solve(instance, rounds=2).proof is None
    with pytest.raises(bittp.InputError, match="none is given"):
        bittp.solve(instance, preset="exact-score", set={"sampler.keep_tour": True})
