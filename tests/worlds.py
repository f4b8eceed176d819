"""Made-up rows of every shape, and the check of a store against a new one of some of them."""

import random
from collections import Counter

from oracle import triples

import tcliques

NAMES = [f"secret{letter}" for letter in "abcdefgh"]
SHAPES = {
    "contacts": ("t,u,v", {}, [{"delta": 3}, {"delta": 6, "gamma": 2, "lifetime": "data"}]),
    "singles": ("t,u,v", {}, [{"delta": 2, "min_size": 1}, {"delta": 9, "pivot": "1G"}]),
    "weighted": ("t,u,v,weight", {}, [{"delta": 4, "gamma": 2}, {"delta": 1}]),
    "calls": ("t,u,v,end", {}, [{"delta": 0}, {"delta": 2, "time_model": "continuous"}]),
    "replies": ("t,u,v", {"mutual": 12}, [{"delta": 5}, {"delta": 0, "min_size": 1}]),
    "sightings": (
        "t,u,place",
        {"together": 2},
        [{"delta": 8, "gamma": 2, "once_per": "place"}, {"delta": 1}],
    ),
    "stays": ("t,u,place,end", {"together": 1}, [{"delta": 2}, {"delta": 0, "lifetime": "10..50"}]),
    "fixes": ("t,u,x,y", {"together": 2, "radius": 1.5}, [{"delta": 3}, {"delta": 0}]),
}


class World:
    """Made-up rows of one shape, each with a note. The vertices come and go over time."""

    def __init__(self, shape, seed, count=150, width=60):
        self.rng = rng = random.Random(f"{shape} {seed}")
        columns, reading, self.models = SHAPES[shape]
        self.roles = columns.split(",")
        self.reading = {"columns": columns, "keep": str(len(self.roles) + 1), **reading}
        rows = set()
        while len(rows) < count:
            t = rng.randrange(width)
            u, v = rng.sample(NAMES[5 * t // width :][:4], 2)
            values = {
                "t": t,
                "u": u,
                "v": v,
                "end": t + rng.choice([0, 1, 7]),
                "place": rng.choice("PQ"),
            }
            values |= {"weight": rng.choice([1, 2, -1]), "x": 1000 + rng.randrange(3), "y": 1000}
            rows.add(tuple(values[role] for role in self.roles))
        self.rows = [(*row, f"note {n} of {row[1]}") for n, row in enumerate(sorted(rows))]

    def end(self, row):
        return row[self.roles.index("end")] if "end" in self.roles else row[0]

    def names(self, row):
        return {row[1], row[2]} if "v" in self.roles else {row[1]}

    def chosen(self, row, vertex=None, start=-99, end=999, before=999):
        named = vertex is None or self.names(row) & set(vertex)
        return named and row[0] >= start and self.end(row) <= min(end, before - 1)

    def some_removal(self, held):
        names, first = sorted(set().union(*map(self.names, held))), self.rng.randrange(60)
        return self.rng.choice(
            [
                {"vertex": self.rng.sample(names, 1)},
                {"vertex": self.rng.sample(names, 2), "start": first},
                {"start": first, "end": first + 12},
                {"before": first // 2},
                {"start": 30 + first // 2},
            ]
        )

    def check(self, store, rows, models=None):
        """The store must answer as a new one of these rows does."""
        fresh = tcliques.Store("fresh.sqlite")
        fresh.path.unlink(missing_ok=True)
        fresh.ingest(rows, **self.reading)
        for view in ("vertices", "edges", "sightings", "fixes"):
            assert rows_in(store, view) == rows_in(fresh, view), view
        assert tcliques.stats(store) == tcliques.stats(fresh)
        for number, model in enumerate(models or self.models, 1):
            fresh.find(**model)
            assert triples(store.query(run=number)) == triples(fresh.query())
            assert store.runs()[number - 1].cliques == fresh.query().count()
            assert store.aggregate("vertex", run=number) == fresh.aggregate("vertex")
        notes = (each.query(run=1, rows=True).to_pylist() for each in (store, fresh))
        assert sorted(list(row.values())[2:] for row in next(notes)) == sorted(
            list(row.values())[2:] for row in next(notes)
        )


def rows_in(store, view):
    """Equal numbers count as one, whichever type a database gives them."""
    return Counter(tuple(row.values()) for row in store.sql(f"SELECT * FROM {view}").to_pylist())


def in_files(db, name):
    return any(name.encode() in path.read_bytes() for path in db.parent.glob(f"{db.name}*"))
