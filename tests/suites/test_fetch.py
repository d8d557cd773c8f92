"""`bittp fetch`. Every call names a folder or a local server, since its default is the real hosts."""

import gzip
import http.server
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from program import REPOSITORY, Program, published

NAME = "a280_n279_uncorr_01"


@pytest.fixture
def a280():
    return (published() / "cities" / "a280.tsp").read_bytes()


@pytest.fixture
def mirror():
    """Serves `mirror.files`, each a status, a body and perhaps a false length."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            status, body, *length = server.files.get(self.path.split("?")[0], (404, b"<html>Not found</html>"))
            self.send_response(status)
            self.send_header("Content-Length", str(length[0] if length else len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.asked, server.url = {}, [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield server
        server.shutdown()


def cached():
    return sorted(path.name for path in Path("cache").glob("cities/*"))


def test_it_passes_a_dead_mirror_unpacks_gzip_and_asks_only_once(a280, mirror, dead_end):
    mirror.files["/tsp/a280.tsp.gz"] = 200, gzip.compress(a280)
    printed = Program().run(f"fetch {NAME} --from {dead_end} --from {mirror.url}/tsp/")
    assert f"kB from {mirror.url}/tsp/a280.tsp.gz" in printed and "1 of them new" in printed
    assert Path("cache/cities/a280.tsp").read_bytes().split() == a280.split()
    mirror.asked.clear()
    assert "0 of them new" in Program().run(f"fetch {NAME} --from {mirror.url}/tsp")
    Program().run(f"solve {NAME} --rounds 1 --out out")
    assert mirror.asked == []


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda good: (200, good[:2000], len(good)), "cut off"),
        (lambda good: (200, good[:2000]), "not the right file"),
        (lambda good: (200, good.rstrip().removesuffix(b"EOF").rstrip()[:-1]), "not the right file"),
        (lambda good: (200, gzip.compress(good)[:-300]), "not the right file"),
        (lambda good: (200, b"<!doctype html><html><h1>Please sign in</h1></html>"), "not the right file"),
        (lambda good: (503, good), "503"),
        (lambda good: (200, good.replace(b"288 149", b"288 148")), "coordinates are not those"),
        (lambda good: (200, b""), "not the right file"),
    ],
)
def test_a_wrong_file_never_enters_the_cache(a280, mirror, answer, cause):
    mirror.files["/bad/a280.tsp"], mirror.files["/good/a280.tsp"] = answer(a280), (200, a280)
    printed = Program().run(f"fetch {NAME} --from {mirror.url}/bad", status=1)
    assert cause in printed and f"{mirror.url}/bad/a280.tsp" in printed and cached() == []
    Program().run(f"fetch {NAME} --from {mirror.url}/bad --from {mirror.url}/good")
    assert cached() == ["a280.tsp"]


def test_any_layout_of_the_same_coordinates_will_do(a280):
    rows = [
        line.split() for line in a280.decode().split("NODE_COORD_SECTION")[1].splitlines() if len(line.split()) == 3
    ]
    lines = ["NAME: a280", "COMMENT: saved again", "DIMENSION: 280", "EDGE_WEIGHT_TYPE: EUC_2D", "NODE_COORD_SECTION"]
    lines += [f"{number}\t{float(x):.5e}\t{y}.0" for number, x, y in rows]
    Path("mine").mkdir()
    Path("mine/a280.tsp").write_text("\r\n".join(lines) + "\r\n")
    Program().run(f"fetch {NAME} --from mine")
    assert cached() == ["a280.tsp"]


def test_what_is_there_is_kept_when_other_cities_are_not(a280, mirror):
    mirror.files["/a280.tsp"] = 200, a280
    printed = Program().run(f"fetch paper --from http://me:hush@127.0.0.1:{mirror.server_port}/?token=hush", status=1)
    assert "no source has the cities ch150" in printed and "hush" not in printed and cached() == ["a280.tsp"]


def test_several_at_once_share_the_cache():
    calls = [Program().start(f"fetch gecco2019 --from {published() / 'cities'}") for _ in range(3)]
    assert all("3 sets of cities" in Program().finish(call) for call in calls)
    assert cached() == ["a280.tsp", "fnl4461.tsp", "pla33810.tsp"]


def test_missing_or_damaged_cities_give_the_command_that_mends_them():
    assert f"`bittp fetch {NAME}`, or `bittp fetch paper`" in Program().run(f"solve {NAME}", status=2)
    fetch = f"fetch {NAME} --from {published() / 'cities'}"
    Program().run(fetch)
    os.truncate("cache/cities/a280.tsp", 1000)
    assert "is damaged" in Program().run(f"solve {NAME}", status=2)
    assert "1 of them new" in Program().run(fetch)


@pytest.mark.parametrize("host", ["command", "package"])
def test_ctrl_c_leaves_no_temporary_file(host, with_package):
    head = "DIMENSION: 200000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    Path("big200000.tsp").write_text(head + "".join(f"{city} {city} 0\n" for city in range(1, 200_001)))
    name = "big200000_n199999_uncorr_01"
    script = [sys.executable, "-c", f"import bittp; bittp.fetch('{name}', source='.')"]
    words = script if host == "package" else Program().command(f"fetch {name} --from .")
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as child:
        while child.poll() is None and not cached():
            pass
        child.send_signal(signal.SIGINT)
        printed = child.communicate()[1]
    assert child.returncode in [0, 130, -signal.SIGINT], printed
    assert cached() in [[], ["big200000.tsp"]]


def test_the_tests_reach_no_host_but_loopback(mirror, monkeypatch):
    """The program does not take this spelling of 127.0.0.1 for loopback, so it stands for any other host."""
    elsewhere = f"[::ffff:127.0.0.1]:{mirror.server_port}"
    Program().run(f"fetch {NAME} --from http://{elsewhere} --from https://{elsewhere}", status=1)
    assert mirror.asked == []
    for name in ["http_proxy", "HTTP_PROXY"]:
        monkeypatch.setenv(name, mirror.url)
    Program().run(f"fetch {NAME} --from http://{elsewhere}", status=1)
    assert mirror.asked[0].startswith("http://[::ffff:"), "a proxy is asked for the whole address"


def test_all_cities_of_the_benchmark_have_a_hash_and_a_comment_may_have_stray_bytes(a280):
    listed = (REPOSITORY / "hosts/suites/tables/cities.csv").read_text().split()[1:]
    assert {row.split(",")[0] for row in listed} == {path.stem for path in published().glob("tsplib/*.tsp")}
    assert "no hash" not in Program().run(f"fetch st70_n69_uncorr_01 --from {published() / 'tsplib'}")
    Path("a280.tsp").write_bytes(b"COMMENT: Gr\xf6tschel\n" + a280)
    assert "1 of them new" in Program().run(f"fetch {NAME} --from .")


def test_waiting_is_not_advised_for_a_folder_or_a_wrong_name():
    printed = Program().run("fetch eil50_n49_uncorr_01 --from .", status=1)
    assert "the benchmark has none of that name" in printed and "later" not in printed


def test_cities_without_a_known_hash_are_taken_with_a_warning():
    Path("tiny4.tsp").write_text(
        "NAME: tiny4\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 9\n3 9 9\n4 9 0\n"
    )
    assert "we know no hash" in Program().run("fetch tiny4_n3_uncorr_05 --from .")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("gecco2020 --from .", "neither a suite nor a part"),
        ("a280_n280_uncorr_01 --from .", "use one of [279, 837, 1395, 2790]"),
        ("a280_n279_corr_01 --from .", "no kind of items"),
        ("a280_n279_uncorr_11 --from .", "no capacity category"),
        ("../a280_n279_uncorr_01 --from .", "neither a suite nor a part"),
        ("kroa100_n99_uncorr_01 --from .", "write `kroA100_n99_uncorr_01`"),
        ("paper --from nowhere", "neither a folder nor a URL"),
    ],
)
def test_bad_usage_is_named(arguments, cause):
    assert cause in Program().run(f"fetch {arguments}", status=2)
