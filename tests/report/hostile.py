"""A project whose names would be markup, a formula or mathematics if they were not kept as text."""

import csv
import io
import json
import shutil

from tests.cases import FIXED

HOSTILE = '=<script>$x^$&"[red]'


def hostile_case(folder):
    shutil.copytree(FIXED, folder)
    cell = io.StringIO()
    csv.writer(cell, lineterminator="").writerow([HOSTILE])
    changes = {
        "rates.csv": ("light", cell.getvalue()),
        "modes.csv": ("light", cell.getvalue()),
        "adits.csv": ("A4", cell.getvalue()),
        "project.toml": ('"Fixed adit sites, 21,400 m (made-up data)"', json.dumps(HOSTILE)),
    }
    for name, change in changes.items():
        (folder / name).write_text((folder / name).read_text().replace(*change))
    return folder
