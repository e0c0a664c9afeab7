"""A folder or a zip as a tree of entries. A file is read only on demand, and never changed."""

import codecs
import contextlib
import functools
import io
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from .folder import is_output
from .lab import Cell, Lab

LARGEST = 200 * 2**20
LARGEST_DOWNLOAD = 2 * 2**30  # unpacked, for a zip that is not inside another
LARGEST_BESIDE = 10 * 2**20
DEEPEST_ZIP = 4
CLUTTER = ("__MACOSX", "__pycache__", "Thumbs.db", "desktop.ini")


class Unusable(Exception):
    """Says why a file cannot be marked, in words that follow its name."""


@dataclass(eq=False)
class Entry:
    """A file, a folder or a zip. The last two have `children`, which may be none."""

    name: str
    children: list["Entry"] | None = None
    size: int = 0
    source: Callable[[], bytes] = field(default=bytes, repr=False)
    fault: str = ""
    # These two are filled in by `notebook.recognise`.
    notebook: tuple[Lab, list[Cell]] | None = field(default=None, repr=False)
    is_chapter: bool = False

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def is_folder(self) -> bool:
        return self.children is not None and self.suffix != ".zip"

    @property
    def stem(self) -> str:
        return self.name if self.is_folder else PurePosixPath(self.name).stem

    def read(self) -> bytes:
        if self.fault:
            raise Unusable(self.fault)
        check_size(self.size, LARGEST)
        with plain_errors():
            return self.source()

    def walk(self, path: str = "") -> Iterator[tuple[str, "Entry", "Entry"]]:
        """The path of each file below this folder, the file, and the folder that holds it."""
        for child in self.children or []:
            if child.children is None:
                yield path + child.name, child, self
            else:
                yield from child.walk(f"{path}{child.name}/")


@contextlib.contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except Unusable:
        raise
    except Exception as error:  # each way of packing has errors of its own
        if isinstance(error, OSError) and error.filename:
            raise Unusable(f"cannot be read ({error.strerror})") from error
        raise Unusable("is a damaged zip, or needs a password") from error


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise Unusable(f"is too large, at over {limit >> 20} MB")


def readable(name: str) -> str:
    name = unicodedata.normalize("NFC", name.encode(errors="replace").decode())
    return re.sub(r"[\x00-\x1f]", " ", name)


def is_clutter(name: str) -> bool:
    return name.startswith((".", "~$")) or name in CLUTTER


def load(path: Path, above: tuple[Path, ...] = ()) -> Entry:
    name = readable(path.name)
    try:
        with plain_errors():
            if path.is_dir() and path.resolve() not in above:
                inside = [p for p in sorted(path.iterdir()) if not is_clutter(p.name)]
                inside = [p for p in inside if not is_output(p)]
                return Entry(name, [load(p, (*above, path.resolve())) for p in inside])
            if not path.is_file():
                raise Unusable("is a broken link, or no ordinary file")
            if path.suffix.lower() == ".zip":
                return unzip(name, path, depth=1)
            return Entry(name, size=path.stat().st_size, source=path.read_bytes)
    except Unusable as error:
        return Entry(name, fault=str(error))


def unzip(name: str, file: Path | io.BytesIO, depth: int) -> Entry:
    def read(member: zipfile.ZipInfo) -> bytes:
        with zipfile.ZipFile(file if isinstance(file, Path) else io.BytesIO(file.getvalue())) as z:
            return z.read(member)

    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
    check_size(sum(m.file_size for m in members), LARGEST_DOWNLOAD if depth == 1 else LARGEST)
    top = Entry(name, [])
    for member in sorted(members, key=lambda member: member.filename):
        parts = [readable(part) for part in re.split(r"[/\\]", member_name(member))]
        parts = [part for part in parts if part not in ("", ".", "..")]
        if not parts or any(map(is_clutter, parts)):
            continue
        if member.is_dir():
            functools.reduce(subfolder, parts, top)
            continue
        entry = Entry(parts[-1], size=member.file_size, source=functools.partial(read, member))
        if entry.suffix == ".zip" and depth < DEEPEST_ZIP:
            try:
                with plain_errors():
                    entry = unzip(entry.name, io.BytesIO(entry.read()), depth + 1)
            except Unusable as error:
                entry.fault = str(error)
        parent = functools.reduce(subfolder, parts[:-1], top)
        parent.children = [*(parent.children or []), entry]
    return top


def member_name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names into a zip without saying so."""
    if not member.flag_bits & 0x800:
        with contextlib.suppress(UnicodeError):
            return member.filename.encode("cp437").decode()
    return member.filename


def subfolder(parent: Entry, name: str) -> Entry:
    for child in reversed(parent.children or []):
        if child.name == name and child.children is not None:
            return child
    parent.children = [*(parent.children or []), Entry(name, [])]
    return parent.children[-1]


def copy_into(folder: Path, entries: list[Entry], levels: int = 3) -> None:
    """Copy the small files that a notebook may import or read."""
    for entry in entries:
        target = folder / re.sub(r"[:/\\]", "_", entry.name)
        with contextlib.suppress(Unusable, OSError):
            if entry.children is None and entry.size <= LARGEST_BESIDE:
                target.write_bytes(entry.read())
            elif entry.children and levels > 1:
                target.mkdir(exist_ok=True)
                copy_into(target, entry.children, levels - 1)


def decoded(data: bytes) -> str:
    """Text as an editor or a spreadsheet saves it."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeError:
        return data.decode("cp1252", "replace")
