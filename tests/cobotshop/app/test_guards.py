import re
from contextlib import closing
from http.client import HTTPConnection

import pytest

from cobotshop import cli
from cobotshop.app import limits
from tests.support.server import ROUTING, Server


def raw_get(server, path):
    """httpx would resolve the dots of a path itself."""
    with closing(HTTPConnection(server.url.removeprefix("http://"))) as connection:
        connection.request("GET", path, headers={"Authorization": f"Bearer {server.token}"})
        return connection.getresponse().status


def test_every_route_needs_the_token(server, small):
    described = server.http.get("/openapi.json").json()["paths"]
    routes = [(method, re.sub(r"{\w+}", small, path)) for path, methods in described.items() for method in methods]
    routes += [("get", path) for path in ("/", "/?token=", "/?token=é", "/openapi.json", "/report/page.css", "/none")]
    routes += [("get", f"/api/problems?token={server.token}")]
    with server.client() as stranger:
        for wrong in ("", "Bearer", f"Bearer {server.token}x", f"Basic {server.token}", "Bearer é".encode()):
            answers = [stranger.request(*route, headers={"Authorization": wrong}) for route in routes]
            assert {answer.status_code for answer in answers} == {401}
    assert server.get(f"problems/{small}")["id"] == small


def test_the_printed_link_gives_a_cookie_that_only_our_pages_can_use(tmp_path):
    with Server(tmp_path / "data", token=None) as server, server.client() as browser:
        printed = server.output.read_text()
        answer = browser.get("/", params={"token": server.token})
        cookie = answer.headers["set-cookie"]
        assert (answer.status_code, answer.headers["location"]) == (303, "/") and len(server.token) >= 32
        assert "HttpOnly" in cookie and "SameSite=strict" in cookie and server.token not in cookie
        assert browser.get("/api/runs", headers={"Sec-Fetch-Site": "same-origin"}).status_code == 200
        assert browser.get("/api/runs", headers={"Sec-Fetch-Site": "same-site"}).status_code == 401
        assert browser.delete("/api/runs/none").status_code == 401
        assert browser.delete("/api/runs/none", headers={"Origin": server.url}).status_code == 404
    assert server.output.read_text() == printed


def test_a_given_token_is_not_printed(server):
    assert server.token not in server.output.read_text()


@pytest.mark.parametrize(
    "header",
    [
        *(("Host", name) for name in ("other.invalid", "127.0.0.1.other.invalid", "x@localhost", "localhost/x", "[")),
        *(("Origin", name) for name in ("http://other.invalid", "null", "http://127.0.0.1:1")),
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_token(server, header):
    answer = server.http.post("/api/problems/example", headers=[header])
    assert (answer.status_code, answer.json()["place"]) == (403, header[0])
    assert "access-control-allow-origin" not in answer.headers


def test_answers_have_a_strict_policy(server):
    for path in ("/", "/api/runs", "/none"):
        headers = server.http.get(path, headers={"Host": "localhost"}).headers
        policy = headers["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
        assert headers["x-content-type-options"] == "nosniff"


def test_no_request_reads_a_file_outside_its_folder(server, small):
    run = server.done(small, {"iterations": 1})
    files, outside = f"/api/runs/{run}/files", server.data / "outside.txt"
    outside.write_text("private")
    (server.data / "runs" / run / "files" / "link.txt").symlink_to(outside)
    names = ["../../../outside.txt", "..%2f..%2f..%2foutside.txt", "..%5cresult.json", str(outside), "link.txt", "%00"]
    paths = [f"{files}/{name}" for name in names]
    paths += ["/static/../server.py", "/static/..%2fserver.py", "/report/..%2fpage.py", "/api/runs/../files/plan.json"]
    assert raw_get(server, f"{files}/plan.json") == 200
    assert {raw_get(server, path) for path in paths} == {404}


@pytest.mark.parametrize(
    ("given", "kept"),
    [("../../x.csv", "x.csv"), ("..\\x.csv", "x.csv"), ("..", "upload"), ("<b>.csv", "_b_.csv"), ("nul", "_nul")],
)
def test_an_upload_stays_in_its_folder(server, given, kept):
    upload = server.upload(name=given, to="uploads").json()
    assert (server.data / "uploads" / upload["id"] / kept).read_text() == ROUTING


def test_requests_have_a_limit_whether_or_not_they_state_their_length(server):
    before = set(server.data.glob("uploads/*"))
    chunks = (b" " * 2**16 for _ in range(limits.JSON_BYTES // 2**16 + 1))
    answers = [
        server.upload(bytes(limits.UPLOAD_BYTES)),
        server.http.post("/api/runs", content=chunks, headers={"Content-Type": "application/json"}),
        server.http.post("/api/problems", files=[("file", (f"{n}.csv", "x")) for n in range(limits.UPLOAD_FILES + 1)]),
    ]
    assert all(answer.status_code == 413 and "limit" in answer.json()["cause"] for answer in answers)
    assert set(server.data.glob("uploads/*")) == before


def test_a_taken_port_or_store_is_refused(server, tmp_path, capsys):
    assert cli.run(["serve", "--port", server.url.rpartition(":")[2], "--data", str(tmp_path)]) == 2
    assert "Choose another --port" in capsys.readouterr().err
    assert cli.run(["serve", "--port", "0", "--data", str(server.data)]) == 2
    assert "another server uses this store" in capsys.readouterr().err
