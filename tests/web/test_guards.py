import io
import json
import socket
import zipfile

import psutil
import pytest

from tests.cases import FIXED
from tests.web.serving import files_in, import_problems, texts, zipped
from tunnelopt.common.limits import MAX_FILE_BYTES
from tunnelopt.web.uploads import MAX_FILES, MAX_REQUEST_BYTES, plain_name

ROUTES = [
    ("/", None),
    ("/api/home", None),
    ("/api/starter", None),
    ("/api/home", '{"do": "create", "name": "by a stranger"}'),
    ("/api/files", ""),
    ("/api/projects/0123456789ab", None),
    ("/api/projects/0123456789ab/export", None),
    ("/nowhere", None),
]
SECRET = b"from_m,to_m,grade,TOPSECRET\n0,21400,III,TOPSECRET\n"


def with_project(old, new):
    files = files_in(FIXED)
    assert old.encode() in files["project.toml"]
    return files | {"project.toml": files["project.toml"].replace(old.encode(), new.encode())}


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
    assert "by a stranger" not in json.dumps(server.api("home"))


def test_static_files_need_no_token_and_give_nothing_away(server):
    for path in (f"/static/{n}" for n in ("page.js", "index.html", "chinese.otf")):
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


@pytest.fixture
def secret(tmp_path):
    (tmp_path / "secret.csv").write_bytes(SECRET)
    return (tmp_path / "secret.csv").as_posix()


@pytest.mark.parametrize("way", ["{}", "../../../../../../../../../../..{}"])
def test_an_uploaded_project_reads_nothing_outside_its_folder(server, secret, way):
    path = json.dumps(way.format(secret))
    for source in (path, f"{{ file = {path} }}", f"[{path}]"):
        preview = server.dropped(with_project('"ground.csv"', source)).view("import")
        assert not preview["is_ready"]
        assert "TOPSECRET" not in json.dumps(preview)


def test_no_answer_to_a_doubt_and_no_scenario_leads_to_another_file(server, secret):
    project = server.dropped(files_in(FIXED))
    for choices in ({"tables.ground.file": secret}, {"tables.hazards": {"file": secret}}):
        project.do("settle", choices=choices)
        assert "TOPSECRET" not in json.dumps(project.view("import"))
    project.do("settle", afresh=True)
    project.make_import().edit({"scenarios": [["other", "tables.ground", secret]]})
    assert "reads a table from a file" in texts(project.view("check"))
    project.send("solve", name="Plan")
    assert project.state["refusal"]


def test_a_link_in_a_zip_is_only_text(server, secret):
    link = zipfile.ZipInfo("ground.csv")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    files = {name: data for name, data in files_in(FIXED).items() if name != "ground.csv"}
    preview = server.dropped({"project.zip": zipped(files | {link: secret})}).view("import")
    assert "ground.csv" in import_problems(preview)
    assert "TOPSECRET" not in json.dumps(preview)


def test_names_of_uploads_lead_nowhere(server, tmp_path):
    outside = tmp_path / "a.csv"
    names = [outside.as_posix(), "../../b.csv", "..\\..\\c.csv", "C:d.csv", "NUL.csv"]
    for files in (dict.fromkeys(names, b"x"), {"all.zip": zipped(dict.fromkeys(names, b"x"))}):
        listed = {one["name"] for one in server.dropped(files).view("import")["sources"]}
        assert listed == {"a.csv", "b.csv", "c.csv", "C_d.csv", "_NUL.csv"}
    assert not outside.exists()
    assert not list(server.folder.rglob("b.csv"))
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
    project = server.dropped(files)
    assert project.view("import")["unreadable"] == ["evil.py", "numpy.py"]
    project.make_import().send("solve", name="Plan")
    assert project.view("check")["problems"]
    assert not project.state["plans"]
    assert not (tmp_path / "ran").exists()


def test_the_page_may_not_say_where_tables_are(server):
    project = server.example("fixed-sites")
    for key in ("tables", "tables.ground", "tables.ground.file", "format"):
        edit, solve = (
            {"do": "edit", "keys": {key: "x"}, "seen": {}},
            {"do": "solve", "what_if": {key: "x"}},
        )
        for action in (edit, solve):
            assert server.request(f"/api/{project.path}/action", json.dumps(action)).status == 400
    assert server.request(f"/api/{project.path}/action", "{").status == 400
    assert "no example" in texts(server.api("home", {"do": "example", "name": "../examples/pilot"}))
    assert "deleted" in texts(server.api("projects/..%5c..%5cpreferences"))


@pytest.mark.parametrize(
    "part",
    [
        {"key:tables.ground": "/x.csv"},
        {"table:../x": []},
        {"table:ground": [1]},
        {"plan:trial": {}},
    ],
)
def test_an_exported_project_is_checked_like_any_upload(server, part):
    archive = zipfile.ZipFile(io.BytesIO(server.example("fixed-sites").download("export").body))
    data = json.loads(archive.read("tunnelopt-page.json"))
    data["parts"] |= part
    assert "not as the page exported it" in texts(
        server.upload({"tunnelopt-page.json": json.dumps(data).encode()})
    )


def test_an_upload_past_the_limit_is_refused_before_it_is_sent(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as line:
        line.sendall(
            f"POST /api/files?token={server.token} HTTP/1.1\r\nHost: 127.0.0.1:{server.port}"
            f"\r\nContent-Length: {MAX_REQUEST_BYTES + 1}\r\n\r\n".encode()
        )
        assert b" 413 " in line.recv(100)


def test_what_is_refused_leaves_the_open_project_alone(server):
    project = server.example("fixed-sites")
    before = project.state
    for files, words in [
        ({"bomb.zip": zipped({"a.csv": bytes(MAX_FILE_BYTES + 1)})}, "limit of 20 MB"),
        ({f"{n}.csv": b"x" for n in range(MAX_FILES + 1)}, "limit of 40 files"),
        ({"a/x.csv": b"1", "b/X.csv": b"2"}, "two of the files have this name"),
        ({"broken.zip": b"PK"}, "not a readable zip file"),
        ({"drawing.dwg": b"x"}, "None of the files"),
    ]:
        assert words in texts(server.upload(files, f"{project.path}/files"))
        assert project.state == before
