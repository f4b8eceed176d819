"""Finds the addresses in a cell, as mail programs and telephone exchanges export them.

Exports stray far from RFC 5322. They put semicolons between recipients, leave the comma of
`Doe, Jane` unquoted, and list people who have no address. The standard library's parsers make up
or drop names in such cells, so they are not used.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

_QUOTED = r'(?<!\\)"(?:[^"\\]|\\.)*+"'
_COMMENT = r"\((?:[^()]|\((?:[^()]|\([^()]*+\))*+\))*+\)"
_WORD = rf'(?:{_QUOTED}(?=@)|[^\s,;<>()"\[])(?:(?!\[\w+:)[^\s,;<>()"])*+'
_TOKEN = re.compile(rf"{_WORD}|{_QUOTED}|<[^<>]*+>|{_COMMENT}|\[[^\[\]]*+\]|\S|\n")
_ADDRESS = re.compile(rf'(?:{_QUOTED}|(?!\[)[^\s<>,;"()@]++)@[^\s<>,;"()]+')
_DOTTED = re.compile(r"@(?:[\w-]+\.)+[^\W\d_]{2}|@\[?\d+\.\d+\.\d+\.\d|^sips?:")
_PLAIN = re.compile(r"[\w.+=-]+@[\w.-]+")
_SCHEME = r"(?i:sips?|xmpp|tel|h323|acct|im|mailto|smtp|\w+(?=://))"
_LABEL = re.compile(rf"(?!{_SCHEME}:)[^@\"<>()\[\]]*?:")
_SIP_PARAMETERS = re.compile(
    r"(\bsips?:[^\s;,<>]++)(?:;[\w.=-]++(?![@:]))*+(>?)(?:;[\w-]+=[^\s;,]*)*"
)
# What may follow a comma within one person's name, such as Jr. or PhD.
_TITLE = re.compile(r"\s*(?:(?:Jr|Sr|Esq|Inc|Ltd|Dr|Prof)\.?|(?:[A-Z][a-z]?\.?){1,4}[A-Z]\.?)\s*")
# In `Al.Roe Jr.@x.test`, the space is part of the address.
_SPACED = re.compile(r"(?:[\w.'-]+ )+[A-Z][a-z]+\.?@\S+")


@dataclass
class Mailboxes:
    """Holds the `names` that a cell gives, which are addresses wherever it has them.

    Each of `unsure` has a comma that was taken to be inside a name. In a `tangled` cell there is
    no telling which commas are.
    """

    names: list[str] = field(default_factory=list)
    unsure: list[str] = field(default_factory=list)
    tangled: bool = False


@dataclass(frozen=True)
class _Piece:
    """Holds what stands between two commas. `display` counts the bare words before its address."""

    text: str
    addresses: list[str]
    display: int = 0
    sure: bool = False


def mailboxes(cell: str, split: str | None) -> Mailboxes | None:
    """Takes the cell apart, or gives None if it is no list of addresses. `split` is --split.

    >>> mailboxes('"Doe, Jane" <jd@x.test>; b@x.test, Roe, Al <al@x.test>; Poe, Ed', None).names
    ['jd@x.test', 'b@x.test', 'al@x.test', 'Poe, Ed']
    >>> mailboxes("Mums@Work Leeds", None)
    """
    if all(map(_PLAIN.fullmatch, simple := re.findall(r"[^\s,;]+", cell))):
        return Mailboxes(simple)
    cell = _unquoted(cell) if cell.count("'") == 2 else cell
    cell = _SIP_PARAMETERS.sub(r"\1\2", re.sub(r"\n[ \t]", " ", cell))  # a folded line goes on
    if all("@" in part for part in cell.split("|")):
        cell = cell.replace("|", ";")
    groups = _groups(cell, split == " ")
    pieces = [piece for group in groups for piece in group]
    if not (any(p.sure for p in pieces) or all(p.addresses for p in pieces)):
        return None
    found = Mailboxes()
    for group in groups:
        _add_group(found, group, split or (";" if len(groups) > 1 else None))
    return found


def _unquoted(text: str) -> str:
    """Drop single quotes round the text. One that stands alone is part of a name."""
    return text[1:-1] if len(text) > 2 and text[0] == text[-1] == "'" else text


def _groups(cell: str, spaced: bool) -> list[list[_Piece]]:
    """Split the cell at its semicolons and line breaks, and each part at its commas."""
    groups: list[list[_Piece]] = [[]]
    tokens: list[re.Match[str]] = []
    for token in _TOKEN.finditer(cell + ","):
        if token[0] not in (",", ";", "\n"):
            tokens.append(token)
            continue
        if tokens and (text := cell[tokens[0].start() : tokens[-1].end()]):
            text = _less_label(text, cell)
            groups[-1] += [_piece(text, spaced)] if text else []
        tokens = []
        if token[0] != ",":
            groups.append([])
    return groups


def _less_label(text: str, cell: str) -> str:
    """Drops the name of a group, as in `team: a@x.test, b@x.test;`, but no scheme such as sip."""
    if not (label := _LABEL.match(text)):
        return text
    rest = text[label.end() :]
    grouped = rest[:1].isspace() or (
        cell.endswith(";") and cell.find(label[0]) == cell.rfind(label[0])
    )
    return rest.strip() if not rest or (grouped and "@" in rest) else text


def _piece(text: str, spaced: bool) -> _Piece:
    tokens = [token for token in _TOKEN.findall(text) if token != "\n"]
    words = [token for token in tokens if token[0] not in '<(["' or _ADDRESS.fullmatch(token)]
    bare = [_unquoted(word) for word in words if _ADDRESS.fullmatch(word)]
    named = bool(words) and tokens[0] == words[0] and "@" not in words[0]
    display = named * max(1, sum(len(w.rstrip(".")) > 1 and "@" not in w for w in words))
    if angled := _within([token for token in tokens if token[0] == "<"]):
        return _Piece(text, angled, display, sure=True)
    if not bare and tokens[-1][0] == "<" and tokens[-1][-1] == ">":
        return _Piece(text, [text], display)  # an address with no domain ends a recipient too
    dotted = list(filter(_DOTTED.search, bare))
    if bare and (len(bare) == len(words) or spaced):
        return _Piece(text, list(map(_unquoted, words)), sure=bool(dotted))
    if dotted and _SPACED.fullmatch(text):
        return _Piece(text, [text], sure=True)
    found = dotted or list(filter(_DOTTED.search, _within(tokens)))
    return _Piece(text, found, display, sure=bool(found))


def _within(tokens: list[str]) -> list[str]:
    """Finds the addresses inside brackets or quotes."""
    words = (word for token in tokens for word in re.split(r"[\s,;<>()]", token[1:-1]))
    found = (_unquoted(word) for word in words if _ADDRESS.fullmatch(word))
    return [re.sub("(?i)^(?:mailto|smtp):", "", address) for address in found]


def _add_group(found: Mailboxes, group: list[_Piece], separator: str | None) -> None:
    """Adds the names of some pieces. `separator` is what is known to stand between recipients."""
    loose: list[str] = []
    for piece in group:
        if not piece.addresses:
            loose.append(piece.text)
            continue
        if piece.display and loose and not loose[-1].endswith('"'):  # quotes close a name
            loose = _less_display_name(found, loose, piece, separator)
        _add_loose(found, loose, separator)
        found.names += piece.addresses
        loose = []
    _add_loose(found, loose, separator)


def _less_display_name(
    found: Mailboxes, loose: list[str], piece: _Piece, separator: str | None
) -> list[str]:
    """Drops what belongs to the piece's display name, as `Roe` does in `Roe, Al <al@x.test>`."""
    shown = [*loose, re.split(r"[<(\[]", piece.text)[0]]
    while len(shown) > 1 and _TITLE.fullmatch(shown[-1]):
        shown.pop()
    *others, last = shown
    full = len([word for word in last.split() if len(word.rstrip(".")) > 1]) > 1
    if separator == ",":
        return others if full else others[:-1]
    if separator is None and others:
        found.tangled |= len(others) > 1
        if full:
            found.unsure.append(f"{others[-1]}, {piece.addresses[0]}")
    return []


def _add_loose(found: Mailboxes, loose: list[str], separator: str | None) -> None:
    """Adds the recipients that have no address, and so keep their names."""
    if separator == "," or all(text.startswith('"') for text in loose):
        found.names += (text.strip('"') for text in loose)
    else:
        found.names.append(name := ", ".join(loose))
        if len(loose) > 1 and separator is None:
            found.unsure.append(name)
