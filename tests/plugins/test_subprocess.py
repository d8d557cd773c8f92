"""Plugins in subprocesses."""

import json
import signal
import textwrap
from pathlib import Path

import pytest
from libraries import front_bytes
from program import is_running, wait_until

FAULTY_REFINER = """
import os, subprocess, sys, time
import bittp

helper = subprocess.Popen(["sleep", "1000"])
print(os.getpid(), helper.pid, file=open("pids", "a"), flush=True)
calls = 0

def raw(line):
    bittp._host.output.write(line + b"\\n")
    bittp._host.output.flush()

def refine(subproblem, start, context):
    global calls
    if (calls := calls + 1) > 2:
        FAULT
    return start

bittp.serve_refiner(refine)
"""


def plugin(source, table="[[refiners]]", keys=""):
    Path("plugin.py").write_text(textwrap.dedent(source))
    Path("run.toml").write_text(f"{table}\ntype = 'external'\ncommand = ['python3', 'plugin.py']\n{keys}")
    return "--config run.toml"


def processes():
    return Path("pids").read_text().split()


def assert_all_end():
    assert processes()
    wait_until(lambda: not any(map(is_running, processes())))


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero"),
        ("sys.exit(3)", "it exited without answering (exit status: 3)"),
        ("os.kill(os.getpid(), 9)", "it exited without answering (signal: 9"),
        ("bittp._host.output.close(); time.sleep(1000)", "it closed its standard output"),
        ("time.sleep(1000)", "it had not answered when the run ended, so it was killed"),
        ("while True: context.offer(start)", "it had not answered when the run ended, so it was killed"),
        ("raw(b'hello \\xff')", 'it wrote garbage, "hello �"'),
        ('raw(b\'{"type": "answer"}\')', "its answer has no `solutions`"),
        ('raw(b\'{"type": "answer", "solutions": [{"id": 7}]}\')', "it named point 7, which it was never given"),
        ("start.tour[1] = start.tour[2]", "it gave a false solution: the tour visits city"),
        ("start.tour.pop()", "it gave a false solution: the tour has 29 cities"),
        ("start.picked = list(range(58))", "it gave a false solution: the items weigh"),
        ("start.picked = [58]", "it gave a false solution: it picks item 58"),
        ("context.offer(bittp.Solution(start.tour, list(range(58))))", "it gave a false solution: the items weigh"),
        ("start.stated = bittp.Objectives(1.0, 10**6)", "it misstated its objectives: time 1 and profit 1000000"),
        ("return None", "TypeError: expected a bittp.Solution, not NoneType"),
    ],
)
@pytest.mark.full
def test_a_faulty_plugin_is_named_and_leaves_a_true_front_and_no_process(bittp, fault, cause):
    budget = "--time-limit 3" if "had not answered" in cause else "--rounds 9"
    printed = bittp.run(f"solve made.ttp {plugin(FAULTY_REFINER.replace('FAULT', fault))} {budget} --out out", status=1)
    assert f"error: refiner `python3 plugin.py` failed: {cause}" in printed and "the front so far is saved" in printed
    assert bittp.record()["ending"]["reason"] == "failed"
    assert_all_end()


def test_a_hang_under_a_budget_in_rounds_ends_at_the_timeout(bittp):
    flags = plugin(FAULTY_REFINER.replace("FAULT", "time.sleep(1000)"), keys="timeout_secs = 2")
    assert "it had not answered after 2 s" in bittp.run(f"solve made.ttp {flags} --rounds 9 --out out", status=1)
    bittp.record()
    assert_all_end()


def test_a_failure_does_not_wait_for_a_call_that_goes_on(bittp):
    source = """
        import os, time
        import bittp

        def sample(subproblem, context):
            try:
                os.mkdir("first")
            except FileExistsError:
                return [bittp.Solution([0, 1, 1, *range(3, 30)], [])]
            time.sleep(1000)

        bittp.serve_sampler(sample)
    """
    flags = f"{plugin(source, '[sampler]')} --set scalarizer.type=weighted-sum --threads 2 --rounds 2"
    printed = bittp.run(f"solve made.ttp {flags} --out out", status=1)
    # Plugins count cities from 0.
    assert "the tour visits city 1 twice" in printed and "had not" not in printed


