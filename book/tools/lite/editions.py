"""Which edition of a notebook a reader's browser holds, and whether the reader has edited it.

An edition is a fingerprint of the cells' text. Each notebook carries its own in its metadata, so
a copy whose cells no longer match it has been edited. `scripts/editions.js` acts on that.
"""

import json
import re
import zlib
from pathlib import Path
from typing import Any

# The editions that the book published before notebooks carried one. Browsers still hold them.
UNMARKED = json.loads(Path(__file__).with_name("unmarked-editions.json").read_text("utf-8"))


def fingerprint(notebook: Any) -> str:
    """Outputs and empty cells do not count, nor does the address that a publisher writes in."""
    parts = [x for cell in notebook.cells if cell.source for x in (cell.cell_type, cell.source)]
    data = re.sub(r'(?m)^REPOSITORY = "[^"\n]*"$', "", "\0".join(parts), count=1).encode()
    return f"{len(data)}-{zlib.crc32(data)}"


def write_list(site: Path) -> None:
    """List the notebooks of a built JupyterLite site, in its `editions.json`."""
    listed = {}
    for listing in sorted(site.glob("api/contents/**/all.json")):
        for entry in json.loads(listing.read_text(encoding="utf-8"))["content"]:
            if entry["type"] != "notebook":
                continue
            notebook = json.loads((site / "files" / entry["path"]).read_text(encoding="utf-8"))
            listed[entry["path"]] = {
                "edition": notebook["metadata"]["sca_edition"],
                "unmarked": UNMARKED.get(entry["path"]),
                "last_modified": entry["last_modified"],
            }
    (site / "editions.json").write_text(json.dumps(listed, indent=1), encoding="utf-8")
