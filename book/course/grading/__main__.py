"""Mark a folder of handed-in labs: a subfolder for each student, or a platform's download.

This runs the students' code with no sandbox: it can do whatever you can do on this computer.
"""

import argparse
import io
import os
import signal
import sys
from pathlib import Path

from . import ROOT, batch, files, handins, lab, sheets
from .folder import Output
from .kernel import STOP

WARNING = """\
Marking runs the students' code with NO SANDBOX: it can read, change or delete whatever you can.
If you do not trust it, press Ctrl+C now, and use a spare account or a virtual machine.
"""


def grade(source: Path, seconds: float, jobs: int) -> None:
    is_zip = source.is_file() and source.suffix.lower() == ".zip"
    if not (source.is_dir() or is_zip):
        sys.exit(f"{source} is not a folder or a zip. Name the one that holds the hand-ins.")
    if ROOT.is_relative_to(source):
        sys.exit(f"{source} holds the book itself. Put the hand-ins in a folder of their own.")
    labs, top = lab.load_all(), files.load(source)
    if top.fault:
        sys.exit(f"{source} {top.fault}.")
    if not (students := handins.students(top, labs)):
        sys.exit(f"{source} has no hand-ins. It needs a subfolder for each student.")
    folder = source.with_name(f"{source.stem}-marks") if is_zip else source
    output = Output(folder)
    sheets.Entries(folder, labs)  # a faulty entry is refused before the long wait
    print(WARNING, flush=True)

    rows = batch.mark_all(students, labs, seconds, jobs)
    print()
    places = batch.write(output, rows, labs)
    marked = sum(row.complete for row in rows)
    print(f"{marked} marked, {len(rows) - marked} not marked. Read the notes in {places[0].name}.")
    if waiting := sum(row.complete and row.total is None for row in rows):
        print(f"Without a total: {waiting}. Fill in {sheets.ENTRIES}, and run this again.")
    print("The results are in:", *(f"  {place}" for place in places), sep="\n")


def interrupt(*_: object) -> None:
    """Only the first signal counts, so that a second cannot cut short the ending of the kernels."""
    if not STOP.is_set():
        STOP.set()
        raise KeyboardInterrupt


def main() -> None:
    parser = argparse.ArgumentParser("python -m book.course.grading", description=__doc__)
    parser.add_argument("folder")
    parser.add_argument(
        "--seconds", type=float, default=batch.SECONDS, help="processor time for each test or cell"
    )
    parser.add_argument(
        "--jobs", type=int, default=min(os.cpu_count() or 1, 4), help="hand-ins marked at once"
    )
    options = parser.parse_args()
    if not options.folder:
        sys.exit('Name the folder of hand-ins, as in: make grade SUBMISSIONS="path/to/folder"')
    if not (options.seconds > 0 and options.jobs > 0):
        parser.error("--seconds and --jobs must be above 0")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a console may lack the letters of a name
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):  # a closed terminal sends one of the last two
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), interrupt)
    signal.signal(signal.SIGINT, interrupt)
    try:
        grade(Path(options.folder).expanduser().resolve(), options.seconds, options.jobs)
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run the command again to mark the whole folder.")
    except (OSError, RuntimeError, ValueError) as error:
        sys.exit(f"Marking stopped: {error}")


if __name__ == "__main__":
    main()
