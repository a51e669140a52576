"""The manual's commands and examples run, page by page, in a new folder."""

import re
import shlex
import shutil
import subprocess

import pytest

from tests.support import ROOT, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def curl(words, service):
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    home = str(service.base_url.join("/"))
    words = [word.replace("http://127.0.0.1:8000/", home) for word in words]
    return subprocess.run(["curl", "--noproxy", "*", *words], check=False).returncode


def blocks(page):
    found = BLOCK.findall(page.read_text(encoding="utf-8"))
    return [block for block in found if block[0] in ("sh", "python") or block[1]]


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p)], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "data", tmp_path / "data", ignore=shutil.ignore_patterns("db", ".db*"))
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, text in blocks(page):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, names)
        else:
            for line in text.replace("\\\n", " ").splitlines():
                program, *words = shlex.split(line, comments=True)
                if program == "curl":
                    assert curl(words, request.getfixturevalue("service")) == 0
                else:
                    assert program == "railrisk"
                    assert run(*words).output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
    assert page.name == "README.md" or f"docs/{page.name}" in PAGES[0].read_text(encoding="utf-8")
