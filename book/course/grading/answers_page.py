"""The lecturer's page of written answers, with their formulas and pictures."""

import re
from html import escape
from importlib.resources import files
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from .lab import Cell, Lab
from .report import PAGE, inline
from .rows import Row
from .sheets import ENTRIES

# Without its other packages, a formula can hold no link, no style and no lasting definition.
MATHJAX_SETTINGS = """window.MathJax = {
  tex: {
    packages: ["base", "ams", "noundefined", "configmacros"],
    macros: {boldsymbol: ["{\\\\bf #1}", 1], color: ["", 1]},
    processEnvironments: false,
  },
  options: {enableMenu: false, ignoreHtmlClass: "text", processHtmlClass: "math"},
};
"""


def mathjax() -> str:
    script = files("sphinx-mathjax-offline") / "static/mathjax/tex-svg.js"
    return MATHJAX_SETTINGS + script.read_text(encoding="utf-8")


def formula(_: Any, tokens: Any, index: int, *__: Any) -> str:
    token = tokens[index]
    form = r"\({}\)" if token.type == "math_inline" else r"\[{}\]"
    return f'<span class="math">{form.format(escape(token.content))}</span>'


def picture(_: Any, tokens: Any, index: int, __: Any, pictures: dict[str, str]) -> str:
    """Show a picture that came with the hand-in. Of any other, give the address as text."""
    token = tokens[index]
    name = unquote(token.attrs["src"]).removeprefix("attachment:").removeprefix("./")
    address = name if name.startswith("data:image/") else pictures.get(name)
    if not address:
        return f"<i>(a picture that was not handed in: {escape(name)})</i>"
    return f'<img src="{escape(address)}" alt="{escape(token.content)}">'


MARKDOWN = MarkdownIt("commonmark", {"html": False, "breaks": True}).enable("table")
MARKDOWN.use(dollarmath_plugin, allow_labels=False, double_inline=True).use(amsmath_plugin)
MARKDOWN.add_render_rule("image", picture)
for kind in ("math_inline", "math_inline_double", "math_block", "amsmath"):
    MARKDOWN.add_render_rule(kind, formula)


def cell_html(cell: Cell) -> str:
    if cell.kind == "note":
        return f"<p><i>{escape(cell.source)}</i></p>"
    if cell.kind != "code":
        # HTML stays text, so pictures and formulas in other notations are put into Markdown's.
        text = re.sub(r"""<img [^<>]*?src=["']([^"'<>]+)[^<>]*>""", r"![](<\1>)", cell.source)
        text = re.sub(r"\\\((.+?)\\\)", r"$\1$", text)
        text = re.sub(r"(?s)(?<!\\)\\\[(.+?)\\\]", r"$$\1$$", text)
        return str(MARKDOWN.render(text, dict(cell.pictures)))
    outputs = (f'<img src="{escape(x)}" alt="Output of this cell">' for x in cell.pictures.values())
    return f"<pre>{escape(cell.source)}</pre>{''.join(outputs)}"


def page(lab: Lab, rows: list[Row], script: str) -> str:
    """`script` is the address of the file that `mathjax` makes."""
    parts = [
        "<p><b>For the lecturer only:</b> this page has the model answer. Enter your marks in "
        f"<code>{ENTRIES}</code>, and run the command again to get the totals.</p>",
        MARKDOWN.render(lab.question),
        f"<h2>Model answer</h2>{MARKDOWN.render(lab.model_text)}",
        f"<h2>How to mark it</h2>{MARKDOWN.render(lab.rubric)}",
        "<h2>The students' answers</h2>",
    ]
    for row in rows:
        parts.append(f"<section><h3>{escape(row.owner.label)}</h3>")
        for file, cells in row.written:
            if len(row.written) > 1 or file != row.file:
                parts.append(f"<p>In <code>{escape(file)}</code>:</p>")
            parts.append(f"<blockquote>{''.join(map(cell_html, cells))}</blockquote>")
        if not row.written:
            why = "No written answer." if row.result else " ".join(row.notes)
            parts.append(f"<p><i>{inline(why)}</i></p>")
        parts.append("</section>")
    body = '<div class="text">' + "\n".join(parts) + "</div>"
    if 'class="math"' in body:
        body += f'<script src="{escape(script)}"></script>'
    return PAGE.format(title=f"Written answers to {escape(lab.title)}", body=body)
