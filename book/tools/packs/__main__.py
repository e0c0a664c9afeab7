"""Write the student and instructor packs."""

import argparse
import sys
from pathlib import Path

from book.common.notebooks import ROOT
from book.course.slides.source import DeckError
from book.tools.packs.contents import write_pack

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=ROOT / "_build/course")
    folder = parser.parse_args().folder
    for audience, site in [("student", None), ("instructor", ROOT / "_build/html")]:
        try:
            write_pack(folder / f"{audience}-pack.zip", audience == "instructor", site)
        except DeckError as error:
            sys.exit(f"The instructor pack needs the slides: {error}")
        print(f"Wrote {folder / audience}-pack.zip")
