"""Tells files that are not text by their first bytes."""

from __future__ import annotations

import re

from tcliques.notices.errors import InputError
from tcliques.reading.sources.encodings import MAX_LINE

_AS_CSV = "Save or export the edges as CSV."
_FOREIGN = (
    (rb"PK(\x03\x04|\x05\x06)", "a zip archive within others", "Unpack it first."),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Office file", "Save it as xlsx or CSV."),
    (rb".{257}ustar(\x00|  \x00)", "a tar archive", "Unpack it, and name the files to read."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18", "a 7z, RAR or LZ4 archive", "Unpack it first."),
    (rb"SQLite format 3\x00|.{8}DUCK.\x00", "a database", f"Give a store with `--db`. {_AS_CSV}"),
    (rb"ARROW1\x00|FEA1\x00", "an Arrow (Feather) file", "Save it as Parquet or CSV."),
    (rb"%PDF-\d", "a PDF document", _AS_CSV),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image", "Give a file of edges."),
    (rb"\x89HDF|\x93NUMPY|MATLAB \d\.\d MAT", "an HDF5, NumPy or MATLAB file", _AS_CSV),
    (rb"(?i)\s*<(!doctype html|html)", "a web page", "Download the data file that it links to."),
    (rb"\s*<(\?xml|gexf|graphml)", "an XML file", _AS_CSV),
    (
        rb"From \S+ [^\n]*\d:\d\d[^\n]*\n[A-Za-z][\w-]*: ",
        "a mailbox (mbox)",
        "Export its mail as CSV, with columns for the date, the sender and the recipients.",
    ),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the data with git lfs pull."),
)


def is_parquet(head: bytes) -> bool:
    return head.startswith((b"PAR1\x15", b"PAR1\x00"))


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def refuse_foreign(name: str, head: bytes, encoding: str) -> None:
    for magic, what, remedy in _FOREIGN:
        if re.match(magic, head, re.DOTALL):
            raise InputError(f"{name} is {what}, not a list of edges.", remedy)
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head))
    if controls > 4 + len(head) / 20 and not encoding.startswith(("utf-16", "utf-32")):
        raise InputError(
            f"{name} is a binary file, not a list of edges.",
            "Give delimited text, JSON Lines or Parquet. If it is text, name its encoding, as in "
            "`--encoding utf-16-le` or utf-16-be.",
        )


def line_too_long(place: str) -> InputError:
    return InputError(
        f"{place}: a line is longer than the limit of {MAX_LINE // 2**20} MiB.",
        "Give one edge a line. A JSON array becomes JSON Lines with jq -c '.[]'.",
    )
