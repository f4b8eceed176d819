"""The private tables, and the public views that give their rows real names and times."""

from __future__ import annotations

from tcliques.graph.outline import Outline
from tcliques.graph.pairing_rule import AtOnePlace, WithinRadius
from tcliques.store import attributes
from tcliques.store.cliques import withdrawals
from tcliques.store.databases.database import APPLICATION, FORMAT, Database
from tcliques.time.timeaxis import TimeAxis

_TABLES = (
    "CREATE TABLE _meta (key TEXT, value TEXT)",
    """CREATE TABLE _runs (id INTEGER, touched BIGINT, delta_steps BIGINT, time_model TEXT,
        lifetime TEXT, min_size INTEGER, gamma TEXT, engine TEXT, "pivot" TEXT, status TEXT,
        cliques BIGINT, calls BIGINT, seconds DOUBLE, next_id BIGINT,
        parameters TEXT, progress TEXT, changes TEXT)""",
)
# The attributes of names that have had no contact yet, and so are not vertices.
_WAITING = "CREATE TABLE _waiting_attributes (vertex TEXT, name TEXT, value TEXT)"
# A vertex u at a place v, both numbered in _labels. A sighting ends when it starts.
_LABELS = "CREATE TABLE _labels (id INTEGER, name TEXT)"
_SIGHTINGS = "CREATE TABLE _sightings (t BIGINT, u INTEGER, v INTEGER, until BIGINT)"
_FIXES = (
    "CREATE TABLE _sightings (t BIGINT, u INTEGER, v INTEGER, until BIGINT, x BIGINT, y BIGINT)"
)
_DELIVERIES = "CREATE TABLE _deliveries (id INTEGER, name TEXT, headers TEXT)"


def tables_beside_edges(database: Database) -> tuple[str, ...]:
    return (
        *database.clique_tables,
        attributes.TABLE,
        _WAITING,
        _LABELS,
        _SIGHTINGS,
        *database.sighting_indexes,
    )


def create_tables(database: Database) -> None:
    with database.transaction():
        vertices = f"CREATE TABLE _vertices (id INTEGER, name {database.plain_text})"
        for statement in (*_TABLES, vertices, *tables_beside_edges(database), withdrawals.TABLE):
            database.execute(statement)
        for entry in (("application", APPLICATION), ("format", str(FORMAT))):
            database.execute("INSERT INTO _meta VALUES (?, ?)", entry)
        lay_out(database, Outline(TimeAxis()))


def edge_columns(outline: Outline) -> list[str]:
    columns = ["t", "u", "v"]
    if outline.lasting:
        columns.append("until")
    if outline.weighted:
        columns += ["weight_whole", "weight_fraction"]
    return columns


def row_columns(outline: Outline) -> list[str]:
    """Return the columns of the rows that a graph is made from, which make its fingerprint."""
    if isinstance(outline.pairing, WithinRadius):
        return ["t", "u", "v", "x", "y"]
    return edge_columns(outline)


def kept_columns(outline: Outline) -> list[str]:
    """Return the columns by which a part of a kept row is known."""
    if isinstance(outline.pairing, WithinRadius):
        return ["t", "u", "x", "y"]
    return ["t", "u", "v", "until"] if outline.lasting else ["t", "u", "v"]


def _typed(columns: list[str]) -> str:
    return ", ".join(f"{name} {'INTEGER' if name in ('u', 'v') else 'BIGINT'}" for name in columns)


def lay_out_kept(database: Database, outline: Outline) -> None:
    """Make the tables of kept rows, and leave them empty."""
    for table in ("_kept", "_deliveries"):
        database.execute(f"DROP TABLE IF EXISTS {table}")
    columns = f"""{_typed(kept_columns(outline))}, delivery INTEGER, line BIGINT,
        cells {database.plain_text}"""
    for statement in (f"CREATE TABLE _kept ({columns})", _DELIVERIES, *database.kept_indexes):
        database.execute(statement)


def lay_out(database: Database, outline: Outline) -> None:
    """Make empty tables with only the columns of this graph, and views to match."""
    database.execute("DROP TABLE IF EXISTS _edges")
    database.execute(f"CREATE TABLE _edges ({_typed(edge_columns(outline))})")
    database.execute("DROP TABLE _sightings")
    database.execute(_FIXES if isinstance(outline.pairing, WithinRadius) else _SIGHTINGS)
    for statement in (*database.edge_indexes, *database.sighting_indexes):
        database.execute(statement)
    lay_out_kept(database, outline)
    create_views(database, outline)


