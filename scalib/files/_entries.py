"""What the entries in one row of a rule file mean: a neighbourhood, and its probabilities."""

import re
from decimal import Decimal
from fractions import Fraction

from .._support.checks import SUM_TOLERANCE
from ._text import fault

_DECIMAL = re.compile(r"[+-]?(\d{1,40}\.?\d{0,400}|\.\d{1,400})(e[+-]?\d{1,3})?", re.I)
_FRACTION = re.compile(r"\d{1,400} */ *(\d{1,400})")
_DATE = re.compile(r"\d+[-/.]\d+[-/.]\d+.*|\d+[- .]+[a-z]{3,9}\.?|[a-z]{3,4}[- ]\d+", re.I)


def distribution(texts: dict[str, str], line: int) -> tuple[list[Fraction], bool]:
    """A row's probabilities, from their texts by column name, and whether they were rounded."""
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
