"""Numbers as people read them: with units, currency and thousands separators."""

from __future__ import annotations

import math

MISSING = "–"


def number(value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
    """Without `decimals`: about four significant digits, and every digit before the point."""
    if value is None or not math.isfinite(value):
        return MISSING
    places = decimals
    if places is None:
        places = min(6, max(0, 3 - math.floor(math.log10(abs(value))))) if value else 0
    text = f"{abs(value):,.{places}f}"
    if decimals is None and "." in text:
        text = text.rstrip("0").rstrip(".")
    if not text.strip("0.,"):
        return text
    return f"−{text}" if value < 0 else f"+{text}" if signed else text


def quantity(
    value: float | None, unit: str, decimals: int | None = None, *, signed: bool = False
) -> str:
    text = number(value, decimals, signed=signed)
    return text if text == MISSING else f"{text} {unit}".strip()


def money(value: float | None, currency: str, *, signed: bool = False) -> str:
    """Whole units, but cents for a small sum."""
    small = value is not None and 0.005 <= abs(value) < 100
    return quantity(value, currency, 2 if small else 0, signed=signed)


def percent(fraction: float | None, decimals: int = 1, *, signed: bool = False) -> str:
    return quantity(None if fraction is None else 100 * fraction, "%", decimals, signed=signed)


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def shorten(text: str, most: int = 24) -> str:
    """One line of at most this many characters."""
    line = " ".join(text.split())
    return line if len(line) <= most else f"{line[: most - 1]}…"
