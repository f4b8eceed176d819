"""Storing a search's batches as they come, each with its checkpoint."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tcliques.core.batches import Batch
from tcliques.core.packing import Masks, Packed, Packer
from tcliques.search.advance import Limits, Steps
from tcliques.search.checkpoint import Checkpoint
from tcliques.store.runs import StoredRun
from tcliques.tools.arrays import Ints
from tcliques.tools.scratch import Scratch
from tcliques.tools.threads import grouped_by, prefetched


class NewCliques(NamedTuple):
    """Cliques that have just been stored, under consecutive ids."""

    first_id: int
    batch: Batch


@dataclass(frozen=True, eq=False)
class _Parcel:
    """The batches of one transaction, with all their columns but the ids ready to be written."""

    batches: tuple[Batch, ...]
    start: Ints
    end: Ints
    size: Ints
    masks: Masks
    checkpoint: Checkpoint


def commit(
    run: StoredRun,
    steps: Steps,
    limits: Limits,
    seconds: float,
    budget: Scratch,
) -> Generator[list[NewCliques], None, None]:
    """Store some batches at a time with their checkpoint, and yield them after each transaction.

    The search and the packing go on meanwhile, so that this thread, the slowest, only writes.
    """
    database, since = run.database, time.monotonic()
    parcels = _parcels(steps, min(database.batch_rows, budget.memory // 2000), seconds)
    with closing(steps), closing(prefetched(parcels, budget.threads, limits.give_up)) as coming:
        for parcel in coming:
            new = _numbered(parcel.batches, run.next_id)
            ids = np.arange(run.next_id, run.next_id + len(parcel.start))
            packed = Packed(ids, parcel.start, parcel.end, parcel.size, **vars(parcel.masks))
            now, calls = time.monotonic(), sum(batch.calls for batch in parcel.batches)
            with database.transaction():
                run.add(packed, parcel.checkpoint, calls, now - since)
            database.forget_written()
            since = now
            del parcel, packed, ids  # they are large, and the caller may take long
            yield new


def _parcels(steps: Steps, most: int, seconds: float) -> Iterator[_Parcel]:
    packer = Packer()
    packed = ((batch, packer.masks(batch), checkpoint) for batch, checkpoint in steps)
    groups = grouped_by(packed, lambda step: _weight(step[0]), most, seconds)
    return map(_parcel, groups)


def _weight(batch: Batch) -> int:
    """Count a batch's cliques, and large ones as several."""
    return batch.count + len(batch.members) // 64


def _parcel(group: list[tuple[Batch, Masks, Checkpoint]]) -> _Parcel:
    batches, masks, checkpoints = zip(*group, strict=True)
    return _Parcel(
        batches,
        np.concatenate([batch.start for batch in batches]),
        np.concatenate([batch.end for batch in batches]),
        np.concatenate([np.diff(batch.offsets) for batch in batches]),
        Masks.join(masks),
        checkpoints[-1],
    )


def _numbered(batches: tuple[Batch, ...], next_id: int) -> list[NewCliques]:
    """Return the cliques with their ids, in at least one part."""
    new = list[NewCliques]()
    for batch in batches:
        if batch.count or not new:
            new.append(NewCliques(next_id, batch))
        next_id += batch.count
    return new
