"""A seeded history of all that befalls a followed log, against a batch run of what remains."""

import json
import os
import random
import shutil
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import pytest
from oracle import triples
from streaming import Clock, Heard, follow, watch
from support import lines
from worlds import SHAPES, World, in_files

import tcliques
from tcliques.notices.observer import observing
from tcliques.store.databases.database import Database

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RETAIN, WRONG_YEAR = 150, 10**9


class Killed(BaseException):
    pass


class Log:
    """The writer's side: one name that is rotated, or dated files."""

    def __init__(self, rng, header, dated):
        self.rng, self.header, self.dated, self.files = rng, header, dated, 0
        Path("logs").mkdir()
        self.source = "logs/*.csv" if dated else "logs/log.csv"
        self.unwritten = ""  # the rest of a line
        self.write(header)

    @property
    def path(self):
        return Path(f"logs/{self.files:03}.csv" if self.dated else self.source)

    def write(self, text):
        with self.path.open("a") as file:
            file.write(self.unwritten + text)
        self.unwritten = ""

    def rotate(self):
        """A copy may fall within a line, whereas a writer ends its line before it moves on."""
        copies = not self.dated and self.rng.random() < 0.5
        if not copies:
            self.write("")
        self.files += 1
        if self.dated:
            self.path.touch()
        else:
            for n in range(self.files - 1, 0, -1):
                Path(f"{self.path}.{n}").rename(f"{self.path}.{n + 1}")
            (shutil.copyfile if copies else os.rename)(self.path, f"{self.path}.1")
            self.path.write_text("")
        if not self.unwritten and self.rng.random() < 0.5:
            self.write(self.header)


class Consumer:
    def __init__(self):
        self.held, self.seen, self.lives_for = {}, 0, None

    def append(self, clique):
        if self.lives_for == 0:
            raise Killed
        if self.lives_for:
            self.lives_for -= 1
        if clique.change == "found":
            self.held[clique.id], self.seen = clique, max(self.seen, clique.id)
        else:
            self.held.pop(clique.id, None)

    def check(self, cliques, expired_before):
        """Expiry is no withdrawal, so it may also hold old cliques, and hold them uncut."""
        stored = {clique.id: clique for clique in cliques}
        assert stored.keys() <= self.held.keys()
        for number, held in self.held.items():
            if held.start_time >= expired_before:
                assert triples([held]) == triples([stored[number]])


