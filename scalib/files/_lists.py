"""The grammar of nested lists, as JSON, Python, NumPy and Wolfram write them."""

import re

from ._text import Row, fault

_OPEN, _CLOSE = r"[\[({]", r"[\])}]"
_LIST = re.compile(rf"{_OPEN}([^\[\](){{}}]*){_CLOSE}")  # with no list inside it
_LISTS = re.compile(rf"{_OPEN}\s*(?:{_LIST.pattern}[\s,]*)+{_CLOSE}")
_NESTING = re.compile(
    rf"""(?mx) ^(?!\#) .*? (
        {_OPEN} \s* {_OPEN}                             # a list opens another,
      | \d [ ,]+ \d\.? {_CLOSE} [ ,]* {_OPEN} \ *\d     # follows another on its line,
      | ": \ ? {_OPEN}                                  # or is a value in JSON
    )"""
)


def unwrap(text: str) -> str:
    """Undo what printing does to a list: wrapped lines, np.int64(1) and array([0, 1])."""
    for line, content in enumerate(text.split("\n"), 1):
        has_dots = re.search(r"(^|[\s,])\.\.\.,?(\s+[\d\[]|$)", content)
        if has_dots and not re.search(r"#|[^\W\d]", content.replace("array(", "")):
            raise fault(line, "'...' stands for states left out in printing; use numpy.savetxt")
    text = re.sub(r"np\.\w+\(([\w.]+)\)|array\((\[[^\[\]]*\])[^()]*\)", r"\1\2", text)
    if re.search(r"""\[\s*["']\d\d""", text):  # ["011", "110"] becomes [["011"], ["110"]]
        return re.sub(r"""["']\d+["']""", r"[\g<0>]", text)
    if text.count("[") < 2:  # a lone pair may enclose a whole table
        return text
    # The line breaks move behind the list, so that later lines keep their numbers.
    return _LIST.sub(lambda x: x[0].replace("\n ", " ") + "\n" * x[0].count("\n "), text)


def is_nested(text: str) -> bool:
    """Whether lists nest, and are more than a title above a table."""
    unbracketed_rows = re.findall(r"(?m)^[ ,;]*\d[\d ,;\t]*$", _LIST.sub("", text))
    return len(unbracketed_rows) < 2 and bool(_NESTING.search(text))


def list_rows(text: str) -> tuple[list[Row], str]:
    """Read one list that holds a list for each step. Return its rows, and the text around it."""
    text = re.sub(r"(?m)^#.*", "", text)
    if not (run := _LISTS.search(text)):
        cause = "a bracket is never closed, or the lists are not nested like [[0, 1], [1, 0]]"
        raise fault(1, f"{cause}; save the run in that form, or as CSV")
    outside = text[: run.start()] + re.sub(".", " ", run[0]) + text[run.end() :]
    if stray := _LISTS.search(outside) or re.search(r"\b(\d[ ,;\t]+){2}\d\b", outside):
        line = outside.count("\n", 0, stray.start()) + 1
        raise fault(line, "states stand outside the list, as with several runs; save one per file")
    rows, line, position = [], 1, 0
    for step in _LIST.finditer(text, run.start() + 1, run.end()):
        line += text.count("\n", position, step.start())
        position = step.start()
        items = step[1].strip(" ,").split("," if "," in step[1] else None)
        rows.append((line, [item.strip(" \t\n'\"") for item in items]))
    return rows, outside
