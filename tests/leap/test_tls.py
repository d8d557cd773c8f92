"""TLS on loopback, with authorities that the tests make."""

import contextlib
import shutil
import ssl
import subprocess
from pathlib import Path

import pytest
from program import REPOSITORY, only_on_linux, tool
from server import Leap

# Elsewhere, SSL_CERT_FILE does not replace the system's authorities.
pytestmark = only_on_linux

CONFIG = REPOSITORY / "examples" / "configs" / "paper-nonlinear.toml"
ONE_JOB = f"solve made.ttp --config {CONFIG} --set scalarizer.segments=1 --out out --overwrite"
NAMES = "subjectAltName=DNS:localhost,DNS:na-west-1.localhost"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """A folder with NAME.pem and NAME.key for two authorities, and for what the first has signed."""
    folder = tmp_path_factory.mktemp("keys")

    def openssl(arguments):
        subprocess.run([tool("openssl"), *arguments.split()], cwd=folder, check=True, capture_output=True)

    new = "req -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for name in ["ours", "other"]:
        openssl(f"{new} -x509 -subj /CN={name} -keyout {name}.key -out {name}.pem")
    for name, days, extension in [
        ("server", 2, NAMES),
        ("expired", -1, NAMES),
        ("misnamed", 2, "subjectAltName=DNS:another.localhost"),
        ("client", 2, "extendedKeyUsage=clientAuth"),
    ]:
        (folder / "extension").write_text(extension)
        openssl(f"{new} -subj /CN={name} -keyout {name}.key -out request")
        openssl(f"x509 -req -in request -CA ours.pem -CAkey ours.key -days {days} -extfile extension -out {name}.pem")
    return folder


@pytest.fixture
def serve(keys, monkeypatch):
    """Starts a server with the certificate of that name, as the endpoint. Only the other authority is trusted."""
    monkeypatch.setenv("no_proxy", "localhost")
    monkeypatch.setenv("SSL_CERT_FILE", str(keys / "other.pem"))
    monkeypatch.delenv("SSL_CERT_DIR", raising=False)
    with contextlib.ExitStack() as servers:

        def start(name="server"):
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(keys / f"{name}.pem", keys / f"{name}.key")
            server = servers.enter_context(Leap(tls=context))
            monkeypatch.setenv("DWAVE_API_ENDPOINT", f"https://na-west-1.localhost:{server.port}/sapi/")
            server.files_at = f"https://localhost:{server.port}/sapi/files"
            return server

        yield start


@pytest.fixture
def trusting(serve, keys, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", str(keys / "ours.pem"))


def assert_fails_at_once(bittp, server, *phrases):
    printed = bittp.run(ONE_JOB, status=1)
    assert all(phrase in printed for phrase in phrases), printed
    server.wait_until(lambda: server.failed_handshakes)
    assert server.failed_handshakes == 1 and not server.requests


@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"])
def test_an_authority_is_trusted_through_each_variable(bittp, serve, keys, monkeypatch, variable):
    server = serve()
    assert_fails_at_once(bittp, server, "UnknownIssuer", "SSL_CERT_FILE")
    monkeypatch.setenv(variable, str(keys / "ours.pem"))
    bittp.run(ONE_JOB)
    assert len(server.jobs) == server.count("files") == 1


def test_a_bundle_may_be_a_folder_and_needs_no_other_roots(bittp, serve, keys, monkeypatch):
    serve()
    shutil.copytree(keys, "bundle")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "bundle")
    monkeypatch.setenv("CURL_CA_BUNDLE", "overruled")
    monkeypatch.setenv("SSL_CERT_FILE", "test.conf")
    bittp.run(ONE_JOB)


@pytest.mark.parametrize(
    "variable, path, cause",
    [
        ("SSL_CERT_FILE", "test.conf", "no root certificates were found in SSL_CERT_FILE (test.conf)"),
        ("REQUESTS_CA_BUNDLE", "absent", "REQUESTS_CA_BUNDLE names absent, which cannot be read"),
        ("CURL_CA_BUNDLE", "test.conf", "CURL_CA_BUNDLE names test.conf, which holds no PEM certificate"),
    ],
)
def test_missing_roots_are_named_as_the_cause(bittp, serve, monkeypatch, variable, path, cause):
    serve()
    monkeypatch.setenv(variable, path)
    printed = bittp.run(ONE_JOB, status=2)
    assert cause in printed and "dwave.conf" not in printed


@pytest.mark.parametrize("name, fix", [("expired", "clock"), ("misnamed", "another server answers")])
def test_a_wrong_certificate_fails_at_once_unless_checks_are_off(bittp, serve, trusting, name, fix):
    assert_fails_at_once(bittp, serve(name), fix)
    Path("test.conf").write_text("[a]\npermissive_ssl = yes")
    bittp.run(ONE_JOB)


def test_a_server_without_tls_fails_at_once(bittp, serve, leap, monkeypatch):
    monkeypatch.setenv("DWAVE_API_ENDPOINT", f"https://localhost:{leap.port}/sapi/")
    leap.http.RequestHandlerClass = type("Plain", (leap.http.RequestHandlerClass,), {"handle": refuse_plainly})
    assert_fails_at_once(bittp, leap, "speak TLS")


def refuse_plainly(handler):
    handler.request.recv(1 << 16)
    handler.server.leap.failed_handshakes += 1
    handler.wfile.write(b"HTTP/1.1 400 Bad Request\r\n\r\n")


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_a_client_certificate_is_asked_for_and_sent(bittp, serve, trusting, keys, version):
    server = serve()
    server.tls.verify_mode, server.tls.maximum_version = ssl.CERT_REQUIRED, version
    server.tls.load_verify_locations(keys / "ours.pem")
    assert_fails_at_once(bittp, server, "`client_cert`")
    Path("test.conf").write_text(f"[a]\nclient_cert = {keys}/client.pem\nclient_cert_key = {keys}/other.key")
    assert "belong together" in bittp.run(ONE_JOB, status=2)
    Path("test.conf").write_text(f"[a]\nclient_cert = {keys}/client.pem\nclient_cert_key = {keys}/client.key")
    bittp.run(ONE_JOB)


def test_an_untrusted_host_of_an_answer_costs_no_second_job(bittp, serve, leap, keys, monkeypatch):
    storage = serve()
    storage.jobs, storage.has_open_files, leap.files_at = leap.jobs, True, storage.files_at
    monkeypatch.setenv("DWAVE_API_ENDPOINT", f"{leap.url}/sapi/")
    assert_fails_at_once(bittp, storage, "SSL_CERT_FILE", "repeat the command to collect it")
    monkeypatch.setenv("SSL_CERT_FILE", str(keys / "ours.pem"))
    bittp.run(ONE_JOB)
    assert len(leap.jobs) == 1 and "X-Auth-Token" not in storage.requests[0][1]


def test_a_proxy_that_wants_a_password_fails_at_once(bittp, serve, leap, monkeypatch):
    serve()
    monkeypatch.delenv("no_proxy")
    monkeypatch.setenv("https_proxy", leap.url)
    leap.fail("CONNECT", 407, times=100)
    assert "password in the proxy's URL" in bittp.run(ONE_JOB, status=1)
    assert len(leap.requests) == 1
