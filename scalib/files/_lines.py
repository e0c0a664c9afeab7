"""The grammar of a line for each step: perhaps a label, and then columns or one string."""

import re

from ._table import STEP
from ._text import SEPARATORS, Row, digits_of, split

_LABEL = rf"""^\ *(?:
    {STEP} [ =_]* (\d+) (?: \ ?: | \ ?-> | \ +(?=[\d\[]) ) \ ?  # "Step 3: ", "t = 3 "
  | \[? (\d+) (?: :\  | \]\ (?=\d) | \ +(?=\[) )            # "3: ", "[3] ", or 3 before a list
)"""
_LABEL_OF_STATES = re.compile(rf"(?imx){_LABEL} (?= [^\w\n]* (?:\d|true|false) )")
_COMMENTED_HEADER = re.compile(rf"(?im)^# ?(?={STEP}[,;]\w|.*\b(\w+)1\W+\1[2]\b)")  # from savetxt
_RULE = re.compile(r"(?im)^(rule\b[\w ]*[=:\[]|x = \d+, y = ).*")  # a rule's table; Golly's header
_SENTENCE = re.compile(
    rf"""(?mx) ^ (?!(?i:{STEP})\ ) (?:
        [A-Z][a-z]+ (\ [a-z]{{2,}})+                          # a capital, and then small words
      | (?=.*\ (of|from|with|the|for)\ ) [A-Za-z]+ (\ [A-Za-z]+)+  # words that no header has
    ) [:.]? \ *$"""
)


def line_rows(text: str) -> list[Row]:
    """A row for each line. A label gets a column of its own."""
    text = _SENTENCE.sub("", _COMMENTED_HEADER.sub("", text))
    if len(_RULE.findall(text)) == 1 and text.count("\n") > 1:
        text = _RULE.sub("", text)
    # A NUL marks the end of a label until the separator is known.
    labelled, labels = _LABEL_OF_STATES.subn("step_\\1\\2\0", text)
    if labels > 1 or "\n" not in text.strip():  # a lone "t 0 1 2" is a header
        text = labelled
    text = re.sub(r"(?<=[\w:=>]) *(?=\[\d+[., ]+\d)", "\0", text)  # any text before a list
    text = re.sub(r"(?m)^\|\|.*", lambda header: header[0].replace("||", "|"), text)  # in a wiki
    text = re.sub(r"(?m)[()\[\]{}]|^\|([-:| ]+$)?", "", text)  # brackets, and Markdown's frame
    top = [line.rpartition("\0")[2] for line in text.lstrip().split("\n", 100)[:100]]
    separator = max(SEPARATORS, key=lambda separator: _typical_size(top, separator))
    return list(split(text.replace("\0", separator), separator))


def _typical_size(lines: list[str], separator: str) -> tuple[bool, int, int]:
    """Whether a separator finds numbers in several lines; the median digits and numbers in one."""
    sizes = []
    for _, row in (row for line in lines for row in split(line, separator)):
        entries = [x.replace(" ", "") for x in row] if row[1:] else row  # as in "3,0 1 1 0"
        if numbers := list(filter(None, map(digits_of, entries))):
            sizes.append((len("".join(numbers)), len(numbers)))
    digits, count = sorted(sizes)[len(sizes) // 2] if sizes else (0, 0)
    return len(sizes) > 1, digits, count


def translate(text: str, symbols: list[str]) -> str:
    """Write the caller's symbols as numbers. One slip does not hide a string of them."""
    number = {symbol: str(state) for state, symbol in enumerate(symbols)}

    def numbers(match: re.Match[str]) -> str:
        word = match["word"] or ""
        if not word or word in number:  # labels and comments have no word
            return number.get(word, match[0])
        slips = sum(x not in number for x in word)
        like_comment = word.startswith("#") and "#" in number  # split() would drop the row
        if slips == 0 or (slips == 1 and len(word) > 3) or like_comment:
            return ("" if len(number) <= 10 else ",").join(number.get(x, x) for x in word)
        return word

    if not any(map(str.isdigit, symbols)):  # so a number that starts a line is its step
        text = re.sub(r"(?m)^ *(\d+) ", r"\1: ", text)
    gaps = re.escape("".join(set(" \t\n,;|[]{}'\"") - set(number)))
    return re.sub(rf"(?imx){_LABEL} | ^\#\ [a-z]{{2}}.* | (?P<word>[^{gaps}]+)", numbers, text)
