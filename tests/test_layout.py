"""Which part may import which."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import ROOT

SOURCE = ROOT / "tcliques"
# Each of these may use those before it, and every other part may use them all.
BASE = ["notices", "tools", "time", "core", "options"]
# An observer is handed these, and names them only in its annotations.
ONLY_NAMED = {"tcliques.notices.observer": {"time", "core"}}
MAY_USE = {
    **dict.fromkeys(BASE, ""),
    "engines": "",
    "output": "",
    "reading": "",
    "graph": "reading",
    "contacts": "graph reading",
    "search": "graph engines reading",
    "analysis": "search contacts graph engines reading",
    "store": "search contacts graph reading output",
    "answers": "store analysis search contacts graph output",
    "jobs": "answers store analysis search contacts graph engines reading output",
    "api": "jobs answers store analysis search contacts graph reading output",
    "cli": "output",
}


def imports(nodes):
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def modules():
    for path in SOURCE.glob("*/**/*.py"):
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        yield name, ast.parse(path.read_text())


def test_imports_point_one_way():
    assert set(MAY_USE) == {path.parent.name for path in SOURCE.glob("*/__init__.py")}
    for name, tree in modules():
        part = name.split(".")[1]
        used = {n.split(".")[1] for n in imports(ast.walk(tree)) if n.startswith("tcliques.")}
        base = BASE[: BASE.index(part)] if part in BASE else BASE
        allowed = {part, *base, *MAY_USE[part].split(), *ONLY_NAMED.get(name, ())}
        assert used & set(MAY_USE) <= allowed, name


def test_no_imports_form_a_circle_even_inside_functions():
    trees = dict(modules())
    needs = {
        name: {m for n in imports(ast.walk(tree)) for m in (n, n.rpartition(".")[0]) if m in trees}
        - {name}
        for name, tree in trees.items()
    }
    assert len(list(TopologicalSorter(needs).static_order())) == len(trees)


def test_the_command_line_touches_nothing_private():
    for name, tree in modules():
        for node in ast.walk(tree) if name.startswith("tcliques.cli") else ():
            if isinstance(node, ast.Attribute) and node.attr.startswith("_"):
                assert node.attr.endswith("__") or ast.unparse(node.value) in ("os", "self"), name


def classes():
    for _, tree in modules():
        yield from (node for node in tree.body if isinstance(node, ast.ClassDef))


def test_no_two_public_classes_have_one_name():
    uses = Counter(node.name for node in classes() if not node.name.startswith("_"))
    assert [name for name, count in uses.items() if count > 1] == []
