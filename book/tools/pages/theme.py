"""Lighten the files that Sphinx and the theme have written, and name the theme's buttons."""

import re
from pathlib import Path

from book.common import pictures

# Thebe is never used. Sphinx's search is loaded by `search.js`, and only where it is needed.
UNUSED_SCRIPT = re.compile(
    r"<script[^>]*(?:sphinx-thebe|searchtools|language_data|searchindex)\.js[^>]*></script>"
    r"|<script>const THEBE_JS_URL.*?</script>"
)


def mend(site: Path) -> None:
    # The theme ships its icons twice: as this 1.5 MB script, and as a font that is enough.
    (site / "_static/scripts/fontawesome.js").write_text("")
    for path in list(site.glob("_images/*.png")):
        path.write_bytes(pictures.reduced(path.read_bytes()))
        if still := pictures.still(path.read_bytes()):  # for the PDF, and for the Stop button
            path.with_stem(f"{path.stem}-still").write_bytes(still)
    for page in [*site.glob("*.html"), *site.glob("book/**/*.html")]:
        html = UNUSED_SCRIPT.sub("", page.read_text(encoding="utf-8"))
        if 'rel="icon"' not in html:  # or the browser looks for one, and logs an error
            html = html.replace("</head>", '<link rel="icon" href="data:,"></head>', 1)
        page.write_text(_with_named_toggles(html), encoding="utf-8")


def _with_named_toggles(html: str) -> str:
    """Name the sidebar's toggles, which the theme gives only an icon, for screen readers."""
    toggle = r'>([^<>"]+)</a><details[^>]*><summary(?=>)'
    html = re.sub(toggle, r'\g<0> aria-label="Sections of \1"', html)
    button = r'class="sidebar-toggle [^"]*" title=("[^"]*")(?! aria)'
    return re.sub(button, r"\g<0> aria-label=\1", html)
