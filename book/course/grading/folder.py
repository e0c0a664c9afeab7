"""Write the results into the folder of hand-ins, and never over a file that someone has edited."""

import hashlib
import itertools
import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

RECORD = ".written-by-make-grade"
UPLOAD = "upload-"  # starts the name of a gradebook's filled copy
# The lecturer's own spreadsheets lie here too.
NOT_A_HAND_IN = re.compile(r".*\.(csv|xlsx?|ods|numbers)|written-answers-week-.*\.html", re.I)


def is_output(path: Path) -> bool:
    try:
        if path.is_dir():
            return (path / RECORD).exists()
    except OSError:
        return False
    return bool(NOT_A_HAND_IN.fullmatch(path.name))


def numbered(stem: str, suffix: str = "") -> Iterator[str]:
    yield stem + suffix
    yield from (f"{stem}-{number}{suffix}" for number in itertools.count(2))


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


class Output:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        places = (folder / name for name in numbered("feedback"))
        self.feedback = next(path for path in places if not path.exists() or is_output(path))
        self.record = self.feedback / RECORD
        try:
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            self.feedback.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=self.feedback).close()
            self.record.touch()
        except OSError as error:
            raise OSError(
                f"the results cannot be written into {folder} ({error.strerror}). "
                "Copy the hand-ins to a folder that you can write to"
            ) from error
        try:
            self.before: dict[str, str] = dict(json.loads(self.record.read_bytes()))
        except (ValueError, TypeError):
            self.before = {}
        self.now: dict[str, str] = {}

    def untouched(self, name: str) -> bool:
        path = self.folder / name
        return path.is_file() and digest(path.read_bytes()) == self.before.get(name)

    def has_changed(self, label: str, text: str) -> bool:
        """Whether the last run noted another text under this label."""
        self.now[label] = digest(text.encode(errors="replace"))
        return self.before.get(label, self.now[label]) != self.now[label]

    def page_name(self, student: str) -> str:
        """A name that any system accepts, and that differs from the others by more than case."""
        stem = re.sub(r'[<>:"/\\|?*]', "_", student).encode()[:200].decode(errors="ignore")
        taken = {name.casefold() for name in self.now}
        names = numbered(f"{self.feedback.name}/{stem}", ".html")
        return next(name for name in names if name.casefold() not in taken)

    def write(self, name: str, text: str) -> Path:
        path, data = self.folder / name, text.encode(errors="replace")
        try:
            if path.exists() and not self.untouched(name):
                kept = path.rename(self.beside(path, "edited"))
                print(f"{path.name} had been edited. That version is now {kept.name}.")
            path.write_bytes(data)
        except PermissionError:  # Excel locks the file that it has open
            print(f"{path.name} is open or read-only, and stays as it is.")
            path = self.beside(path, "new")
            path.write_bytes(data)
        self.now[path.relative_to(self.folder).as_posix()] = digest(data)
        return path

    def beside(self, path: Path, word: str) -> Path:
        paths = map(path.with_name, numbered(f"{path.stem}-{word}", path.suffix))
        return next(other for other in paths if not other.exists())

    def finish(self) -> None:
        """Remove the pages of hand-ins that have gone, and note what was written."""
        patterns = ("written-answers-*.html", f"{UPLOAD}*", f"{self.feedback.name}/*.html")
        for page in [path for pattern in patterns for path in self.folder.glob(pattern)]:
            name = page.relative_to(self.folder).as_posix()
            if name not in self.now and self.untouched(name):
                page.unlink()
        self.record.write_text(json.dumps(self.before | self.now), encoding="ascii")
