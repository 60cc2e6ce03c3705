"""Numbers as they read in a sentence or on a chart."""

from collections.abc import Sequence


def number(value: float, decimals: int = 2) -> str:
    """1,234.5 rather than 1234.50. A value below 1 keeps a third decimal."""
    text = f"{value:,.{max(decimals, 3) if abs(value) < 1 else decimals}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def percent(share: float) -> str:
    """A share, with a decimal where rounding would hide it or overstate it."""
    if 0 < abs(share) < 0.0005:
        return "under 0.1%"
    fine = abs(share) < 0.1 or 0.995 <= share < 1
    return f"{share * 100:.{int(fine)}f}".removesuffix(".0") + "%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str]) -> str:
    """A, B and C."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
