"""What import-linter cannot hold: modules' names, cycles through a package's own, and calls."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

import grimp

from tests.support import ROOT

# Each does one job, for different formats.
TWINS = {"charts"}


def test_no_two_modules_share_a_name():
    names = Counter(
        path.stem
        for package in ("events", "projections", "ledger")
        for path in (ROOT / package).rglob("[!_]*.py")
    )
    assert {name for name, count in names.items() if count > 1} == TWINS


def test_no_module_is_in_a_cycle_late_imports_included():
    graph = grimp.build_graph("events", "projections", "ledger", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


def test_the_pure_core_opens_no_file_and_asks_no_clock():
    impure = [
        f"{path.name}:{node.lineno}"
        for package in ("events", "projections")
        for path in (ROOT / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        if getattr(node.func, "id", "") in ("open", "print")
        or getattr(node.func, "attr", "") in ("now", "today", "utcnow")
    ]
    assert impure == []


def test_no_folder_holds_more_than_sixteen_modules():
    folders = Counter(
        path.parent.relative_to(ROOT).as_posix()
        for package in ("events", "projections", "ledger")
        for path in (ROOT / package).rglob("[!_]*.py")
    )
    assert [folder for folder, modules in folders.items() if modules > 16] == []
