"""The private tables, and the public views that give their rows real names and times."""

from __future__ import annotations

from tcliques.store.database import APPLICATION, FORMAT, Database
from tcliques.timeaxis import TimeAxis

_TABLES = (
    "CREATE TABLE _meta (key TEXT, value TEXT)",
    "CREATE TABLE _vertices (id INTEGER, name TEXT)",
    """CREATE TABLE _edges (t BIGINT, u INTEGER, v INTEGER, until BIGINT,
        weight_whole BIGINT, weight_fraction BIGINT)""",
    """CREATE TABLE _runs (id INTEGER, touched BIGINT, delta_steps BIGINT, time_model TEXT,
        lifetime TEXT, min_size INTEGER, gamma TEXT, engine TEXT, "pivot" TEXT, status TEXT,
        cliques BIGINT, calls BIGINT, seconds DOUBLE, next_id BIGINT,
        parameters TEXT, progress TEXT, changes TEXT)""",
)


def create_tables(database: Database) -> None:
    with database.transaction():
        for statement in (*_TABLES, *database.clique_tables):
            database.execute(statement)
        for entry in (("application", APPLICATION), ("format", str(FORMAT))):
            database.execute("INSERT INTO _meta VALUES (?, ?)", entry)
        create_views(database, TimeAxis())


def create_views(database: Database, axis: TimeAxis) -> None:
    factor = int(axis.step.scaleb(axis.decimals))

    def ticks(steps: str) -> str:
        return steps if factor == 1 else f"({steps} * {factor})"

    def amount(steps: str) -> str:
        return database.scaled(ticks(steps), axis.decimals) if axis.decimals else ticks(steps)

    def time(steps: str) -> str:
        return database.moment(ticks(steps), axis.decimals, axis) if axis.dated else amount(steps)

    views = {
        "vertices": "SELECT name FROM _vertices",
        "edges": f"""SELECT {time("t")} AS t,
            {database.least}(a.name, b.name) AS u, {database.greatest}(a.name, b.name) AS v,
            {database.exact_weight} AS weight, {time("until")} AS end_time
            FROM _edges JOIN _vertices AS a ON a.id = _edges.u
            JOIN _vertices AS b ON b.id = _edges.v""",
        "runs": f"""SELECT id, {amount("delta_steps")} AS delta, time_model, lifetime, min_size,
            gamma, engine, "pivot", status, cliques, calls, seconds FROM _runs""",
        "cliques": f"""SELECT run_id, id, {time("start_step")} AS start_time,
            {time("end_step")} AS end_time, size, {database.member_names} AS members
            FROM _cliques""",
        "clique_members": database.member_view,
    }
    for name, query in views.items():
        database.execute(f"DROP VIEW IF EXISTS {name}")
        database.execute(f"CREATE VIEW {name} AS {query}")