class History:
    def __init__(self, shape, seed, db, monkeypatch):
        self.world = world = World(shape, seed, count=300, width=400)
        self.rng = rng = random.Random(f"{shape} {seed}")
        self.store, self.clock = tcliques.Store(db), Clock(monkeypatch)
        self.coming = sorted(world.rows, key=lambda row: row[0] + rng.choice([0] * 12 + [30]))
        self.log = Log(rng, lines([[*world.roles, "note"]]), dated=rng.random() < 0.3)
        self.retain = rng.choice([None, RETAIN])
        self.options = {"changes": True, "time_unit": "s", **world.models[0], **world.reading}
        self.options |= {"retain": self.retain, "idle": rng.choice([None, 5])}
        self.rows, self.forgotten = [], set()  # those that should remain, if nothing expired
        self.piped, self.polling, self.heard = Consumer(), Consumer(), Heard()

    def append(self, count=None):
        rng, count = self.rng, count or self.rng.randrange(1, 30)
        rows, self.coming = self.coming[:count], self.coming[count:]
        self.clock.seconds = max([self.clock.seconds, *(row[0] for row in rows)])
        if rows and "weight" in self.world.roles and rng.random() < 0.3:
            self.coming.insert(0, (*rows[-1][:-1], f"twin of {rows[-1][-1]}"))
        if rows and rng.random() < 0.2:
            times = zip([*self.world.roles, ""], rows[-1], strict=True)
            wrong = [cell + WRONG_YEAR if role in ("t", "end") else cell for role, cell in times]
            rows.append((*wrong[:-1], f"wrong {wrong[-1]}"))
        self.log.write(lines(rows))
        self.rows += [row for row in rows if not self.world.names(row) & self.forgotten]

    def half_a_line(self):
        if self.coming and not self.log.unwritten:
            text = lines(self.coming[:1])
            self.log.write(text[: (cut := self.rng.randrange(1, len(text)))])
            self.log.unwritten, self.half = text[cut:], self.coming.pop(0)
            self.rows += [self.half] * self.world.names(self.half).isdisjoint(self.forgotten)

    def silence(self):
        self.clock.seconds += self.rng.randrange(8)

    def events(self):
        kinds = [self.append] * 4 + [self.log.rotate, self.half_a_line, self.silence]
        return self.rng.choices(kinds, k=self.rng.randrange(1, 4))

    @contextmanager
    def kill(self, statements):
        """End the process's work at some statement of SQL, as if it had been killed there."""
        execute = Database.execute

        def dying(database, *arguments):
            nonlocal statements
            if database.write and (statements := statements - 1) == 0:
                raise Killed
            return execute(database, *arguments)

        with patch.object(Database, "execute", dying), suppress(Killed):
            yield

    def sitting(self, *actions):
        options = {"printed": self.piped, "heard": self.heard, "after_id": self.piped.seen}
        watch(self.store.path, self.log.source, *actions, **options, **self.options)

    def step(self):
        rng = self.rng
        for event in self.events():  # while nothing follows
            event()
        actions = [self.events() for _ in range(rng.randrange(1, 4))]
        ending = rng.choice(["signal", "kill", "consumer"])
        self.piped.lives_for = rng.randrange(20) if ending == "consumer" else None
        with self.kill(rng.randrange(1, 150) if ending == "kill" else -1):
            self.sitting(*actions)
        self.piped.lives_for = None
        if rng.random() < 0.5:
            self.poll()
        self.sitting()
        self.check()
        if rng.random() < 0.4:
            self.remove()

    def whole_rows(self):
        return [row for row in self.rows if not (self.log.unwritten and row is self.half)]

    def remove(self):
        rng, world, held = self.rng, self.world, self.held()
        name, first = rng.choice(sorted(world.names(rng.choice(held)))), rng.choice(held)[0]
        removal = rng.choice(
            [{"vertex": [name]}, {"start": first, "end": first + 9}, {"start": WRONG_YEAR}]
        )
        forgets = removal.keys() == {"vertex"}
        chosen = {"end": 2 * WRONG_YEAR, "before": 2 * WRONG_YEAR, **removal}
        gone = {row for row in (self.rows if forgets else held) if world.chosen(row, **chosen)}
        if len(set(held) - gone) > 20:
            self.store.remove(**removal)
            self.rows = [row for row in self.rows if row not in gone]
            self.forgotten |= {name} if forgets else set()

    def poll(self):
        for clique in self.store.query(changes=True, after_id=self.polling.seen):
            self.polling.append(clique)

    def held(self):
        notes = self.store.sql("SELECT cells FROM source_rows")["cells"].to_pylist()
        notes = [note for cells in notes for note in json.loads(cells).values()]
        held = [row for row in self.whole_rows() if row[-1] in notes]
        assert sorted(notes) == sorted(row[-1] for row in held)
        return held

    def check(self):
        held, oldest = self.held(), self.clock.seconds - (self.retain or WRONG_YEAR)
        assert set(held) >= {row for row in self.whole_rows() if self.world.end(row) >= oldest}
        reading = {**self.world.reading, "keep": None}
        cliques = list(self.store.query())
        assert set(triples(cliques)) <= set(
            triples(tcliques.find(held, **self.world.models[0], **reading))
        )
        self.poll()
        for consumer in (self.piped, self.polling):
            consumer.check(cliques, oldest + 10)
        assert not any(in_files(self.store.path, name) for name in self.forgotten)

    def end(self):
        self.log.write("")
        options = {"after_id": self.piped.seen, **self.options}
        for clique in follow(self.store.path, self.log.source, **options)[0]:
            self.piped.append(clique)
        self.check()
        self.world.reading["time_unit"] = "s"
        self.world.check(self.store, self.held(), self.world.models[:1])
        assert not self.heard.having("may be missing") + self.heard.having("Skipped")


@pytest.mark.parametrize("seed", range(int(os.environ.get("TCLIQUES_HISTORIES", "1"))))
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.thorough
def test_a_history(shape, seed, monkeypatch):
    kind = ("sqlite", "duckdb")[(list(SHAPES).index(shape) + seed) % 2]
    history = History(shape, seed, Path(f"store.{kind}").absolute(), monkeypatch)
    history.append(40)
    with observing(Heard()):
        history.sitting()
        while history.coming:
            history.step()
        history.end()