def create_views(database: Database, outline: Outline) -> None:
    for name, query in _views(database, outline).items():
        database.execute(f"DROP VIEW IF EXISTS {name}")
        database.execute(f"CREATE VIEW {name} AS {query}")


def _views(database: Database, outline: Outline) -> dict[str, str]:
    axis = outline.axis

    def ticks(steps: str) -> str:
        return steps if axis.ticks == 1 else f"({steps} * {axis.ticks})"

    def amount(steps: str) -> str:
        return database.scaled(ticks(steps), axis.decimals) if axis.decimals else ticks(steps)

    def time(steps: str) -> str:
        if axis.calendar:
            dates, factor, offset = axis.calendar
            return database.moment(f"({steps} * {factor} + ({offset}))", dates.decimals, dates)
        return database.moment(ticks(steps), axis.decimals, axis) if axis.dated else amount(steps)

    weight = database.exact_weight if outline.weighted else "CAST(NULL AS DECIMAL(38, 18))"
    # Older DuckDB clients give a computed NULL another type, and then refuse the whole view.
    until = "until" if outline.lasting else "CASE WHEN t IS NULL THEN t END"
    has_sightings = "true" if isinstance(outline.pairing, AtOnePlace | WithinRadius) else "false"
    place = "b.name" if outline.placed else "CAST(NULL AS TEXT)"
    are_fixes = isinstance(outline.pairing, WithinRadius)
    x, y = (_float_of(name) if are_fixes else "CAST(u AS DOUBLE)" for name in ("x", "y"))
    return {
        "vertices": "SELECT name FROM _vertices",
        "edges": f"""SELECT {time("t")} AS t,
            {database.least}(a.name, b.name) AS u, {database.greatest}(a.name, b.name) AS v,
            {weight} AS weight, {time(until)} AS end_time
            FROM _edges JOIN _vertices AS a ON a.id = _edges.u
            JOIN _vertices AS b ON b.id = _edges.v""",
        "runs": f"""SELECT id, {amount("delta_steps")} AS delta, time_model, lifetime, min_size,
            gamma, engine, "pivot", status, cliques, calls, seconds FROM _runs""",
        "sightings": f"""SELECT {time("t")} AS t, a.name AS vertex, {place} AS place,
            {time(until)} AS end_time FROM _sightings AS s JOIN _labels AS a ON a.id = s.u
            JOIN _labels AS b ON b.id = s.v WHERE {has_sightings}""",
        "cliques": f"""SELECT run_id, id, {time("start_step")} AS start_time,
            {time("end_step")} AS end_time, size, {database.member_names} AS members
            FROM {database.clique_rows}""",
        "clique_members": database.member_view,
        "attributes": attributes.VIEW,
        "fixes": f"""SELECT {time("t")} AS t, name AS vertex, {x} AS x, {y} AS y
            FROM _sightings JOIN _labels ON id = u WHERE {are_fixes}""",
        "source_rows": f"""SELECT name AS source, line, {time("t")} AS t, cells
            FROM _kept JOIN _deliveries ON id = delivery WHERE cells IS NOT NULL""",
    }


def _float_of(bits: str) -> str:
    """Return SQL for the float with these bits, which neither database has a function for.

    It divides the 53 digits by a power of two, in steps that are all exact. Below 1e-20 it gives 0.
    """
    digits = f"CAST(({bits} & {2**52 - 1}) + {2**52} AS DOUBLE)"
    halvings, word = f"(1083 - (({bits} >> 52) & 2047))", f"CAST({2**32} AS DOUBLE)"
    words = " ".join(f"WHEN {n} THEN {' * '.join(['1', *[word] * n])}" for n in range(4))
    return f"""CASE WHEN {halvings} > 127 THEN 0.0 ELSE CASE WHEN {bits} < 0 THEN -256 ELSE 256 END
        * {digits} / (CAST(1 AS BIGINT) << ({halvings} & 31))
        / CASE {halvings} >> 5 {words} END END"""
