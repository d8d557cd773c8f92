"""However a run or the interpreter ends, nothing crashes, hangs or is left spinning."""

import multiprocessing
import os
import signal
import sys
import textwrap
import threading
import time
from pathlib import Path

import bittp
import numpy as np
import pytest
from program import Program, wait_until

IN_ORDER = bittp.Solution(list(range(30)), [])
# Each kind of function, and each kind of thread that calls one.
PLACES = """
import bittp
instance = bittp.read_instance("made.ttp")
def places(work):
    def function(returned):
        return lambda *given: (work(), returned(*given))[1]
    sample = function(lambda *_: [bittp.Solution(list(range(30)), [])])
    def solving(**parts):
        return lambda: bittp.solve(instance, **{"rounds": 1, "sampler": "none", "refiners": [], **parts})
    return [
        solving(sampler=sample),
        solving(sampler=bittp.sampler(sample, calls_in_flight=2)),
        solving(scalarizer=function(lambda *_: [bittp.Subproblem()])),
        solving(refiners=[function(lambda posed, start, context: start)]),
        solving(archive=function(lambda held, new, context: [new])),
        solving(sampler=bittp.sampler("qubo", solver=function(lambda *_: []))),
        lambda: bittp.sampler(sample)(bittp.Subproblem(), bittp.Context(instance, 1)),
    ]
"""


def script(text):
    Path("script.py").write_text(PLACES + textwrap.dedent(text))
    return Program(sys.executable)


@pytest.mark.parametrize(("stack_bytes", "depth"), [(0, 9000), (256 << 20, 100_000)])
@pytest.mark.full
def test_a_function_recurses_as_deep_as_in_a_thread(command, with_package, stack_bytes, depth):
    python = script(f"""
        import functools, sys, threading
        sys.setrecursionlimit(10**6)
        threading.stack_size({stack_bytes})
        reached = []
        def work():
            down = functools.cache(lambda n: n and 1 + down(n - 1))
            reached.append(down({depth}))
        thread = threading.Thread(target=work)
        thread.start(), thread.join()
        for run in places(work):
            assert reached.pop() == {depth}
            reached.clear()
            run()
        assert threading.stack_size() == {stack_bytes}
    """)
    python.run("script.py")


@pytest.mark.parametrize("step", ["pass", "time.sleep(0.001)"])
def test_the_interpreter_exits_while_daemon_threads_are_in_functions(command, with_package, step):
    python = script(f"""
        import sys, threading, time
        sys.setswitchinterval(1e-4)
        def work():
            while True:
                {step}
        for run in [*places(work), lambda: bittp.solve(instance, rounds=2, callback=lambda _: work())]:
            threading.Thread(target=run, daemon=True).start()
        while sum(frame.f_code is work.__code__ for frame in sys._current_frames().values()) < 8:
            time.sleep(0.01)
        class Slow:
            def __del__(self, sleep=time.sleep):
                sleep(0.1)
        sys.keeps_the_exit_going = Slow()
    """)
    assert python.run("script.py") == ""


def spin(caught):
    """The limit only keeps a broken test from hanging."""
    end = time.monotonic() + 100
    try:
        while time.monotonic() < end:
            pass
    except BaseException as error:
        caught.append(error)
        raise


@pytest.mark.full
def test_a_function_that_ignores_the_time_limit_gets_an_exception(instance):
    caught = []
    with pytest.raises(bittp.RunError, match="poll `should_stop`") as raised:
        bittp.solve(instance, time_limit=0.3, threads=1, start=IN_ORDER, sampler=lambda *_: spin(caught))
    assert isinstance(wait_until(lambda: caught)[0], KeyboardInterrupt) and len(raised.value.result) == 1


def two_subproblems(state, context):
    return [bittp.Subproblem(effort=1), bittp.Subproblem(effort=2)]


