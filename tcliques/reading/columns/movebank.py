"""The headers of an export from Movebank, the archive of animal tracks."""

from __future__ import annotations

from dataclasses import replace

from tcliques.reading.columns.by_header import find_name, words
from tcliques.reading.columns.roles import Request
from tcliques.reading.columns.sample import Sample

_TELLING = ("individual-local-identifier", "tag-local-identifier", "location-long")
_OTHER_SHAPES = {"v", "place", "members", "x", "y"}
_MARKS = ("manually-marked-outlier", "algorithm-marked-outlier", "import-marked-outlier")


def movebank_headers(vertex: str = "individual-local-identifier") -> dict[str, str]:
    return {"t": "timestamp", "u": vertex, "lon": "location-long", "lat": "location-lat"}


def with_known_headers(request: Request, sample: Sample) -> Request:
    """Adds the roles that the user has not given, if this is such an export."""
    if request.positions or request.one_place or request.names.keys() & _OTHER_SHAPES:
        return request
    if all(len(find_name(sample.header or (), name)) == 1 for name in movebank_headers().values()):
        return replace(request, names=movebank_headers() | request.names)
    return request


def is_utc_column(sample: Sample, column: int) -> bool:
    """Say whether this is one of an export's times. All but the study's local one are in UTC."""
    header, name = sample.header or (), words(sample.name(column))
    is_export = any(find_name(header, telling) for telling in _TELLING)
    return is_export and "timestamp" in name and "local" not in name


def names_animals(sample: Sample, column: int) -> bool:
    """Say whether this is the column that is empty while a tag is on no animal."""
    return column in find_name(sample.header or (), movebank_headers()["u"])


def outlier_marks(sample: Sample) -> list[tuple[int, str]]:
    """Gives each column that marks outliers, with the word for one.

    `visible` sums up the other marks, and allows for a mark that someone has overruled.
    """
    header = sample.header or ()
    marks = [(n, "false") for n in find_name(header, "visible")]
    marks = marks or [(n, "true") for name in _MARKS for n in find_name(header, name)]
    return marks if find_name(header, "location-long") else []
