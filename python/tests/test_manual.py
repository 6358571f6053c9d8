"""Every command and output in the README and the guide, and the links of every page."""

import doctest
import os
import pty
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import EXAMPLES

ROOT = EXAMPLES.parent
MANUAL = [ROOT / "README.md", *sorted(ROOT.glob("docs/guide/*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
# These build the project, so other tests run them: this file the demo, and a script the rest.
INSTALLS = ROOT / "scripts/test-install"
SET_UP = {"examples/demo", "scripts/build-page", "scripts/test"}


def blocks(page, language):
    return [text for kind, text in FENCED.findall(page.read_text()) if kind == language]


def at_a_terminal(line, folder):
    """What the user sees: both outputs, with tables aligned."""
    reader, writer = pty.openpty()
    streams = {"stdin": subprocess.DEVNULL, "stdout": writer, "stderr": writer}
    environment = os.environ | {"TERM": "dumb"}
    with subprocess.Popen(["bash", "-c", line], cwd=folder, env=environment, **streams) as process:
        os.close(writer)
        seen = b""
        try:
            while piece := os.read(reader, 4096):
                seen += piece
        except OSError:
            pass  # Linux ends a terminal's output so.
        os.close(reader)
    return process.returncode, seen.decode().replace("\r\n", "\n")


def fits(shown, seen):
    """An ellipsis stands for the part of a line that varies, or alone for any lines left out."""
    pattern = re.escape(shown).replace("…\\\n", "…\n")
    pattern = re.sub(r"(?m)^…\n", "(?:.*\n)+?", pattern).replace("…", ".+?")
    return re.fullmatch(pattern, seen) is not None


def test_an_ellipsis_stands_for_no_more_than_it_should():
    assert fits("a … c\n…\nz\n", "a b c\n1\n2\nz\n")
    assert not fits("a …\n", "a b\nc\n") and not fits("a\n…\n", "a\n") and not fits("a.\n", "ab\n")


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A reader goes through all the pages in one folder."""
    return shutil.copytree(EXAMPLES, tmp_path_factory.mktemp("manual") / "examples")


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_a_page_shows_what_really_happens(page, copy, monkeypatch):
    folder = copy.parent if page.parent == ROOT else copy
    assert {kind for kind, _ in FENCED.findall(page.read_text())} <= {"console", "pycon", "sh"}
    assert not re.search(r"\n\n    \S", FENCED.sub("", page.read_text())), "a block is not fenced"

    with ThreadPoolExecutor() as pool:
        background = []
        for line, shown in COMMAND.findall("".join(blocks(page, "console"))):
            if line.endswith("&"):
                background.append(pool.submit(at_a_terminal, line.removesuffix("&"), folder))
                continue
            status, seen = at_a_terminal(line, folder)
            assert fits(shown, seen), f"$ {line}\n{seen}"
            assert (status == 2) == shown.startswith("error:") and status in (0, 1, 2)
    assert [party.result() for party in background] == [(0, "")] * len(background)

    monkeypatch.chdir(folder)
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, None, 0
    )
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0

    for line in "".join(blocks(page, "sh")).splitlines():
        words = line.partition("#")[0].strip()
        assert words in SET_UP or words in map(str.strip, INSTALLS.read_text().splitlines())


def test_the_demo_and_the_help_ask_the_guides_questions():
    environment = os.environ | {"QPROD": "qprod"}
    demo = subprocess.check_output(EXAMPLES / "demo", env=environment, text=True)
    usage = subprocess.check_output(["qprod", "--help"], text=True).partition("Usage:")[0]
    questions = re.findall(r"(?m)^\w.*\?$", usage)
    assert len(questions) == 5 and re.findall(r"(?m)^\w.*\?$", demo)[:5] == questions
    assert all(question in (ROOT / "README.md").read_text() for question in questions)
    assert "search,55,3419.42" in demo


def anchors(page):
    titles = re.findall(r"(?m)^#+ (.*)", FENCED.sub("", page.read_text()))
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages, broken = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")], []
    for page in pages:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page.name, link))
    assert broken == []
    contents = (ROOT / "docs/README.md").read_text()
    listed = [str(page.relative_to(ROOT / "docs")) for page in ROOT.glob("docs/*/*.md")]
    assert [name for name in listed if f"({name})" not in contents] == []