@pytest.mark.parametrize("is_stuck_outside_python", [False, True])
@pytest.mark.parametrize("error", [KeyError, bittp.RunError])
def test_a_failure_arrives_while_another_call_goes_on(instance, error, is_stuck_outside_python):
    caught, began, release = [], threading.Event(), threading.Event()

    def refine(subproblem, start, context):
        if subproblem.effort == 1:
            began.set()
            release.wait(100) if is_stuck_outside_python else spin(caught)
            caught.append("it was waited for")
        began.wait(100)
        if error is KeyError:
            raise KeyError("mine")
        # A worse solution, which only the run itself finds fault with.
        return IN_ORDER

    with pytest.raises(error, match="mine|worse") as raised:
        bittp.solve(instance, rounds=2, threads=2, scalarizer=two_subproblems, sampler="none", refiners=[refine])
    assert [isinstance(one, KeyboardInterrupt) for one in caught] == ([] if is_stuck_outside_python else [True])
    assert raised.value.result.record["ending"]["reason"] == "failed"
    release.set()


def test_ctrl_c_ends_a_function_in_a_built_in_outside_a_run(instance):
    caught = []

    def sample(subproblem, context):
        os.kill(os.getpid(), signal.SIGINT)
        spin(caught)

    with pytest.raises(KeyboardInterrupt):
        bittp.sampler("portfolio", members=[sample])(bittp.Subproblem(), bittp.Context(instance, 1))
    assert caught


@pytest.mark.parametrize(
    "call",
    [
        "read_instance('pipe')",
        "generate('pipe')",
        "benchmark_instance('a280_n279_uncorr_01', 'pipe')",
        "read_solutions('pipe', 'made.ttp')",
        "read_front('pipe')",
        "solve('made.ttp', start='pipe')",
    ],
)
def test_ctrl_c_does_not_wait_for_a_reader(command, call):
    """The file ends only after the exception has come."""
    os.mkfifo("pipe")
    has_come, was_in_time = threading.Event(), []

    def interrupt():
        with open("pipe", "w"):
            os.kill(os.getpid(), signal.SIGINT)
            was_in_time.append(has_come.wait(60))

    (thread := threading.Thread(target=interrupt)).start()
    with pytest.raises(KeyboardInterrupt):
        eval(f"bittp.{call}")
    has_come.set()
    thread.join()
    assert was_in_time == [True]


def test_ctrl_c_does_not_wait_for_a_long_evaluation(instance):
    """The rows take no memory, and would take hours."""
    tours, packings = (np.broadcast_to(row, (10**10, len(row))) for row in (np.arange(30), np.zeros(58, bool)))
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        instance.evaluate_many(tours, packings)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_pool_that_outlives_the_run_does_not_keep_its_folder_locked(instance):
    pools = []
    bittp.solve(
        instance, rounds=1, out="out", callback=lambda _: pools.append(multiprocessing.get_context("fork").Pool(1))
    )
    with pools[0]:
        assert bittp.solve(instance, rounds=1, out="out", overwrite=True).folder == Path("out")


def test_the_command_saves_a_run_where_it_began(command):
    Path("elsewhere").mkdir()
    Path("mine.py").write_text(
        f"import os\ndef refine(posed, start, _):\n    os.chdir({os.path.abspath('elsewhere')!r})\n    return start"
    )
    Path("run.toml").write_text('refiners = [{ type = "python", function = "mine:refine" }]')
    main = Path(bittp.__file__).with_name("__main__.py")
    Program(sys.executable).run(f"{main} solve made.ttp --config run.toml --rounds 1 --out out")
    assert command.record()["front"]["points"] and not os.listdir("elsewhere")


def test_a_run_is_saved_where_it_began(instance, tmp_path):
    Path("elsewhere").mkdir()
    result = bittp.solve(instance, rounds=1, out="out", callback=lambda _: os.chdir("elsewhere"))
    assert result.folder == tmp_path / "out" and not os.listdir()
    assert bittp.read_solutions(result.folder / "front.x", instance).solutions == result.solutions
