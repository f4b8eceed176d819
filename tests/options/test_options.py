"""Each option is declared once, and reaches every place that it should."""

import ast
import inspect
import re
import runpy
import typing

import jedi
import pytest
import typer
from oracle import triples
from strategies import random_rows
from support import PAPER, ROOT
from typer.testing import CliRunner

import tcliques
from tcliques.cli.app import program
from tcliques.options.declaring import Heading, options_of
from tcliques.options.filters import Filter, SearchFilter, StreamFilter

COMMANDS = typer.main.get_command(program()).commands
FUNCTIONS = {
    **{f"Store.{n}": f for n, f in vars(tcliques.Store).items() if not n.startswith("_")},
    **{n: f for n in tcliques.__all__ if inspect.isfunction(f := getattr(tcliques, n))},
}
# Each contact is at a place of its own, but for those at "oak".
ROWS = [
    (t, name, f"{t} {u} {v}" if t % 7 else "oak")
    for t, u, v in sorted(random_rows(5, 9, 160, 60))
    for name in (u, v)
]
PLACED = {"columns": "t,u,place", "together": 0}
# For each filter, a value that keeps some cliques of ROWS and not all, and what else it needs.
RANGE = {"start": 20, "end": 30}
FILTERS = {
    "vertex": ("v1", {}),
    "any_vertex": (["v1", "v2"], {}),
    "has": ("side=left", {}),
    "place": ("oak", {}),
    "min_size": (3, {}),
    "max_size": (2, {}),
    "min_duration": (7, {}),
    "at": (25, {}),
    "on": ("2025-01-02", {"origin": "2025-01-01T23:59:30"}),
    "start": (20, {}),
    "end": (30, {}),
    "within": (True, RANGE),
    "covering": (True, {"start": 20, "end": 24}),
    "id": ([2, 5], {}),
    "after_id": (9, {}),
    "observed": (True, RANGE),
}


def names(group):
    return {option.name for option in options_of(group)}


@pytest.mark.parametrize(
    "name", [option.name for option in options_of(Filter) if option.heading is Heading.CHOOSING]
)
@pytest.mark.thorough
def test_a_filter_means_the_same_everywhere(name, db):
    value, needs = FILTERS[name]
    store, wanted = tcliques.Store(db), {name: value, **needs}
    store.find(ROWS, delta=4, **PLACED)
    store.annotate([("id", "side"), ("v1", "left"), ("v3", "left")])
    answer = triples(store.query(**wanted))
    assert 0 < len(answer) < store.query(**needs).count()
    assert store.query(**wanted).count() == store.export("out.csv", **wanted) == len(answer)
    assert sum(store.aggregate("size", **wanted)["cliques"].to_pylist()) == len(answer)
    if name in names(SearchFilter):
        found = tcliques.find(store, 4, **wanted)
        assert (triples(found), found.count()) == (answer, len(answer))
    if name in names(StreamFilter):
        assert triples(tcliques.follow(ROWS, 4, **wanted, **PLACED)) == answer


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_and_its_functions_have_the_same_options(command):
    also = {"query": "Store.aggregate", "runs": "Store.delete_run"}.get(command)
    functions = [FUNCTIONS[n] for n in (command, f"Store.{command}", also) if n in FUNCTIONS]
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    flags = {flag.name for flag in COMMANDS[command].params if flag.expose_value}
    printing = {"format", "raw_cells", "quiet", "count", "every_pair", "yes"}
    arguments = {"db", "files", "source", "no_store", "clique", "statement", "deltas", "delete"}
    assert flags - printing - arguments <= keywords
    in_python = {"self", "edges", "rows", "text", "into", "on_batch", "stop", "progress"}
    own = {"show": "id", "degeneracy": "delta", "runs": "run"}.get(command)
    assert keywords - in_python - {"typed_names", own} <= flags


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_every_parameter_and_each_has_a_type(name):
    function = FUNCTIONS[name]
    parameters = inspect.signature(function).parameters.keys() - {"self"}
    assert typing.get_type_hints(function).keys() == {*parameters, "return"}
    assert [p for p in parameters if not re.search(rf"`{p}`|  {p}: \S", function.__doc__)] == []
    assert "--" not in function.__doc__


