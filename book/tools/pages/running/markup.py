"""Dress a plain-Markdown notebook for the site.

The notebooks hold no directives, so that they read well in any notebook viewer. Here their
numbered statements become boxes, their captions join their figures, their solutions fold away,
and each mention of a numbered item becomes a link that Sphinx checks.
"""

import re
from typing import Any

import nbformat

from book.common.notebooks import HEADING, NUMBERED, has_tag

CALLOUT = re.compile(r"\*\*(Goals|Predict|Careful|Recap)\.\*\*\s*")
CLOSE = "</details>"


def _label(kind: str, number: str) -> str:
    return f"{kind.lower()}-{number.replace('.', '-')}"


def link_mentions(text: str) -> str:
    """Link each numbered item that is named in prose; code and links are left alone."""

    def link(match: re.Match[str]) -> str:
        return f"[{match[0]}](#{_label(match[1], match[2])})" if match[1] else match[0]

    return re.sub(rf"`[^`]*`|\[[^\]\n]*\]\(|<summary>.*|{NUMBERED}", link, text)


def _box(title: str, kind: str, body: str, label: str = "") -> str:
    target = f"({label})=\n" if label else ""
    return f"{target}``````{{admonition}} {title}\n:class: sca-{kind.lower()}\n\n{body}\n``````"


def dress(notebook: Any) -> None:
    """Rewrite the cells of ``notebook`` in place."""
    cells: list[Any] = []
    for cell in notebook.cells:
        if cell.cell_type == "code":
            if has_tag(cell, "solution") or has_tag(cell, "in-dropdown"):
                _join_dropdown(cells, cell)
            else:
                _share_toggle(cells, cell)
                cells.append(cell)
            continue
        if heading := HEADING.match(cell.source):
            title, kind, number = heading.groups()
            body, label = link_mentions(cell.source[heading.end() :]), _label(kind, number)
            if kind == "Figure":
                figure = {"name": label, "caption": f"**{title}.** {body}"}
                cells[-1].metadata.mystnb["figure"] = figure
                continue
            cell.source = _box(title, kind, body, label)
        elif callout := CALLOUT.match(cell.source):
            cell.source = _box(callout[1], callout[1], link_mentions(cell.source[callout.end() :]))
        else:
            cell.source = link_mentions(cell.source)
        cells.append(cell)
    notebook.cells = cells


def _share_toggle(cells: list[Any], code: Any) -> None:
    """Fold hidden code that shows nothing into the hidden code after it, under one toggle."""
    above = cells[-1]
    if has_tag(code, "hide-input") and has_tag(above, "hide-input") and not above.outputs:
        code.source = f"{cells.pop().source}\n\n{code.source}"


def _join_dropdown(cells: list[Any], code: Any) -> None:
    """Move the end of the dropdown above to below the code that belongs in it."""
    if not cells[-1].source.endswith(CLOSE):
        raise ValueError(f"this code must follow a <details> cell: {code.source[:60]!r}")
    cells[-1].source = cells[-1].source.removesuffix(CLOSE)
    cells += [code, nbformat.v4.new_markdown_cell(CLOSE)]
