"""`make exam SEED=n`: write the paper and its key. `WEEKS=1-4` and `TITLE="..."` are optional."""

import argparse
import itertools
import re
import secrets
import sys
from pathlib import Path

from .page import ALL_WEEKS, GUESSABLE, PRIVATE_DIGITS, TITLE, pages

FOLDER = Path(__file__).resolve().parents[3] / "_build/exam"


def read_seed(text: str) -> int:
    if re.fullmatch(r"[0-9]{1,100}", text.strip()):
        return int(text)
    problem = f"SEED must be a whole number of 1 to 100 digits, not {text!r}." if text else ""
    sys.exit(
        f"{problem or 'The exam needs a SEED.'}\n"
        "Anyone who has the seed can make the key. Choose a private one, with at least "
        f"{PRIVATE_DIGITS} random digits\nso that it cannot be found by trying, and keep a note of "
        "it. Here is a fresh one:\n\n"
        f"    make exam SEED={10**17 + secrets.randbelow(9 * 10**17)}\n"
    )


def read_weeks(text: str) -> tuple[int, ...]:
    weeks: set[int] = set()
    for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").split():
        ends = re.fullmatch(r"([0-9])(?:-([0-9]))?", part)
        span = set(range(int(ends[1]), int(ends[2] or ends[1]) + 1)) if ends else set()
        if not span or not span <= set(ALL_WEEKS):
            sys.exit(
                f"WEEKS must name weeks from 1 to {len(ALL_WEEKS)}, as in WEEKS=1-4 or "
                f"WEEKS=1,3,5, and not {text!r}."
            )
        weeks |= span
    return tuple(sorted(weeks)) or ALL_WEEKS


def set_aside(folder: Path, new: dict[str, bytes]) -> Path | None:
    """Move earlier pages that differ: they may hold edits, or the only note of their seed."""
    old = {name: (folder / name).read_bytes() for name in new if (folder / name).exists()}
    if old.items() <= new.items():
        return None
    targets = (folder / "earlier" / str(n) for n in itertools.count(1))
    target = next(path for path in targets if not path.exists())
    target.mkdir(parents=True)
    for name in old:
        (folder / name).replace(target / name)
    return target


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m book.course.exam", description=__doc__)
    parser.add_argument("--seed", default="")
    parser.add_argument("--weeks", default="")
    parser.add_argument("--title", default="")
    parser.add_argument("--folder", type=Path, default=FOLDER)
    options = parser.parse_args(arguments)
    seed, folder = read_seed(options.seed), options.folder
    exam = pages(seed, read_weeks(options.weeks), options.title.strip() or TITLE)
    files = {name: text.encode(errors="replace") for name, text in exam.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if earlier := set_aside(folder, files):
            print(f"Moved the earlier paper and key to {earlier}")
        for name, data in files.items():
            (folder / name).write_bytes(data)
            print(f"Wrote {folder / name}")
    except OSError as error:
        sys.exit(f"Cannot write the exam: {error}. Make sure that {folder} is a writable folder.")
    print("Print both on A4 from a browser. The key shows the seed, and the paper does not.")
    print("`make clean` deletes them, so keep copies elsewhere, or a note of the seed.")
    if len(str(seed)) < PRIVATE_DIGITS:
        print(f"{GUESSABLE}\nFor a private seed, run `make exam` with none.", file=sys.stderr)


if __name__ == "__main__":
    main()