def test_the_classes_have_type_hints_too():
    members = [f for _, f in inspect.getmembers(tcliques.Cliques, inspect.isfunction)]
    assert all(map(typing.get_type_hints, [*members, tcliques.Clique, tcliques.Run]))


def test_the_stub_is_current():
    pytest.importorskip("ruff")
    stub = runpy.run_path(str(ROOT / "scripts" / "stubs.py"))["stub"]()
    assert (ROOT / "tcliques" / "__init__.pyi").read_text() == stub, "run: make derived"


@pytest.mark.parametrize("name", ["find", "Store.query"])
def test_an_editor_offers_every_keyword(name, tmp_path, monkeypatch):
    monkeypatch.setattr(jedi.settings, "cache_directory", str(tmp_path))
    code = f"import tcliques\ntcliques.{name.replace('Store', 'Store()')}("
    where = {"project": jedi.Project(ROOT), "environment": jedi.InterpreterEnvironment()}
    offered = {
        word.name[:-1] for word in jedi.Script(code, **where).complete() if word.name[-1] == "="
    }
    assert offered == inspect.signature(FUNCTIONS[name]).parameters.keys() - {"self"}


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"sort": "age"}, "There is no sort='age'. Give id, start"),
        ({"time_model": None}, "Give discrete, continuous"),
        ({"threads": 1.5}, "whole number, 1 or more"),
        ({"limit": -1}, "cannot be negative"),
    ],
)
def test_declared_choices_and_bounds_are_checked(wrong, message):
    with pytest.raises(tcliques.UsageError, match=message):
        tcliques.find(PAPER, 2, **wrong)


def helped(*arguments):
    return CliRunner().invoke(program(arguments), arguments, terminal_width=80).output


@pytest.mark.parametrize("command", COMMANDS)
def test_brief_help_fits_a_screen_and_full_help_has_everything(command):
    brief = helped(command, "-h").splitlines()
    assert len(brief) < 24 and max(map(len, brief)) <= 80
    full = helped(command, "--help")
    for flag in COMMANDS[command].params:
        assert flag.param_type_name == "argument" or re.search(rf" {flag.opts[0]}\b", full)


def test_help_is_grouped_with_the_rarest_options_last():
    headings = re.findall(r"^(\S.*):$", helped("find", "--help"), re.MULTILINE)
    assert headings[:3] == ["Arguments", "Options", "Reading the input"]
    assert headings[-3:] == ["The paper's algorithm", "Clusters", "Help"]
    assert re.search(r"Find groups:\n  find .*\n  groups ", helped("--help"))


def test_a_users_script_runs():
    script = runpy.run_path(str(ROOT / "tests" / "api" / "users_script.py"))
    assert (script["total"], script["names"]) == (2, ("a", "b"))
    assert "append=True" in script["remedy"]


def test_an_error_carries_the_options_that_it_means(store):
    with pytest.raises(tcliques.UsageError) as caught:
        store.export("out.csv", by="size", per_member=True)
    assert caught.value.cause == "The rows of by='size' have no members."
    assert caught.value.options == ("by", "per_member")
    for name in ("--to", "`--to`", "a --force b"):
        with pytest.raises(tcliques.Error, match=re.escape(f"named {name!r}")):
            store.query(vertex=name).count()
    with pytest.raises(tcliques.InputError, match="Cannot read my --from 3"):
        tcliques.stats("my --from 3.csv")


def test_every_flag_in_a_message_is_marked_and_exists():
    flags = {o for command in COMMANDS.values() for p in command.params for o in p.opts}
    for path in (ROOT / "tcliques").glob("[!_]*/**/*.py"):
        if path.parent.name in ("cli", "terminal") or path.name == "mentions.py":
            continue
        for text in messages(ast.parse(path.read_text())):
            assert set(re.findall(r"`(--[a-z-]+)", text)) <= {*flags, "--no-header"}, (path, text)
            assert not re.search(r" --[a-z]|^--[a-z-]+ ", re.sub("`[^`]*`", "", text)), (path, text)


def messages(node):
    """The strings that are not docstrings, with X for each value that is filled in."""
    if isinstance(node, ast.JoinedStr):
        yield "".join(part.value if isinstance(part, ast.Constant) else "X" for part in node.values)
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for child in ast.iter_child_nodes(node):
            yield from messages(child)
