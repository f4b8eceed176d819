import gc
import importlib
import os
import pkgutil
import shutil
import signal
import sys
import warnings
import zoneinfo
from contextlib import suppress

import forked
import pytest
import spare_duckdb
import under_wine
from forked import SERVER, Forked
from hypothesis import HealthCheck, settings
from support import PAPER, ROOT, cut_short

import tcliques
from tcliques.tools import kernels, scratch

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# The tests of what the kernels do, which `--stand-ins` runs on the Python that stands in for them.
OF_KERNELS = (
    "tests/analysis/",
    "tests/answers/test_evidence.py",
    "tests/answers/test_observed.py",
    "tests/answers/test_pairs.py",
    "tests/answers/test_queries.py",
    "tests/answers/test_rows.py",
    "tests/contacts/",
    "tests/core/",
    "tests/time/",
    "tests/graph/",
    "tests/jobs/test_increments.py",
    "tests/output/text/",
    "tests/reading/",
    "tests/search/test_distinct.py",
)
# These are about signals, terminals and permissions throughout.
OF_POSIX = [
    "api/test_refusals.py",
    "jobs/test_crashes.py",
    "output/terminal/test_table.py",
    "store/test_neighbors_on_disk.py",
]
collect_ignore = OF_POSIX if sys.platform == "win32" else []
# Zone rules come from the package tzdata alone, here and in the processes that tests start.
os.environ["PYTHONTZPATH"] = ""
zoneinfo.reset_tzpath()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """No test sees the user's store or leaves files behind, even from a killed process."""
    monkeypatch.setenv("TMPDIR", str(tmp_path_factory.getbasetemp()))
    if os.environ.get("TCLIQUES_DATA"):
        monkeypatch.setenv("TCLIQUES_DATA", os.path.realpath(os.environ["TCLIQUES_DATA"]))
    monkeypatch.delenv("TCLIQUES_DB", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True, scope="session")
def _fresh_signals():
    """A child inherits an ignored or blocked signal, as under nohup, but not a handler."""
    if sys.platform == "win32":
        return
    numbers = {signal.SIGHUP, signal.SIGINT, signal.SIGTERM}
    signal.pthread_sigmask(signal.SIG_UNBLOCK, numbers)
    for number in numbers:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
    # Being told to end then tears the fixtures down, and the browser with them.
    for number in (signal.SIGHUP, signal.SIGTERM):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def _fork_server():
    yield
    SERVER.stop()


@pytest.fixture(autouse=True)
def _no_process_is_left():
    before = len(Forked.running)  # those belong to fixtures of a wider scope
    yield
    for process in Forked.running[before:]:
        process.close()


@pytest.fixture(params=["duckdb", "sqlite"])
def db(request, tmp_path):
    return tmp_path / f"store.{request.param}"


@pytest.fixture(scope="session")
def _paper_stores(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    for name in ("store.duckdb", "store.sqlite"):
        tcliques.Store(folder / name).find(PAPER, delta=2)
    return folder


@pytest.fixture
def store(db, _paper_stores):
    """A store of the paper's example, with its run at Δ = 2."""
    return tcliques.Store(shutil.copyfile(_paper_stores / db.name, db))


@pytest.fixture(autouse=True)
def _spare_duckdb(request, monkeypatch):
    if not request.node.get_closest_marker("own_duckdb"):
        monkeypatch.setattr("duckdb.connect", spare_duckdb.connect)


@pytest.fixture(autouse=True)
def _endless_grace(monkeypatch):
    """A live reader never gives up on a doubt just because the machine is busy."""
    monkeypatch.setattr("tcliques.reading.streams.live_text.GRACE", 3600)


@pytest.fixture(autouse=True)
def _quotes_of_posix(monkeypatch):
    """Tests paste advice by the rules of sh, on any system."""
    monkeypatch.setattr("tcliques.notices.mentions.DOUBLE_QUOTES", False)


@pytest.fixture
def short_stretches(monkeypatch):
    cut_short(monkeypatch, 3)


def pytest_configure(config):
    forked.quick = config.getoption("--quick")
    under_wine.stand_in_for_libraries()
    gc.set_threshold(100_000)  # as the program does


def _load_all_our_modules():
    """Hypothesis also draws the constants of whatever modules of ours are loaded, tests aside.

    Without this, its examples would depend on which tests were chosen, or dealt to a worker before.
    """
    for module in pkgutil.walk_packages(tcliques.__path__, "tcliques."):
        if not module.name.endswith("_kernel"):  # it finds none in what is compiled
            with suppress(ModuleNotFoundError):  # some need an extra
                importlib.import_module(module.name)
    for folder, name in ((ROOT, "benchmarks.calibration"), (ROOT / "fixtures", "make_office")):
        with pytest.MonkeyPatch.context() as patch:
            patch.syspath_prepend(folder)
            importlib.import_module(name)


def pytest_collection_finish(session):
    if not forked.quick and any("hypothesis" in item.keywords for item in session.items):
        _load_all_our_modules()
    gc.freeze()  # the libraries and the tests stay to the end, so nothing need look through them


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="leave out processes and long tests")
    parser.addoption("--stand-ins", action="store_true", help="as if there had been no compiler")


def pytest_runtest_setup(item):
    if item.config.getoption("--quick") and {"hypothesis", "thorough"} & set(item.keywords):
        pytest.skip("a long test")
    if sys.platform == "win32" and item.get_closest_marker("posix"):
        pytest.skip("it needs what only POSIX has")


def pytest_collection_modifyitems(config, items):
    if config.getoption("--stand-ins"):
        items[:] = [
            item
            for item in items
            if item.nodeid.startswith(OF_KERNELS) and not item.get_closest_marker("compiled")
        ]


@pytest.fixture(autouse=True)
def _stand_ins(request):
    if request.config.getoption("--stand-ins"):
        request.getfixturevalue("without_kernels")()
        scratch._warn_of_missing_kernels()


@pytest.fixture
def without_kernels(monkeypatch):
    """Call it to go on as if there had been no compiler."""

    def remove():
        warnings.filterwarnings("ignore", "A compiled kernel was not built")
        monkeypatch.setattr(kernels, "_built", lambda module: None)
        kernels.kernel.cache_clear()
        scratch._warn_of_missing_kernels.cache_clear()

    yield remove
    kernels.kernel.cache_clear()
