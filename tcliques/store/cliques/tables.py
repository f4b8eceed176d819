"""The tables of cliques."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from tcliques.core.packing import Packed, Packer
from tcliques.store.cliques import withdrawals
from tcliques.store.databases.database import Database
from tcliques.tools.arrays import Ints, group_starts, take_lists

_FEW_BLOCKS, _MOST_BLOCKS = 500, 1 << 20
_IDS_AT_ONCE = 1 << 19


def out_of_order(run: int) -> str:
    """Return the key in `_meta` which says that a run's cliques were not written in order of id."""
    return f"run {run} is out of order"


class CliqueTables:
    """There is a row of `_masks` for each clique, and a row of `_blocks` for each palette.

    If it `withdraws`, the cliques that a run loses are noted for its readers.
    """

    def __init__(self, database: Database, withdraws: bool = True) -> None:
        self.database, self._withdraws = database, withdraws
        self._blocks: tuple[Ints, Ints, Ints] | None = None  # ids, bounds and palettes last read

    def read(self, source: str, at_once: bool = False) -> Iterator[Packed]:
        """Yield the cliques of `source`, SQL that can follow FROM.

        Inside a transaction, they must be read `at_once`.
        """
        query = f"SELECT id, start_step, end_step, size, block, mask FROM {source}"
        batches = (
            self.database.table(query).to_batches() if at_once else self.database.stream(query)
        )
        return (self._packed(rows) for rows in batches if len(rows))

    def read_in_parts(self, condition: str) -> Iterator[Packed]:
        """Yield the cliques that meet a condition inside a transaction, in bounded memory."""
        extremes = f"SELECT min(id), max(id), count(*) FROM _masks WHERE {condition}"
        [(low, high, count)] = self.database.execute(extremes)
        if count:
            width = high - low + 1 if count <= _IDS_AT_ONCE else _IDS_AT_ONCE
            for first in range(low, high + 1, width):
                part = f"{condition} AND id BETWEEN {first} AND {first + width - 1}"
                yield from self.read(f"_masks WHERE {part}", at_once=True)

    def _packed(self, rows: pa.RecordBatch) -> Packed:
        ids, start, end, size, block, mask = (column.to_numpy() for column in rows.columns)
        firsts = np.flatnonzero(group_starts(block))
        known, bounds, palettes = self._palettes(np.unique(block[firsts]))
        places = np.searchsorted(known, block[firsts]).astype(np.int32)
        places = places.repeat(np.diff(firsts, append=len(block)))
        return Packed(ids, start, end, size, places, mask, bounds, palettes)

    def _palettes(self, wanted: Ints) -> tuple[Ints, Ints, Ints]:
        """Return the palettes of these blocks and of later ones, which are likely to come next."""
        if self._blocks:
            known = self._blocks[0]
            if (known[np.searchsorted(known, wanted).clip(max=len(known) - 1)] == wanted).all():
                return self._blocks
        low, high = int(wanted[0]), int(wanted[-1])
        which = f"BETWEEN {low} AND {high + min(_MOST_BLOCKS, 16 * len(wanted))}"
        if high - low > (_MOST_BLOCKS if len(wanted) > _FEW_BLOCKS else 16 * len(wanted)):
            which = f"IN ({self.database.numbers(wanted)})"
        rows = self.database.table(f"SELECT id, palette FROM _blocks WHERE id {which} ORDER BY id")
        lists = rows["palette"].combine_chunks()
        self._blocks = rows["id"].to_numpy(), lists.offsets.to_numpy(), lists.values.to_numpy()
        return self._blocks

    def insert(self, run: int, packed: Packed) -> None:
        database, ids = self.database, packed.ids
        first = (database.value("SELECT max(id) FROM _blocks") or 0) + 1
        starts = np.flatnonzero(group_starts(packed.block))
        blocks = {
            "id": np.arange(first, first + len(starts)),
            "run_id": np.full(len(starts), run, np.int32),
            "first_id": np.minimum.reduceat(ids, starts),
            "last_id": np.maximum.reduceat(ids, starts),
        }
        database.insert_blocks(blocks, packed.bounds, packed.palettes)
        cliques = {
            "run_id": np.full(len(ids), run, np.int32),
            "id": ids,
            "start_step": packed.start,
            "end_step": packed.end,
            "size": packed.size,
            "block": np.add(packed.block, first, dtype=np.int64),
            "mask": packed.mask,
        }
        database.insert("_masks", cliques)

    def delete(self, condition: str) -> int:
        """Delete some cliques and the blocks that this leaves empty, and count the cliques."""
        database = self.database
        [(count, low, high)] = database.execute(
            f"SELECT count(*), min(block), max(block) FROM _masks WHERE {condition}"
        )
        if count:
            database.execute(f"DELETE FROM _masks WHERE {condition}")
            empty = database.is_empty_block.format(low=low, high=high)
            database.delete_blocks(f"id BETWEEN {low} AND {high} AND {empty}")
        return int(count)

    def take_out(self, run: int, condition: str) -> int:
        """Do the same for cliques of a run that goes on."""
        self._note(run, condition)
        return self.delete(f"run_id = {run} AND {condition}")

    def _note(self, run: int, condition: str) -> None:
        if self._withdraws:
            withdrawals.note(self.database, run, condition)

    def lower_count(self, run: int, lost: int) -> None:
        self.database.execute(f"UPDATE _runs SET cliques = cliques - {lost} WHERE id = {run}")

    def conditions_for(self, ids: Ints) -> Iterator[str]:
        """Yield conditions that between them choose these ids."""
        ids = np.sort(ids)
        for first in range(0, len(ids), _IDS_AT_ONCE):
            some = ids[first : first + _IDS_AT_ONCE]
            condition = f"id BETWEEN {some[0]} AND {some[-1]}"
            if some[-1] - some[0] >= len(some):
                condition += f" AND id IN ({self.database.numbers(some)})"
            yield condition

    def note_disorder(self, run: int) -> None:
        self.database.execute("DELETE FROM _meta WHERE key = ?", [out_of_order(run)])
        self.database.execute("INSERT INTO _meta VALUES (?, '')", [out_of_order(run)])

    def renumber(self, numbers: Ints) -> None:
        """Give the vertices these numbers, and delete the cliques of those that get -1."""
        database, changed = self.database, np.flatnonzero(numbers != np.arange(len(numbers)))
        having = database.blocks_having(changed)
        blocks = database.table(f"SELECT * FROM _blocks WHERE id IN ({having}) ORDER BY id")
        if not len(blocks):
            return
        lists = blocks["palette"].combine_chunks()
        bounds, palettes = lists.offsets.to_numpy(), numbers[lists.values.to_numpy()]
        columns = {
            name: blocks[name].to_numpy() for name in ("id", "run_id", "first_id", "last_id")
        }
        # A block that loses a vertex is packed anew. The others only need other palettes.
        loses = np.minimum.reduceat(palettes, bounds[:-1]) < 0
        for run in np.unique(columns["run_id"][loses]).tolist():
            chosen = loses & (columns["run_id"] == run)
            ids = columns["first_id"][chosen].min(), columns["last_id"][chosen].max()
            self._repack(run, columns["id"][chosen], ids, numbers)
        database.delete_blocks(f"id IN ({database.numbers(columns['id'])})")
        if len(rows := np.flatnonzero(~loses)):
            kept = {name: column[rows] for name, column in columns.items()}
            database.insert_blocks(kept, *take_lists(bounds, palettes, rows))
        self._blocks = None

    def _repack(self, run: int, blocks: Ints, ids: tuple[int, int], numbers: Ints) -> None:
        condition = f"""run_id = {run} AND id BETWEEN {ids[0]} AND {ids[1]}
            AND block IN ({self.database.numbers(blocks)})"""
        packer, lost = Packer(), 0
        for packed in self.read_in_parts(condition):
            batch = packed.batch()
            batch = replace(batch, members=numbers[batch.members])
            rows = np.flatnonzero(np.minimum.reduceat(batch.members, batch.offsets[:-1]) >= 0)
            lost += batch.count - len(rows)
            for gone in self.conditions_for(np.delete(packed.ids, rows)):
                self._note(run, gone)
            old = f"{condition} AND id IN ({self.database.numbers(packed.ids)})"
            self.database.execute(f"DELETE FROM _masks WHERE {old}")
            if len(rows):
                self.insert(run, packer.pack(packed.ids[rows], batch.take(rows)))
                self.note_disorder(run)
        self.lower_count(run, lost)
