"""Text that a spreadsheet would run as a formula, or a reader would tidy, and its protection."""

from __future__ import annotations

import re

_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|fev|abr|mai|ago|set|out|dez|ene|dic)\\.?"
)
DATE = re.compile(
    rf"\d\d?[-/]{_MONTH}(?:[-/]\d{{2,4}})?"
    r"|(?:\d\d?/\d\d?/\d{4}|(?:19|20)\d\d-[01]\d-[0-3]\d)(?:[ T]\d\d?:\d\d(?::\d\d)?)?",
    re.IGNORECASE,
)
"""What a spreadsheet makes of an id such as 1-10."""

MAYBE_MANGLED = re.compile(
    rf"{_MONTH}[-/]\d{{2,4}}|\d\d?/\d\d?/\d\d|\d\d?[-.]\d\d?[-.](?:19|20)\d\d|\d(?:[.,]\d+)?E\+\d\d",
    re.IGNORECASE,
)
"""A date or a rounded long number, unless it is someone's honest id."""

TOTAL = re.compile(r"(?:grand )?(?:total|totals|totais|totales|sum|soma|suma):?", re.IGNORECASE)

WHOLE_WITH_DECIMALS = re.compile(r"(-?\d+)[.,]00?")

_UNWRITABLE = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufeff\ufffe\uffff]"
_TO_ESCAPE = re.compile(rf"{_UNWRITABLE}|^\s|\s\Z|_(?=x[0-9A-Fa-f]{{4}})")
_ESCAPED = re.compile(r"_x(?![Dd][89A-Fa-f])([0-9A-Fa-f]{4})_")
_RISKY = re.compile(rf"^[=+\-@＝＋－＠'#\s]|\s\Z|{_UNWRITABLE}|[;\t]\s*[=+\-@]")


def needs_guard(text: str) -> bool:
    """Whether text must be marked as text to be harmless, and to come back unchanged."""
    patterns = (DATE, MAYBE_MANGLED, TOTAL, WHOLE_WITH_DECIMALS)
    return not text or bool(_RISKY.search(text)) or any(p.fullmatch(text) for p in patterns)


def escape(text: str) -> str:
    """Spell control characters and outer spaces as workbooks do: _x000D_."""
    return _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text
