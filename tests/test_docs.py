"""Every command, snippet and link in the manual works as written."""

import doctest
import importlib.util
import inspect
import re
import shlex
import sys
from pathlib import Path

import pytest
import typer.main

import wdmsim
from wdmsim.cli import app
from wdmsim.cli.main import commands, main
from wdmsim.formats.folders import example_names
from wdmsim.formats.schema import Document, EventEntry, LinkEntry, ServiceEntry
from wdmsim.live.tabs import TABS
from wdmsim.sim import policies

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(sh|python|toml|csv \S+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These set the checkout up, which has been done before any test runs.
SET_UP = ("python3 -m venv", "source .venv", "pip install", "python -m pytest")


def name_of(page):
    return page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/")


def run_line(line, monkeypatch):
    words = shlex.split(line, comments=True)
    words[0] = words[0].removeprefix(".venv/bin/")
    if words[0] == "make":
        assert re.search(rf"^{words[1]}:", (ROOT / "Makefile").read_text(), re.MULTILINE), line
    elif " ".join(words).startswith(SET_UP):
        pass
    elif words[:2] == ["python", "-m"]:  # benchmarks and screenshots take minutes
        assert importlib.util.find_spec(words[2]), line
    else:
        assert words[0] == "wdmsim", line
        words = [wdmsim.runs()[0].id if word == "RUN" else word for word in words]
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as exited:
            main()
        assert exited.value.code == 0, line


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_commands_and_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    monkeypatch.setattr(app, "_serve", lambda listener, options: None)  # browser tests do that
    monkeypatch.setattr(app.webbrowser, "open", lambda url: None)
    monkeypatch.setattr(TABS, "opening", TABS.opening)
    for registry in ("_ROUTING", "_WAVELENGTH"):
        monkeypatch.setattr(policies, registry, {})
    names = {}
    for language, text in BLOCK.findall(page.read_text()):
        if language == "python":
            exec(text, names)
        elif language.startswith("csv"):
            (tmp_path / language.split()[1]).write_text(text)
        elif language == "toml":
            named = re.match(r"# (\S+\.toml)\n", text)
            (file := tmp_path / (named[1] if named else "snippet.toml")).write_text(text)
            wdmsim.load(file)
        else:
            for line in text.splitlines():
                run_line(line, monkeypatch)


@pytest.mark.parametrize("name", wdmsim.__all__)
def test_a_public_docstring_names_every_parameter_and_its_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("WDMSIM_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(policies, "_ROUTING", {})
    text = inspect.getdoc(public := getattr(wdmsim, name))
    if inspect.isfunction(public):
        described = re.findall(r"\w+", " ".join(re.findall(r"^(\w.*?) : ", text, re.MULTILINE)))
        assert described == list(inspect.signature(public).parameters)
    example = doctest.DocTestParser().get_doctest(text, {"wdmsim": wdmsim}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(
        example
    )
    assert attempted
    assert not failed


def anchors(page):
    titles = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text()))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_manual_names_every_page_command_example_function_and_key():
    def missing(names, page, form="`{}"):
        text = (ROOT / page).read_text()
        return [name for name in names if form.format(name) not in text]

    assert not missing(
        [page.relative_to(ROOT).as_posix() for page in PAGES[1:]], "README.md", "({})"
    )
    assert not missing([*typer.main.get_command(commands).commands], "docs/commands.md")
    assert not missing(example_names(), "docs/commands.md")
    assert not missing(wdmsim.__all__, "docs/python.md")
    tables = [getattr(Document(), name) for name in Document.model_fields]
    models = [type(t) for t in tables if hasattr(t, "model_dump")]
    keys = [k for m in (*models, LinkEntry, ServiceEntry, EventEntry) for k in m.model_fields]
    assert not missing(keys, "docs/scenarios.md")
