import os

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """No test sees the user's store or leaves files behind, even from a killed process."""
    monkeypatch.setenv("TMPDIR", str(tmp_path_factory.getbasetemp()))
    if os.environ.get("TCLIQUES_DATA"):
        monkeypatch.setenv("TCLIQUES_DATA", os.path.realpath(os.environ["TCLIQUES_DATA"]))
    monkeypatch.delenv("TCLIQUES_DB", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["duckdb", "sqlite"])
def db(request, tmp_path):
    return tmp_path / f"store.{request.param}"


@pytest.fixture
def short_stretches(monkeypatch):
    """Cut even a tiny graph into many stretches, chunks and commits."""
    for name, value in {
        "graph.source.MARK_EVERY": 3,
        "graph.sweep.STRETCH_EDGES": 3,
        "graph.staging.CHUNK": 5,
        "runs.advance.MARK_EVERY": 3,
        "runs.advance.STRETCH_EDGES": 3,
    }.items():
        monkeypatch.setattr(f"tcliques.{name}", value)
