"""Runs the manual's examples as they are written, and follows its links.

A block marked `file=NAME` is saved, and a `python` block is run. In a `console` block each `$` line
is run, and the lines under it must appear in its output, in order; `...` stands for any text.
A command must succeed, unless it ends with a comment such as `# exits with 2`.
"""

import re
import shlex
import subprocess
import sys

import pytest

from tests.support import ROOT, Outcome

BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXIT_STATUS = re.compile(r"# exits with (\d)$")


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def has_examples(page):
    return any(language in ("console", "python") for language, _, _ in BLOCK.findall(read(page)))


PAGES = [
    "README.md",
    "fixtures/README.md",
    *sorted(page.relative_to(ROOT).as_posix() for page in ROOT.glob("docs/**/*.md")),
]


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    return Outcome(done.returncode, done.stdout, done.stderr)


def run_example(example, feeledger):
    command, *shown = example.replace("\\\n", "").splitlines()
    program, *arguments = shlex.split(command, comments=True)
    outcome = {"feeledger": feeledger, "python": python}[program](*arguments)
    stated = EXIT_STATUS.search(command)
    assert outcome.status == (int(stated[1]) if stated else 0), (command, outcome.err)
    printed = iter((outcome.out + outcome.err).splitlines())
    for line in shown:
        pattern = re.escape(line).replace(re.escape("..."), ".*")
        assert any(re.fullmatch(pattern, each) for each in printed), (line, outcome)


def run_page(page, feeledger, folder):
    """Runs a page's examples in the folder, which must be the current one, and counts them."""
    (folder / "fixtures").symlink_to(ROOT / "fixtures")
    commands = 0
    for language, name, text in BLOCK.findall(read(page)):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        elif language == "python":
            commands += 1
            assert python("-c", text)[::2] == (0, "")
        elif language == "console":
            for example in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                commands += 1
                run_example(example, feeledger)
    return commands


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)))
def test_a_page_s_examples_run_and_print_what_it_shows(page, feeledger, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_page(page, feeledger, tmp_path)


def test_the_auditor_s_script_locates_an_edit(demo_book, feeledger, tmp_path):
    blocks = BLOCK.findall(read("docs/audit.md"))
    (script,) = [text for _, name, text in blocks if name == "check_chain.py"]
    export = feeledger("export", demo_book).out.replace("2000000.00", "2000000.01", 1)
    (tmp_path / "edited.jsonl").write_text(export)
    assert python("-I", "-S", "-c", script, tmp_path / "edited.jsonl") == (
        1,
        "",
        "broken at line 2\n",
    )


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", read(page)), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES)
def test_every_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", read(page)):
        linked = (ROOT / page).parent / target if target else ROOT / page
        assert linked.exists(), target
        assert not anchor or anchor in anchors(linked), f"{target}#{anchor}"
