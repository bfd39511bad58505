"""The English that the source can put into a message, as templates with {} for each value."""

import ast
import re

from tests.cases import ROOT

FOLDERS = ("tables", "project", "model", "answers", "common", "web")
FILES = (
    "tunnelopt/errors.py",
    "tunnelopt/plugins/settings.py",
    "tunnelopt/plugins/loading.py",
    "tunnelopt/search/evaluator.py",
    "tunnelopt/search/fitness.py",
    "algorithms/auto.py",
    "algorithms/exact/reasons.py",
    "algorithms/exact/strategy.py",
)
PROSE = re.compile(
    r"[A-Za-z]{2}[,.:;]? (\{\} )?'?[A-Za-z]{2}|\}'?[,.:;]? [A-Za-z]{2,}\b|\b[A-Za-z]{2,} '?\{"
)


def sources():
    yield from (
        file for name in FOLDERS for file in sorted((ROOT / "tunnelopt" / name).rglob("*.py"))
    )
    yield from (ROOT / name for name in FILES)


def templates_in(file):
    for text in _texts(ast.parse(file.read_text("utf-8"))):
        if PROSE.search(text):
            yield text.strip()


def _texts(node):
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func).startswith("re."):
        return
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value.replace("%s", "{}")
    elif isinstance(node, ast.JoinedStr):
        yield "".join(p.value if isinstance(p, ast.Constant) else "{}" for p in node.values)
        for part in node.values:
            if isinstance(part, ast.FormattedValue):
                yield from _texts(part.value)
    else:
        for child in ast.iter_child_nodes(node):
            yield from _texts(child)
