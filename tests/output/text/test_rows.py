"""Rows that the kernel puts together are those that Python joins."""

import random

import numpy as np
import pyarrow as pa
import pytest

from tcliques.output.text import rows as module
from tcliques.output.text.rows import Coded, Texts, concatenate, written

EXTREMES = [0, 0, -1, 2**63 - 1, -(2**63), 10**18, 7, 7, 10, 9999, 10**4, 10**4 + 7, 20_000]


def random_pieces(chance, rows):
    """Return pieces of every kind, and the text of each in every row."""

    def word():
        return "".join(chance.choices("ab,é猫", k=chance.choice([0, 1, 5, 14, 15, 16, 17, 200])))

    for _ in range(chance.randint(1, 6)):
        kind = chance.randrange(4)
        if kind == 0:
            yield (text := word()), [text] * rows
        elif kind == 1:
            numbers = chance.choices(EXTREMES, k=rows)
            yield pa.array([1, *numbers], pa.int64())[1:], list(map(str, numbers))
        elif kind == 2:
            texts = [word() for _ in range(rows)]
            yield pa.array(["cut", *texts])[1:], texts
        else:
            names, between = [word() for _ in range(9)], chance.choice(["", ",", '"", ""'])
            lists = [chance.choices(range(9), k=chance.choice([0, 1, 40])) for _ in range(rows)]
            codes = np.array([code for own in lists for code in own], np.int32)
            piece = Coded(Texts(pa.array(names)), codes, np.cumsum([0, *map(len, lists)]), between)
            yield piece, [between.join(names[code] for code in own) for own in lists]


@pytest.mark.parametrize("compiled", [True, False])
def test_a_row_is_its_pieces_end_to_end(compiled, monkeypatch, without_kernels):
    if not compiled:
        without_kernels()
    chance = random.Random(1)
    for _ in range(150):
        monkeypatch.setattr(module, "BUFFER_BYTES", chance.choice([65, 100, 1000, 1 << 19]))
        rows = chance.randint(1, 12)
        pieces, cells = zip(*random_pieces(chance, rows), strict=True)
        expected = ["".join(row) for row in zip(*cells, strict=True)]
        assert concatenate(list(pieces), rows).to_pylist() == expected
        assert b"".join(map(bytes, written(list(pieces), rows))).decode() == "".join(expected)


def test_a_null_piece_makes_its_row_null():
    assert concatenate(["<", pa.array([1, None]), ">"], 2).to_pylist() == ["<1>", None]
