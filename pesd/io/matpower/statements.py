"""A MATLAB file cut into statements, without its comments."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

CONTINUATION = "\v"
"""Stands for '...' and the line break after it: a space that still counts as a line."""

_MOST_PIECES = 1_000_000
# A quote after a name or a bracket transposes; anywhere else it opens a string.
_STRING = r"""(?<![\w)\]}.'])'[^'\n]*(?:''[^'\n]*)*'|"[^"\n]*\""""
_SPECIAL = rf"{_STRING}|[%#][^\n]*|\.\.\.[^\n]*\n?|[()\[\]{{}}]"
_INSIDE_BRACKETS = re.compile(_SPECIAL)
_OUTSIDE_BRACKETS = re.compile(_SPECIAL + r"|[;,\n][;,\s]*")
_BLOCK_MARK = re.compile(r"^[ \t]*%([{}])[ \t]*$", re.MULTILINE)


class NotUnderstood(Exception):
    """Why a statement cannot be followed. `line` is given where it is not the statement's first."""

    def __init__(self, reason: str, line: int | None = None) -> None:
        super().__init__(reason)
        self.reason, self.line = reason, line


@dataclass(frozen=True, slots=True)
class Statement:
    line: int
    text: str


def split_statements(source: str) -> Iterator[Statement]:
    source = source.replace("\r\n", "\n").replace("\r", "\n").replace(CONTINUATION, " ")
    source = _without_block_comments(source) + "\n"
    pieces: list[str] = []
    position = start = depth = 0
    line = 1
    for _ in range(_MOST_PIECES):
        found = (_INSIDE_BRACKETS if depth else _OUTSIDE_BRACKETS).search(source, position)
        if found is None:
            if depth or "".join(pieces).strip():
                raise NotUnderstood("a bracket or a statement is never closed", line)
            return
        pieces.append(source[position : found.start()])
        position, mark = found.end(), found[0][0]
        if mark in ";,\n":
            if text := "".join(pieces).strip(" \t"):
                yield Statement(line, text)
            line += source.count("\n", start, position)
            pieces, start = [], position
        elif mark == ".":
            pieces.append(CONTINUATION)
        elif mark not in "%#":
            pieces.append(found[0])
            depth = max(0, depth + (mark in "([{") - (mark in ")]}"))
    raise NotUnderstood("the file holds far more than a case can", line)


def _without_block_comments(source: str) -> str:
    """Blank what stands between %{ and %}, keeping the count of lines."""
    pieces, position, depth = [], 0, 0
    for mark in _BLOCK_MARK.finditer(source):
        piece = source[position : mark.end()]
        pieces.append("\n" * piece.count("\n") if depth else piece)
        position, depth = mark.end(), max(0, depth + (1 if mark[1] == "{" else -1))
    return "".join(pieces) + ("" if depth else source[position:])
