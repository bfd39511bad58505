import io
import json
import socket
import zipfile

import psutil
import pytest

from tests.cases import FIXED
from tests.web.serving import files_in, problems
from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.web.uploads import MAX_FILES, MAX_REQUEST_BYTES, plain_name

ROUTES = [
    ("/", None),
    ("/api/state", None),
    ("/api/download/starter", None),
    ("/api/action", '{"do": "example", "name": "fixed-sites"}'),
    ("/api/files/new", ""),
    ("/nowhere", None),
]
SECRET = b"from_m,to_m,grade,TOPSECRET\n0,21400,III,TOPSECRET\n"


def with_project(old, new):
    files = files_in(FIXED)
    assert old.encode() in files["project.toml"]
    return files | {"project.toml": files["project.toml"].replace(old.encode(), new.encode())}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


@pytest.mark.parametrize(("path", "body"), ROUTES)
def test_nothing_is_served_without_the_token_or_to_a_stranger(server, path, body):
    strangers = [
        {"token": None},
        {"token": server.token[:-1]},
        {"token": "é"},
        {"Host": f"evil.example:{server.port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://evil.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ]
    assert [server.request(path, body, **one).status for one in strangers] == [403] * 8
    assert server.settled()["files"] is None


def test_static_files_need_no_token_and_give_nothing_away(server):
    for path in (f"/static/{n}" for n in ("page.js", "plotly.min.js", "index.html", "chinese.otf")):
        response = server.request(path, token=None)
        assert response.status == 200
        assert server.token.encode() not in response.body
        assert server.request(path, token=None, Host="evil.example").status == 403
    for path in ("/static/../app.py", "/static/..%2fapp.py", "/static/..%5capp.py"):
        assert server.request(path, token=None).status in (403, 404)


def test_the_page_has_a_strict_policy_and_sets_no_cookie(server):
    page = server.request(f"/?token={server.token}", token=None)
    policy = page.getheader("Content-Security-Policy")
    assert (page.status, page.getheader("Set-Cookie")) == (200, None)
    assert all(f"{rule} 'none'" in policy for rule in ("default-src", "frame-ancestors"))
    assert "unsafe" not in policy


def test_it_listens_on_loopback_only(server):
    own = psutil.Process(server.process.pid)
    sockets = [one for each in (own, *own.children(True)) for one in each.net_connections()]
    listening = [tuple(one.laddr) for one in sockets if one.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    "way", ["{}", "../../../../../../../../../../..{}", "sub/../../../../../../../../../..{}"]
)
def test_an_uploaded_project_reads_nothing_outside_its_folder(server, tmp_path, way):
    (secret := tmp_path / "secret.csv").write_bytes(SECRET)
    path = json.dumps(way.format(secret.as_posix()))
    for source in (path, f"{{ file = {path} }}", f"[{path}]"):
        state = server.upload(with_project('"ground.csv"', source))
        assert "not among the files" in problems(state) or "names no file" in problems(state)
        assert "TOPSECRET" not in json.dumps(state)
        assert b"TOPSECRET" not in server.request("/api/download/project").body


def test_a_link_in_a_zip_is_only_text(server, tmp_path):
    (secret := tmp_path / "secret.csv").write_bytes(SECRET)
    link = zipfile.ZipInfo("ground.csv")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    files = {name: data for name, data in files_in(FIXED).items() if name != "ground.csv"}
    state = server.upload({"project.zip": zipped(files | {link: str(secret)})})
    assert "ground.csv" in problems(state)
    assert "TOPSECRET" not in json.dumps(state)


def test_names_of_uploads_lead_nowhere(server, tmp_path):
    outside = tmp_path / "a.csv"
    names = [outside.as_posix(), "../../b.csv", "..\\..\\c.csv", "C:d.csv", "NUL.csv"]
    for files in (dict.fromkeys(names, b"x"), {"all.zip": zipped(dict.fromkeys(names, b"x"))}):
        assert server.upload(files)["files"] == ["a.csv", "b.csv", "c.csv", "C_d.csv", "_NUL.csv"]
    assert not outside.exists()
    assert {len(f.relative_to(server.scratch).parts) for f in server.scratch.rglob("b.csv")} == {3}
    assert [plain_name(name) for name in ("..", "", "a.csv:x", "围岩.csv")] == [
        "_",
        "_",
        "a.csv_x",
        "围岩.csv",
    ]


@pytest.mark.parametrize(
    "keys",
    [
        'plugins = ["evil.py"]',
        'solver.algorithm = "evil.py"',
        'solver.algorithm = "evil:run"',
        "terms.evil = true",
        "solver.hosts = { localhost = 2 }",
        "solver.workers = 2",
    ],
)
def test_an_uploaded_project_runs_no_code_and_starts_no_workers(server, tmp_path, keys):
    files = files_in(FIXED)
    tables = "\n".join(f'tables.{name} = "{name}.csv"' for name in ("ground", "rates", "modes"))
    code = f"open({str(tmp_path / 'ran')!r}, 'w')".encode()
    files |= {"project.toml": f"{keys}\n{tables}".encode(), "evil.py": code, "numpy.py": code}
    assert "evil.py" not in server.upload(files)["files"]
    state = server.do("solve")
    assert state["project"]["problems"]
    assert "plan" not in state
    assert not (tmp_path / "ran").exists()


def test_the_page_may_set_only_its_own_keys(server):
    server.do("example", name="fixed-sites")
    for key in ("tables.ground", "tables.ground.file", "solver.algorithm", "hosts", "terms.x"):
        for action in ("set", "what_if"):
            assert server.send(action, settings={key: "x"}).status == 400
    assert server.request("/api/action", "{").status == 400
    assert server.request("/api/download/..%2fproject.toml").status == 404
    assert not problems(server.do("example", name="../examples/pilot"))
    assert server.settled()["project"]["settings"]["name"].startswith("Fixed")


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as line:
        line.sendall(
            f"POST /api/files/new?token={server.token} HTTP/1.1\r\nHost: 127.0.0.1:{server.port}"
            f"\r\nContent-Length: {MAX_REQUEST_BYTES + 1}\r\n\r\n".encode()
        )
        assert b" 413 " in line.recv(100)


def test_what_is_refused_leaves_the_open_project_alone(server):
    before = server.do("example", name="fixed-sites")["files"]
    for files, words in [
        ({"bomb.zip": zipped({"a.csv": bytes(MAX_FILE_BYTES + 1)})}, "limit of 20 MB"),
        ({f"{n}.csv": b"x" for n in range(MAX_FILES + 1)}, "limit of 40 files"),
        ({"a/x.csv": b"1", "b/X.csv": b"2"}, "two of the files have this name"),
        ({"broken.zip": b"PK"}, "not a readable zip file"),
        ({"drawing.dwg": b"x"}, "None of the files"),
    ]:
        state = server.upload(files)
        assert words in problems(state)
        assert state["files"] == before
