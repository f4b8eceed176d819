"""What the names in a header say about its columns."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product

# A slash joins the words that mark the first and the second column of a pair.
_VOCABULARY = {
    "time": "t time timestamp ts timestamps unixtime epoch tstamp stamp zeit zeitstempel",
    "date": "datetime date when datum fecha",
    "event": "timestep step tick frame sent created occurred onset start begin",
    "period": "hour day week month year round period",
    "interval": """start/end begin/end onset/terminus start/stop start/finish first/last from/to
        from/until since/until started/ended tstart/tend tbegin/tend starttime/endtime
        begintime/endtime startdate/enddate intime/outtime join/leave admitted/discharged""",
    "source": """source src from sender caller origin orig ego rater payer author quelle von
        absender origen idorigh""",
    "target": """target tgt trg dst dest destination to recipient receiver callee called alter
        ratee payee sink ziel nach an empfänger destino idresph""",
    "pair": """u/v i/j head/tail actor/partner actor/recipient actor/receiver subject/object
        user/item author/committer""",
    "numbered": "1/2 a/b i/j u/v 0/1 one/two first/second left/right x/y",
    "series": "2/3 b/c 1/2 y/z",
    "vertex": "id node vertex user person name actor participant individual agent tag p n v",
    "individual": """user person participant individual agent tag account patient animal
        bird author student employee customer member device collar subject badge rfid name caller
        peer staff vehicle""",
    "place": """place location loc station ward room site feeder venue link url urls hashtag
        hashtags item object product movie antenna logger reader tower area zone building
        unit event meeting thread page""",
    "members": "members participants attendees authors people individuals",
    "coordinate": "x y lat lon lng long latitude longitude easting northing",
    "x": "x easting",
    "y": "y northing",
    "lon": "lon lng long longitude",
    "lat": "lat latitude",
    "label": "id index key type kind label class group layer",
    "weight": "weight weights w amount rating value count bytes score strength",
    "duration": "duration dur length elapsed",
    "end": "end terminus stop until endtime finish ended",
}
WORDS = {meaning: frozenset(text.split()) for meaning, text in _VOCABULARY.items()}


def words(name: str) -> list[str]:
    """Splits a header into its words, in lower case and without a unit in brackets.

    >>> words("#FromNodeId"), words("user_1"), words("Time (s)")
    (['from', 'node', 'id'], ['user', '1'], ['time'])
    """
    name = unicodedata.normalize("NFKC", name[:200])
    name = re.sub(r"(?<=.)[(\[].*[)\]]$", "", name)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold()
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def find_name(header: Sequence[str], wanted: str) -> list[int]:
    """Finds the columns called `wanted`, exactly or else apart from case and punctuation."""
    exact = [n for n, name in enumerate(header) if name == wanted]
    key = "".join(words(wanted))
    return exact or [n for n, name in enumerate(header) if key and "".join(words(name)) == key]


def find_columns(header: Sequence[str], wanted: str, width: int) -> list[list[int]]:
    """Finds the columns of each part of `wanted`, as in A+B, by header or by position.

    A header that holds a plus sign itself comes first.

    >>> find_columns(["a", "b", "a+b"], "a+b", 3), find_columns(["a", "b"], "B + 1", 2)
    ([[2]], [[1], [0]])
    """

    def one(name: str) -> list[int]:
        placed = name.isascii() and name.isdigit() and len(name) < 9 and 1 <= int(name) <= width
        return find_name(header, name) or ([int(name) - 1] if placed else [])

    if "+" in wanted and wanted not in header:
        parts = [one(part.strip()) for part in wanted.split("+")]
        if all(parts) or not any("+" in header[n] for n in find_name(header, wanted)):
            return parts
    return [one(wanted)]


class Header:
    """The names of a source's columns. A meaning is a key of `WORDS`."""

    def __init__(self, names: Sequence[str]) -> None:
        self._words = [words(name) for name in names]
        self._keys = ["".join(parts) for parts in self._words]
        self._places = {key: n for n, key in enumerate(self._keys)}

    def called(self, *keys: str) -> list[int]:
        return [n for n, key in enumerate(self._keys) if key in keys]

    def mentioning(self, meaning: str) -> list[int]:
        """Gives the columns that have such a word in their name, perhaps glued to `id`."""
        wanted = WORDS[meaning] | {f"{word}id" for word in WORDS[meaning] if len(word) > 2}
        return [n for n, parts in enumerate(self._words) if wanted.intersection(parts)]

    def individuals(self) -> list[int]:
        return sorted({*self.mentioning("individual")} - {*self.mentioning("place")})

    def naming_individuals(self) -> list[int]:
        """Return the columns that are called by a word for an individual, as in tag or tag_id."""
        bare = (re.sub("(?<=.)(id|name|code)$", "", key) for key in self._keys)
        return [n for n, key in enumerate(bare) if key in WORDS["individual"]]

    def naming_times(self) -> list[int]:
        """Return the columns that are called by a word for a time, or have "timestamp" in them."""
        stamps = [n for n, parts in enumerate(self._words) if "timestamp" in parts]
        return sorted({*self.called(*WORDS["time"], *WORDS["date"]), *stamps})

    def ending_in_a_time(self) -> list[int]:
        """Return the columns whose names are a word for a time or end in one, as enddate does."""
        known = WORDS["time"] | WORDS["date"]
        glued = tuple(word for word in known if len(word) > 3)
        return [
            n
            for n, parts in enumerate(self._words)
            if parts and (parts[-1] in known or parts[-1].endswith(glued))
        ]

    def two_kinds(self, *pair: int) -> bool:
        """Says whether one of two columns is named as individuals and the other as places."""
        return all({*pair} & {*kind} for kind in (self.individuals(), self.mentioning("place")))

    @cached_property
    def amounts(self) -> dict[int, str]:
        """Gives the columns whose names suggest the role weight, end or duration."""
        weights = [n for n, parts in enumerate(self._words) if "weight" in parts]
        found = dict.fromkeys(weights + self.called(*WORDS["weight"]), "weight")
        return found | {n: role for role in ("end", "duration") for n in self.mentioning(role)}

    def _counterparts(self, pairs: Iterable[str]) -> list[tuple[int, int]]:
        """Finds columns whose names differ in one word only, as from_id and to_id do."""
        swaps: dict[str, list[str]] = {}
        for first, second in (pair.split("/") for pair in pairs):
            swaps.setdefault(first, []).append(second)
        others = (
            (n, "".join([*parts[:k], second, *parts[k + 1 :]]))
            for n, parts in enumerate(self._words)
            for k, word in enumerate(parts)
            for second in swaps.get(word, ())
        )
        return sorted({(n, self._places[key]) for n, key in others if key in self._places})

    def intervals(self) -> list[tuple[int, int]]:
        return self._counterparts(WORDS["interval"])

    def twins(self) -> list[tuple[int, int]]:
        """Finds columns such as bird1 and bird2, but not two of a series like V1, V2 and V3."""
        continued = {n for n, _ in self._counterparts(WORDS["series"])}
        pairs = self._counterparts(WORDS["numbered"] | WORDS["pair"])
        series = {n for pair in pairs if pair[1] in continued for n in pair}
        return [(a, b) for a, b in pairs if a not in series and not self._keys[a].isdigit()]

    def vertex_pairs(self) -> list[list[tuple[int, int]]]:
        """Gives the pairs of columns that are named as vertices, in tiers from the surest down."""
        # Names such as FROMNODEID and NODEA have no word breaks to go by.
        bare = [re.sub("(?:node|user|vertex)?(?:id)?$", "", key, count=1) for key in self._keys]
        sources = [n for n, key in enumerate(bare) if key in WORDS["source"]]
        targets = [n for n, key in enumerate(bare) if key in WORDS["target"]]
        glued = [f"{stem}{a}/{stem}{b}" for stem in WORDS["vertex"] for a, b in ("ab", "ij")]
        directed = map("/".join, product(WORDS["source"], WORDS["target"]))
        known = self._counterparts(WORDS["pair"])
        tiers: tuple[Iterable[tuple[int, int]], ...] = (
            [*product(sources, targets), *(p for p in known if len(self._words[p[0]]) == 1)],
            [pair for pair in self.twins() if WORDS["vertex"].intersection(self._words[pair[0]])]
            + self._counterparts([*directed, *glued]),
            product(self.called("u"), self.called("i")),  # as in machine learning on graphs
        )
        return [sorted(set(tier)) for tier in tiers]

    def time_tiers(self) -> list[list[int]]:
        """Gives the columns that are named like a time, in tiers from the surest down."""
        tiers = (
            self.called(*WORDS["time"]),
            self.called(*WORDS["date"]),
            [start for start, _ in self.intervals()],
            sorted({*self.mentioning("time"), *self.mentioning("date")}),
            self.mentioning("event"),
            self.called(*WORDS["period"]),
        )
        return [[n for n in tier if n not in self.amounts] for tier in tiers]

    def known(self) -> int:
        """Counts the names that mean anything to us."""
        pairs = [pair for tier in (*self.vertex_pairs(), self.twins()) for pair in tier]
        return len({n for group in (*pairs, *self.intervals(), *self.time_tiers()) for n in group})
