"""What the entries in one row of a rule file mean: a neighbourhood, and its probabilities."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from .._support.distributions import SUM_TOLERANCE
from ._text import fault

_DECIMAL = re.compile(r"[+-]?(\d{1,40}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,3})?", re.I)
_PLAIN = re.compile(r"1|0(\.\d{1,400})?|\d(\.\d{1,400})?e-\d{1,3}")  # as write_rule writes them
_FRACTION = re.compile(r"\d{1,400} */ *(\d{1,400})")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*|\d+[- .]+[a-z]{3,9}\.?|[a-z]{3,4}[- ]\d+", re.I)


def distribution(texts: dict[str, str], line: int) -> tuple[Sequence[float | Fraction], bool]:
    """A row's probabilities, from their texts by column name, and whether they were rounded."""
    # Nearly every row is plain, and exact arithmetic would take ten times as long to say so.
    if len(texts) > 1 and all(map(_PLAIN.fullmatch, texts.values())) and "%" not in "".join(texts):
        floats = list(map(float, texts.values()))
        if max(floats) <= 1 and abs(sum(floats) - 1) < SUM_TOLERANCE / 2:
            return floats, False
    values, slacks = zip(*(_probability(text, line, name) for name, text in texts.items()))
    if len(values) == 1:  # p1 alone
        values = 1 - values[0], values[0]
    total = sum(values)
    if abs(total - 1) <= SUM_TOLERANCE:
        return list(values), False
    if abs(total - 1) >= sum(slacks):
        raise fault(line, f"the probabilities sum to {float(total):.10g}; make them sum to 1")
    return [value / total for value in values], True


def _probability(text: str, line: int, name: str) -> tuple[Fraction, Fraction]:
    """An entry's value, and how far rounding to its digits may have moved it."""
    digits = text.removesuffix("%").strip().replace(",", ".").replace("\u2212", "-")
    scale = 100 if "%" in name + text else 1
    fraction = _FRACTION.fullmatch(digits)
    if not (_DECIMAL.fullmatch(digits) or (fraction and int(fraction[1]))):
        fix = "write a number such as 0, 0.25, 25% or 1/4"
        if _DATE.fullmatch(text):
            fix = (
                "a spreadsheet may have made a date of a fraction: format it as text, or type =1/3"
            )
        raise fault(line, f"{name} is {repr(text[:40]) if text else 'empty'}; {fix}")
    value = Fraction(digits.replace(" ", "")) / scale
    if not 0 <= value <= 1:
        fix = "a percentage needs a % sign" if value > 1 and scale == 1 else "correct it"
        raise fault(line, f"{name} is {text}, not a probability from 0 to 1; {fix}")
    if fraction or value in (0, 1):
        return value, Fraction(0)
    last_place = Fraction(10) ** int(Decimal(digits).as_tuple().exponent) / scale
    return value, min(last_place, Fraction(1, 100)) / 2


def neighbourhood(text: str, line: int, states: int, width: int = 0) -> tuple[int, ...]:
    """An entry's states. One bare number may have lost its zeros, and is padded to ``width``."""
    if states <= 10 and text.isascii():  # the usual ways to write one need no patterns
        digits = text.zfill(width) if text.isdigit() else text[::2]
        plain = text.isdigit() or (len(text) > 2 and " ".join(digits) == text)
        if plain and digits.isdigit() and len(text) <= 30 and int(max(digits)) < states:
            return tuple(map(int, digits))
    parts = re.split(r"[ ,;_-]+", re.sub(r"^(\d+)\.0+$", r"\1", text).strip("()[]{} ,_"))
    if text.startswith("-") or not all(re.fullmatch(r"\d{1,30}", part) for part in parts):
        raise fault(line, f"{text[:40]!r} is not a neighbourhood; write it as 110 or (1,1,0)")
    cells = tuple(map(int, parts[0].zfill(width) if len(parts) == 1 and states <= 10 else parts))
    if max(cells) >= states:
        cause = f"the header has columns only for states up to {states - 1}"
        fix = "put spaces between the states" if states > 10 else "correct one of them"
        text = text.replace("_", ",")
        raise fault(line, f"neighbourhood {text} has state {max(cells)}, but {cause}; {fix}")
    return cells
