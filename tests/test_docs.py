"""The manual's examples, run as written.

A block marked `file=NAME` is saved. In a `console` block each `$` line is run, and the lines under
it must appear in its output, in order; `...` stands for any text.
"""

import re
import shlex
import subprocess
import sys

import pytest

from tests.support import ROOT, Outcome

PAGES = ["README.md", *(f"docs/{name}.md" for name in ("routine", "terms", "scripts", "audit"))]
PAGES += [f"docs/{name}.md" for name in ("reports", "languages", "documents", "team", "cash")]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    return Outcome(done.returncode, done.stdout, done.stderr)


def run_page(page, feeledger, folder):
    commands = 0
    for language, name, text in BLOCK.findall((ROOT / page).read_text()):
        if name:
            (folder / name).write_text(text)
        elif language == "python":
            commands += 1
            assert python("-c", text)[::2] == (0, "")
        for example in text.split("$ ")[1:] if language == "console" else ():
            commands += 1
            command, *shown = example.splitlines()
            program, *arguments = shlex.split(command)
            outcome = {"feeledger": feeledger, "python": python}[program](*arguments)
            assert outcome.status == 0, (command, outcome.err)
            printed = iter((outcome.out + outcome.err).splitlines())
            for line in shown:
                pattern = re.escape(line).replace(re.escape("..."), ".*")
                assert any(re.fullmatch(pattern, each) for each in printed), (line, outcome)
    return commands


@pytest.mark.parametrize("page", PAGES)
def test_a_page_s_examples_run_and_print_what_it_shows(page, feeledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page(page, feeledger, tmp_path)


def test_the_auditor_s_script_locates_an_edit(demo_book, feeledger, tmp_path):
    blocks = BLOCK.findall((ROOT / "docs/audit.md").read_text())
    (script,) = [text for _, name, text in blocks if name == "check_chain.py"]
    export = feeledger("export", demo_book).out.replace("2000000.00", "2000000.01", 1)
    (tmp_path / "edited.jsonl").write_text(export)
    assert python("-I", "-S", "-c", script, tmp_path / "edited.jsonl") == (
        1,
        "",
        "broken at line 2\n",
    )


def test_the_listed_columns_are_the_commands_own(demo_book, feeledger):
    listed = (ROOT / "docs/formats.md").read_text()
    for command in (
        *("balances", "nav", "deals", "prices", "units", "owed", "owed --all", "log", "funds"),
        *("explain SAMPLE-01", "report sk", "checkpoint", "verify", "diff --known-at 2693"),
        *("diff --known-at 2693 --summary", "diff --known-at 2693 --prices"),
    ):
        name, *rest = command.split()
        header = feeledger(name, demo_book, *rest, "--format", "csv").out.splitlines()[0]
        assert f"`{header.replace(',', ', ')}`" in listed


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / (target or page.name)
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
