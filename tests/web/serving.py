"""A real `tunnelopt serve`, spoken to as the page speaks to it."""

import http.client
import json
import os
import subprocess
import sys
import time
from contextlib import closing
from urllib.parse import parse_qs, urlsplit

PATIENCE = 120


class Server:
    def __init__(self, scratch, *arguments):
        self.scratch = scratch
        self.process = subprocess.Popen(
            [sys.executable, "-m", "tunnelopt", "serve", "--no-browser", *map(str, arguments)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)),
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parse_qs(parts.query)["token"][0]

    def close(self):
        self.process.terminate()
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

    def until(self, holds):
        end = time.monotonic() + PATIENCE
        while not holds(state := json.loads(self.request("/api/state").body)):
            assert time.monotonic() < end, state["job"]
            time.sleep(0.05)
        return state

    def settled(self):
        return self.until(lambda state: not state["job"])

    def send(self, action, **more):
        return self.request("/api/action", json.dumps({"do": action, **more}))

    def do(self, action, **more):
        assert self.send(action, **more).status == 200
        return self.settled()

    def upload(self, files, purpose="new"):
        body = b"".join(
            b'--edge\r\nContent-Disposition: form-data; name="files"; filename="%s"\r\n\r\n%s\r\n'
            % (name.replace("\\", "\\\\").encode(), content)
            for name, content in files.items()
        )
        kind = "multipart/form-data; boundary=edge"
        sent = self.request(f"/api/files/{purpose}", body + b"--edge--\r\n", Content_Type=kind)
        assert sent.status == 200
        return self.settled()


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def problems(state, language="en"):
    refused = state["refusal"]["problems"] if state["refusal"] else []
    read = [one["text"] for one in state["project"]["problems"]] if state["project"] else []
    return "\n".join(text[language] for text in refused + read)
