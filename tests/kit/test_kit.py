import ast
import re

import pytest

import tunnelopt
from tests.cases import ROOT
from tunnelopt import kit
from tunnelopt.kit import rows

OFFERED = {
    "tunnelopt": {*tunnelopt.__all__, "kit", "__version__"},
    "tunnelopt.kit": set(kit.__all__),
    "tunnelopt.kit.rows": set(rows.__all__),
}


def private_uses(code, depth):
    """`depth` is how many dots stay within the plug-in folder."""
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            ours = (alias.name for alias in node.names if alias.name.startswith("tunnelopt"))
            yield from (name for name in ours if name not in OFFERED)
        elif isinstance(node, ast.ImportFrom):
            if node.level > depth or (not node.level and node.module.startswith("tunnelopt")):
                names = {alias.name for alias in node.names} - OFFERED.get(node.module, set())
                yield from (f"{node.module}.{name}" for name in names)
        elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            offered = OFFERED.get({"kit": "tunnelopt.kit"}.get(node.value.id, node.value.id))
            if offered and node.attr not in offered:
                yield f"{node.value.id}.{node.attr}"


def test_private_uses_are_found():
    code = (
        "import tunnelopt.model\nfrom tunnelopt.kit import batch\nfrom ..cli import run\nkit.files"
    )
    assert len(list(private_uses(code, 1))) == 4


@pytest.mark.parametrize("folder", ["operators", "algorithms", "experiments"])
def test_plug_in_folders_use_only_what_a_stranger_may(folder):
    files = list((ROOT / folder).rglob("*.py"))
    assert files
    assert [
        (file.name, use)
        for file in files
        for use in private_uses(file.read_text("utf-8"), len(file.relative_to(ROOT / folder).parts))
    ] == []


def test_every_name_exists_and_is_documented():
    text = (ROOT / "docs" / "kit.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+)", text, re.MULTILINE)) == sorted(kit.__all__)
    assert all(hasattr(kit, name) for name in kit.__all__)
    assert [name for name in rows.__all__ if f"`{name}`" not in text] == []