def test_a_child_that_never_reads_is_ended_however_large_the_instance(bittp):
    bittp.generate(3000, 5)
    flags = plugin("import os, time\nprint(os.getpid(), file=open('pids', 'a'), flush=True)\ntime.sleep(1000)")
    assert "it had not answered" in bittp.run(f"solve made.ttp {flags} --time-limit 0.5 --out out", status=1)
    bittp.record()
    assert_all_end()


@pytest.mark.parametrize("ending", ["done", "interrupt", "kill"])
def test_no_plugin_outlives_the_program(bittp, ending):
    busy = "open('busy', 'w').close()\n        while not context.should_stop(): time.sleep(0.01)"
    source = FAULTY_REFINER.replace("FAULT", "pass" if ending == "done" else busy)
    child = bittp.start(f"solve made.ttp {plugin(source)} --rounds 3 --out out")
    if ending != "done":
        wait_until(Path("busy").exists)
        child.send_signal(signal.SIGINT if ending == "interrupt" else signal.SIGKILL)
    bittp.finish(child, {"done": 0, "interrupt": 130, "kill": -9}[ending])
    assert_all_end()
    if ending == "interrupt":
        assert bittp.record()["ending"]["reason"] == "interrupted"


def test_printing_does_no_harm_and_the_module_agrees_with_the_program(bittp):
    source = """
        import os, bittp, numpy
        print("at the start")

        def sample(subproblem, context, greeting):
            print(greeting)
            os.system("echo from a shell")
            instance = context.instance
            tour = [0, *numpy.random.default_rng(context.seed).permutation(instance.city_count - 1) + 1]
            solution = bittp.Solution(tour, context.random.sample(range(58), 5))
            solution.stated = instance.evaluate(solution)
            context.steps += 7
            context.note("a note")
            return [solution]

        bittp.serve_sampler(sample)
    """
    flags = plugin(source, "[sampler]", "options.greeting = 'good day'")
    printed = bittp.run(f"solve made.ttp {flags} --rounds 2 --threads 1 --out out")
    assert all(text in printed for text in ["at the start", "good day", "from a shell"])
    record, on_one_thread = bittp.record(), front_bytes()
    assert record["notes"] == ["a note"] and record["components"][1]["steps"] == 7 * record["components"][1]["calls"]
    bittp.solve(f"{flags} --rounds 2 --threads 3")
    assert front_bytes() == on_one_thread


def test_a_scalarizer_poses_bands_and_loads_points(bittp):
    source = """
        import bittp

        def next_round(state, context):
            for point in state.front + [point for row in state.results for point in row]:
                exact = context.instance.evaluate(context.load(point))
                assert abs(exact.time - point.time) < 1e-6 and exact.profit == point.profit
            return [bittp.Subproblem(band=(999.5, 3000), starts=state.front[:1])] if state.round < 2 else []

        bittp.serve_scalarizer(next_round)
    """
    record = bittp.solve(plugin(source, "[scalarizer]", "uses_bands = true") + " --set refiners.0.type=lea --rounds 9")
    assert (record["ending"]["reason"], record["rounds"]) == ("finished", 2)
    assert record["subproblems"][1]["band"] == {"min": 1000, "max": 3000}
    assert 1000 <= record["subproblems"][1]["result"]["profit"] <= 3000


def test_an_archive_keeps_what_the_built_in_one_does_and_who_found_it(bittp):
    source = """
        import bittp

        def update(held, new, context):
            if any(old.time <= new.time and old.profit >= new.profit for old in held):
                return held
            return [old for old in held if old.time < new.time or old.profit > new.profit] + [new]

        bittp.serve_archive(update)
    """
    external, external_bytes = bittp.solve(plugin(source, "[archive]") + " --rounds 3"), front_bytes()
    built_in = bittp.solve("--set archive.type=unbounded --rounds 3")
    assert front_bytes() == external_bytes
    assert external["components"][1]["front_points"] == built_in["components"][1]["front_points"] > 0


RAW_SAMPLER = """
import json, sys
start = json.loads(input())
print(json.dumps(READY), flush=True)
for request in map(json.loads, sys.stdin):
    if request["type"] == "sample":
        json.dump([start, request], open("heard.json", "w"))
        tour = list(range(len(start["instance"]["coordinates"])))
        print(json.dumps({"type": "answer", "solutions": [{"tour": tour, "picked": []}]}), flush=True)
"""


