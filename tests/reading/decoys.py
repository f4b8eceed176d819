"""Makes files whose roles are known, hides them among decoy columns, and judges the reader."""

import csv
import io
import random
import re
import shlex
from dataclasses import dataclass
from datetime import datetime, timedelta

from reading.harness import read

from tcliques.notices.errors import InputError

SHAPES = ("contacts", "sightings", "stays", "lists")
HEADERS = ("kept", "disguised", "dropped")
SIZES = (8, 12, 30, 100, 400)
NAMES = {
    "t": ["time", "timestamp", "date", "sent_at"],
    "pair": ["source target", "from to", "id1 id2", "bird1 bird2", "who whom"],
    "u": ["user_id", "tag", "animal", "Signal"],
    "place": ["station", "room", "link", "spot"],
    "stay": ["start end", "admitted discharged", "came went"],
    "members": ["members", "authors", "present"],
}


@dataclass
class Case:
    """`roles` gives each role's position. `header` is None if the file has none."""

    text: str
    header: list | None
    roles: dict


def moments(chance, rows):
    steps = [chance.randrange(rows * 40) for _ in range(rows)]
    return sorted(steps) if chance.random() < 0.7 else steps


def spelling(chance):
    return chance.choice(
        [
            str,
            lambda n: str(1_700_000_000 + n),
            lambda n: str(datetime(2024, 3, 14) + timedelta(seconds=n)),
        ]
    )


def crowd(chance, rows):
    """The names of a small, dense group or of a large, sparse one."""
    count = chance.choice([5, 12, 40, 3 * rows])
    form = chance.choice(["p{}", "p{}", "{}", "{}", "7{:03}"])
    return [form.format(n + 1) for n in range(count)]


def true_columns(chance, shape, rows):
    """The header and the cells of each role."""
    people, spell, steps = crowd(chance, rows), spelling(chance), moments(chance, rows)
    found = {"t": (chance.choice(NAMES["t"]), list(map(spell, steps)))}
    if shape == "contacts":
        sides = zip(*(chance.sample(people, 2) for _ in steps), strict=True)
        names = chance.choice(NAMES["pair"]).split()
        return found | dict(zip("uv", zip(names, sides, strict=True), strict=True))
    if shape == "lists":
        lists = ["; ".join(chance.sample(people, chance.randint(2, 4))) for _ in steps]
        return found | {"members": (chance.choice(NAMES["members"]), lists)}
    form = chance.choice(["site {}", "50{}", "{}"])
    places = [form.format(chance.randint(1, 4)) for _ in steps]
    found["u"] = chance.choice(NAMES["u"]), chance.choices(people, k=rows)
    found["place"] = chance.choice(NAMES["place"]), places
    if shape == "stays":
        start, end = chance.choice(NAMES["stay"]).split()
        found["t"] = start, found["t"][1]
        found["end"] = end, [spell(n + chance.randrange(200)) for n in steps]
    return found


def decoys(chance, rows):
    """One to four kinds of column that play no role."""

    def drawn(values):
        return [str(chance.choice(values)) for _ in range(rows)]

    def around(middle):
        return [f"{middle + chance.random():.5f}" for _ in range(rows)]

    first = chance.choice([0, 1, 900])
    kinds = [
        {chance.choice(["row", "ROW_ID", "n"]): [str(first + n) for n in range(rows)]},
        {"uid": [f"k{chance.getrandbits(40):x}" for _ in range(rows)]},
        {"message_id": list(map(str, chance.sample(range(10**5, 10**6), rows)))},
        {"version": drawn([chance.choice([1, 7, "Q32"])])},
        {"study": drawn(["pilot"])},
        {"bouts": drawn(range(1, 6))},
        {"lines_added": drawn(range(chance.choice([10, 300])))},
        {"mode": drawn(["call", "sms", "mail"])},
        {"sex1": drawn("FM"), "sex2": drawn("FM")},
        {"lat": around(50), "lon": around(1)},
    ]
    return [
        column for kind in chance.sample(kinds, chance.randint(1, 4)) for column in kind.items()
    ]


def make(seed, shape, heading, rows):
    chance = random.Random(f"{seed} {shape} {heading} {rows}")
    true = true_columns(chance, shape, rows)
    columns = [*true.values(), *decoys(chance, rows)]
    chance.shuffle(columns)
    header = [name for name, _ in columns] if heading == "kept" else None
    if heading == "disguised":
        form = chance.choice(["V{}", "col_{}", "feld{}x", None])
        words = chance.sample(["alpha", "kilo", "lima", "mike", "oscar", "papa", "romeo"] * 2, 14)
        header = [form.format(n + 1) if form else words[n] + "q" * n for n in range(len(columns))]
    text = io.StringIO()
    cells = zip(*(cells for _, cells in columns), strict=True)
    csv.writer(text, lineterminator="\n").writerows([*filter(None, [header]), *cells])
    return Case(text.getvalue(), header, {role: columns.index(c) for role, c in true.items()})


def flagged_roles(flag, header):
    """The positions that a --columns gives, less the roles that it leaves open."""
    items = shlex.split(flag)[0].split(",")
    found = {}
    for n, (role, _, name) in enumerate(item.partition("=") for item in items):
        if role != "_" and not name.startswith("COLUMN"):
            found[role] = header.index(name) if name in (header or ()) else name or n
    return {role: int(n) - 1 if str(n) == n and n.isdigit() else n for role, n in found.items()}


def column_flags(text):
    return re.findall(r"--columns ('[^']*'|\S*[^\s.])", text)


def is_right(found, true):
    """The two ends of a contact may come in either order."""
    swapped = true | {"u": true["v"], "v": true["u"]} if "v" in true else true
    return found in (true, swapped)


# Which of the stop's five forms is for a file with these roles.
FORM_OF = {
    frozenset(roles.split()): place
    for place, roles in enumerate(["t u v", "t u place", "t u place end", "t members"])
}


def verdict(case, path):
    """One of right, stop, misread and misled."""
    path.write_text(case.text)
    try:
        flag = column_flags(read(path).notices[0])[0]
    except InputError as stop:
        forms = column_flags(stop.args[1])[-5:]
        filled = flagged_roles(forms[FORM_OF[frozenset(case.roles)]], case.header) if forms else {}
        right = all(case.roles[role] == column for role, column in filled.items())
        return "stop" if right else "misled"
    return "right" if is_right(flagged_roles(flag, case.header), case.roles) else "misread"
