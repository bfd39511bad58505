"""A real `tunnelopt serve`, spoken to as the page speaks to it."""

import http.client
import io
import json
import os
import subprocess
import sys
import time
import zipfile
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

from tests.cases import ROOT

PATIENCE = 120
DATA = ROOT / "tests" / "data" / "page"


class Server:
    def __init__(self, folder, *arguments):
        self.folder, self.home = folder, folder / "home"
        command = ["tunnelopt", "serve", "--no-browser", "--home", self.home, *arguments]
        self.process = subprocess.Popen(
            [sys.executable, "-m", *map(str, command)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder)),
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]
        self.opened = parts.fragment.strip("/")

    def close(self, *, kill=False):
        self.process.kill() if kill else self.process.terminate()
        self.process.wait(PATIENCE)
        self.process.stdout.close()

    def request(self, path, body=None, *, token=True, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if token:
            headers["Authorization"] = f"Bearer {self.token if token is True else token}"
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE)) as line:
            line.request("GET" if body is None else "POST", path, body, headers)
            response = line.getresponse()
            response.body = response.read()
        return response

    def api(self, path, body=None, language="en"):
        response = self.request(f"/api/{path}", body and json.dumps(body), Accept_Language=language)
        assert response.status == 200
        return json.loads(response.body)

    def upload(self, files, path="files"):
        body = b"".join(
            b'--edge\r\nContent-Disposition: form-data; name="files"; filename="%s"\r\n\r\n%s\r\n'
            % (name.replace("\\", "\\\\").encode(), content)
            for name, content in files.items()
        )
        kind = "multipart/form-data; boundary=edge"
        sent = self.request(f"/api/{path}", body + b"--edge--\r\n", Content_Type=kind)
        assert sent.status == 200
        return json.loads(sent.body)

    def example(self, name):
        return Kept(self, self.api("home", {"do": "example", "name": name})["project"])

    def dropped(self, files):
        return Kept(self, self.upload(files)["project"])

    def imported(self, files):
        return self.dropped(files).make_import()


class Kept:
    """One project, as one tab sees it."""

    def __init__(self, server, identifier):
        self.server, self.id, self.path = server, identifier, f"projects/{identifier}"

    def until(self, holds):
        end = time.monotonic() + PATIENCE
        while not holds(state := self.server.api(self.path)):
            assert time.monotonic() < end, state["jobs"]
            time.sleep(0.03)
        return state

    @property
    def state(self):
        return self.until(lambda state: not state["jobs"])

    def send(self, action, **more):
        return self.server.api(f"{self.path}/action", {"do": action, **more})

    def do(self, action, **more):
        answer = self.send(action, **more)
        assert not answer.get("refused"), answer
        assert not (refusal := self.state["refusal"]), refusal
        return answer.get("plan")

    def view(self, of, part="", language="en", **more):
        return self.server.api(f"{self.path}/view", {"of": of, "part": part, **more}, language)

    def rows(self, part):
        digest = self.state["parts"].get(part)
        return self.server.api(f"{self.path}/rows/{digest}")["rows"] if digest else []

    def edit(self, keys=None, **tables):
        rows = {name if ":" in name else f"table:{name}": rows for name, rows in tables.items()}
        self.do("edit", keys=keys or {}, rows=rows, seen=self.state["parts"])

    def undo(self):
        self.do("undo", step=self.state["undo"]["number"])

    def solve(self, name="Plan", **what_if):
        return self.plan(self.do("solve", name=name, what_if=what_if))

    def plan(self, identifier):
        return next(plan for plan in self.state["plans"] if plan["id"] == identifier)

    def on_plan(self, action, plan, **more):
        seen = self.state["parts"][f"plan:{plan['id']}"]
        return self.do(action, plan=plan["id"], seen=seen, **more)

    def add(self, files):
        assert "refused" not in self.server.upload(files, f"{self.path}/files")
        return self.view("import")

    def make_import(self):
        preview = self.view("import")
        assert preview["is_ready"], import_problems(preview)
        self.do("import", seen=preview["digest"])
        return self

    def download(self, path):
        return self.server.request(f"/api/{self.path}/{path}")


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.is_file()}


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def texts(view):
    return "\n".join(one["text"] for one in view.get("refused", view)["problems"])


def import_problems(preview):
    return "\n".join([*preview["problems"], *filter(None, map(texts, preview["sources"]))])
