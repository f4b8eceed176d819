"""The manual says what the program does."""

import doctest
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from forked import skip_if_quick
from support import ROOT, run, run_afresh

import tcliques
from tcliques.cli.app import program

COMMANDS = typer.main.get_command(program()).commands
QUESTIONS = ["badges", "mail", "links", "animals", "groups", "chance"]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def sessions(text):
    """Each command of the `console` blocks, with the output shown for it."""
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL):
        yield from re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)


def in_a_shell(command):
    skip_if_quick()
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    streams = {"stdin": subprocess.DEVNULL, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.check_output(command, shell=True, env=os.environ | {"PATH": path}, **streams)


def on_screen(command, afresh):
    """Stdout and stderr together, with tables as a terminal would have them."""
    if (
        re.search(
            r"tcliques (?!find|ingest|plot|export)|tcliques find.* --contacts",
            command,
        )
        and "--format" not in command
        and " -o " not in command
    ):
        command += " --format table"
    if afresh or not re.fullmatch(r"""tcliques ([\w ,.:=/-]|"[^"$`\\]*"|'[^']*')*""", command):
        output = in_a_shell(command)
    else:
        output = run(*shlex.split(command)[1:], merged=True).stdout
    return "".join(line.rstrip() + "\n" for line in output.splitlines())


def timeless(text):
    return re.sub(r"in \d+\.\d s", "in … s", text)


@pytest.mark.parametrize(
    ("page", "store"),
    [
        ("README.md", None),
        *((f"docs/{name}.md", None) for name in QUESTIONS),
        ("docs/communities.md", None),
        ("docs/pairs.md", None),
        ("docs/store.md", "store.duckdb"),
        ("docs/store.md", "store.sqlite"),
    ],
)
@pytest.mark.posix
def test_commands_print_what_is_shown(page, store, monkeypatch):
    """The README's commands start the installed program from nothing."""
    monkeypatch.setenv("COLUMNS", "100")
    Path("fixtures").symlink_to(ROOT / "fixtures")
    if store:
        monkeypatch.setenv("TCLIQUES_DB", store)
        tcliques.Store(store).find("fixtures/ward.csv", delta="5m", columns="t,u,v,u.role,v.role")
    shown = list(sessions((ROOT / page).read_text()))
    assert shown
    for command, output in shown:
        assert timeless(on_screen(command, page == "README.md")) == timeless(output), command
    for picture in re.findall(r"\]\((\w+\.png)\)", (ROOT / page).read_text()):
        assert Path(picture).read_bytes().startswith(b"\x89PNG")


def test_the_api_page():
    result = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help_and_examples_that_parse(name):
    command = COMMANDS[name]
    assert all(parameter.help for parameter in command.params)
    assert f"`{name}`" in (ROOT / "README.md").read_text()
    examples = re.findall(
        rf"tcliques {name}\b(.*)", run(name, "--help").stdout.split("Examples:")[1]
    )
    assert examples
    for example in examples:
        command.make_context(name, shlex.split(example))


def test_the_man_pages_are_current():
    pages = runpy.run_path(str(ROOT / "scripts" / "manpages.py"))["pages"]()
    assert {path.name: path.read_text() for path in (ROOT / "man").iterdir()} == pages


def test_the_fixture_comes_from_its_generator_and_has_its_meetings():
    generator = runpy.run_path(str(ROOT / "fixtures" / "make_office.py"))
    assert (ROOT / "fixtures" / "office.csv").read_text() == generator["text"]()
    groups = {clique.members for clique in tcliques.find(ROOT / "fixtures" / "office.csv", "5m")}
    assert all(tuple(sorted(people)) in groups for *_, people in generator["MEETINGS"])


def test_the_ward_comes_from_its_generator(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "fixtures")
    generator = runpy.run_path(str(ROOT / "fixtures" / "make_ward.py"))
    assert (ROOT / "fixtures" / "ward.csv").read_text() == generator["text"]()


def test_the_examples_come_from_their_generator_and_end_in_what_was_planted():
    made = runpy.run_path(str(ROOT / "fixtures" / "make_examples.py"))
    assert all((ROOT / "fixtures" / name).read_text() == text for name, text in made["texts"]())
    circles = [[f"{name}@x.test" for name in circle] for circle in made["CIRCLES"]]
    planted = {
        "mail": circles,
        "links": [made["RING"]],
        "animals": [made["HERD"], made["HERD"][:3]],
    }
    for page, groups in planted.items():
        shown = sessions((ROOT / "docs" / f"{page}.md").read_text())
        *_, answer = (
            output for command, output in shown if re.match(r"\w+ query.*--contacts", command)
        )
        assert all(", ".join(group) in " ".join(answer.split()) for group in groups), page


def test_the_citation_and_the_methods_section_have_this_version():
    assert f"\nversion: {tcliques.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert f"tcliques {tcliques.__version__}," in (ROOT / "docs" / "chance.md").read_text()


def test_version_completion_and_a_light_start():
    assert run("--version").stdout == f"tcliques {tcliques.__version__}\n"
    asking = {
        "_TCLIQUES_COMPLETE": "complete_bash",
        "COMP_WORDS": "tcliques find --del",
        "COMP_CWORD": "2",
    }
    assert run_afresh(env=os.environ | asking).stdout.split() == ["--delta", "--delimiter"]
    timed = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    imports = run_afresh("find", "--help", env=timed).stderr
    assert re.search(r"\| +typer$", imports, re.MULTILINE)
    assert not re.search(r"\| +(duckdb|numpy|pyarrow)$", imports, re.MULTILINE)