def test_the_protocol_is_as_documented(bittp):
    bittp.generate(2)
    flags = plugin(RAW_SAMPLER.replace("READY", "{'type': 'ready', 'protocol': 1}"), "[sampler]")
    bittp.solve(f"{flags} --rounds 1 --set iteration.linearize=true")
    start, request = json.loads(Path("heard.json").read_text())
    lines = [line.split() for line in Path("made.ttp").read_text().splitlines()]
    assert (start["type"], start["protocol"], start["kind"], start["options"]) == ("start", 1, "sampler", {})
    assert start["instance"]["coordinates"] == [[float(x), float(y)] for _, x, y in lines[10:12]]
    assert start["instance"]["items"] == [[int(lines[13][1]), int(lines[13][2]), 1]]
    assert request["subproblem"]["frozen"] == {"speeds": [1, 1], "ceilings": [start["instance"]["capacity"]] * 2}
    assert request["context"]["seconds_left"] is None and request["context"]["max_points"] == 1000


@pytest.mark.parametrize(
    ("source", "keys", "cause"),
    [
        (RAW_SAMPLER.replace("READY", "{'type': 'ready', 'protocol': 2}"), "", "it speaks protocol version 2"),
        (RAW_SAMPLER.replace("READY", "{'type': 'hi', 'protocol': 3}"), "", "it speaks protocol version 3"),
        (
            "import bittp\nbittp.serve_refiner(print)",
            "",
            "this plugin is a refiner, and the config names it as a sampler",
        ),
        ("import bittp\nbittp.serve_sampler(lambda a, b, tries=1: [])", "options.trys = 2", "argument 'trys'"),
        ("import absent_module", "", "it exited without answering (exit status: 1)"),
    ],
    ids=["version", "other greeting", "kind", "option", "import"],
)
def test_a_plugin_that_cannot_start_is_named(bittp, source, keys, cause):
    printed = bittp.run(f"solve made.ttp {plugin(source, '[sampler]', keys)} --rounds 1 --out out", status=1)
    assert cause in printed.split("error: sampler `python3 plugin.py` failed")[1]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("command = ['python3 plugin.py']", "run.toml:3: sampler.command: there is no program `python3 plugin.py`"),
        ("", "sampler.command: is missing"),
        ("dimod = 'dimod.ExactSolver'", "is only for the `solver` of the `qubo` sampler"),
    ],
)
def test_a_mistaken_config_is_refused(bittp, keys, message):
    Path("run.toml").write_text(f"[sampler]\ntype = 'external'\n{keys}")
    assert message in bittp.run("solve made.ttp --config run.toml", status=2)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("dimod = 'absent.Sampler'", "ModuleNotFoundError: No module named 'absent'"),
        ("dimod = 'dimod.RandomSampler', options.reads = 1", "ValueError: unknown option 'reads'"),
    ],
)
def test_a_mistaken_dimod_sampler_is_named(bittp, keys, cause):
    Path("run.toml").write_text(f"sampler = {{ type = 'qubo', solver = {{ type = 'external', {keys} }} }}")
    assert f"Sampler` failed: {cause}" in bittp.run("solve made.ttp --config run.toml --rounds 1", status=1)


def test_a_dimod_samplers_qpu_time_reaches_the_record(bittp):
    Path("fake.py").write_text(
        "import dimod\nclass Sampler(dimod.RandomSampler):\n"
        "    def __init__(self, micros): super().__init__(); self.micros = micros\n"
        "    def sample(self, bqm):\n"
        "        samples = super().sample(bqm); samples.info['timing'] = {'qpu_access_time': self.micros}\n"
        "        return samples\n"
    )
    solver = "type = 'external', dimod = 'fake.Sampler', dimod_arguments.micros = 500000"
    Path("run.toml").write_text(f"sampler = {{ type = 'qubo', windows = 2, solver = {{ {solver} }} }}")
    cost = bittp.solve("--config run.toml --rounds 1")["components"][1]["cost"]
    assert cost["jobs"] > 0 and cost["qpu_secs"] == cost["jobs"] / 2
