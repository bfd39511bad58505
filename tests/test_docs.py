import re

import pytest

import tunnelopt
from tests.cases import ROOT
from tunnelopt.project.config import ProjectConfig

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere_and_python_examples_run(page, monkeypatch):
    text = page.read_text("utf-8")
    assert all((page.parent / link).exists() for link in re.findall(r"\]\(([^)#]+)", text))
    monkeypatch.chdir(ROOT)
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {"__name__": "docs"})


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_a_heading_find_it(page):
    links = re.findall(r"\]\(([^)#]*)#([^)]+)", page.read_text("utf-8"))
    assert [a for file, a in links if a not in anchors(page.parent / (file or page.name))] == []


def test_every_project_key_and_result_field_is_documented():
    text = (ROOT / "docs" / "formats.md").read_text("utf-8")
    names = [*ProjectConfig.model_fields, *tunnelopt.Result.__dataclass_fields__]
    assert [name for name in names if not re.search(rf"`\[?{name}\b", text)] == []
