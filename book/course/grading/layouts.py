"""Tell whose each file is, in a plain folder or in the download of a teaching platform.

In a download, the platform's names say. Anywhere else, the student is the first folder of a file's
path that is not skipped. We skip the folders that wrap the whole class, and those that name nobody.
"""

import contextlib
import dataclasses
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import zip_longest
from posixpath import basename, dirname

from .files import Entry, Unusable, decoded

# The name of a student's file or folder. `file` is what the student called the file.
PLATFORMS = {
    "Moodle": r"(?P<name>.*)_(?P<id>\d+)_assignsubmission_[a-z]+(?:_(?P<file>.*))?",
    "Blackboard": r"[^_]*_(?P<id>.+)_attempt_(?P<attempt>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))",
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<attempt>[^-]*\d{4}.*?)"
    r"(?: - (?P<file>.+))?",
    "Canvas": r"(?!week_|lab_)(?P<name>[^\W_A-Z][^\s_A-Z]*)_(?:LATE_)?(?P<id>\d+)_"
    r"(?:\d{3,}_|(?=(?:text|link)\.html$))(?P<file>.+)",
}
# What tells one lab or version from another, and not one person from another.
NOBODY = re.compile(
    r"(?<![^\W\d_])(?:(?:week|labs?|copy|v|version|attempt|try|untitled)[-_ ]*\d{0,2}(?!\d)"
    r"|final|old|new|draft|backup|late|my|of|(?:re)?submissions?|student-pack)(?![^\W\d_])"
    r"|\(\d+\)|\.(?:ipynb|zip)\b.*",
    re.I,
)
RECEIPT = re.compile(r"Name: (?P<name>.+) \((?P<id>[^()]+)\)")


@dataclass(frozen=True)
class Owner:
    name: str
    id: str = ""
    platform: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.id not in ("", self.name) else self.name


@dataclass
class Share:
    """One student's files from one download and attempt, under the names that the student gave."""

    owner: Owner
    place: str
    week: int | None  # the lab that the download mostly holds
    files: list[Entry]
    loose: bool = False


def on_platform(name: str) -> tuple[Owner, dict[str, str]] | None:
    for platform, pattern in PLATFORMS.items():
        if match := re.fullmatch(pattern, name):
            parts = match.groupdict("")
            return Owner(parts.get("name") or parts["id"], parts["id"], platform), parts
    return None


def person(name: str) -> str:
    """What is left of a name that could be a person's. "Lab 2" and "week-1 (1)" leave nothing."""
    return re.sub(r"[\W_]+", "", NOBODY.sub("", name)).casefold()


def names_before_fork(paths: list[str]) -> list[str] | None:
    """The names that all paths share before two of them differ; None if no two ever do."""
    named = [filter(None, map(person, path.split("/"))) for path in paths]
    shared: list[str] = []
    for level in zip_longest(*named):
        names = set(filter(None, level))
        if len(names) > 1:
            return shared
        shared += names
    return None


def lab_paths(entries: list[Entry]) -> list[str]:
    """The paths of the labs in these files and folders. A damaged notebook counts as one."""
    return [
        path
        for path, file, _ in Entry("", entries).walk()
        if file.notebook or (file.suffix == ".ipynb" and not file.is_chapter)
    ]


def lab_folders(entries: list[Entry]) -> list[str]:
    return [dirname(path) for path in lab_paths(entries)]


def is_download(folder: Entry) -> bool:
    """A student's file may have a name like Canvas's by chance, so those need more evidence."""
    on_canvas = set()
    for child in folder.children or []:
        found = on_platform(child.name)
        if found and found[0].platform != "Canvas":
            return True
        if found and not child.is_folder and lab_paths([child]):
            on_canvas.add(found[0])
    return len(on_canvas) >= (2 if person(folder.name) else 1)


def holds_download(folder: Entry) -> bool:
    return is_download(folder) or any(map(holds_download, folder.children or []))


def only_sorts(folder: Entry) -> bool:
    """Whether a folder names nobody, while a folder in it does, as with "Lab 2/ana"."""
    if person(folder.name):
        return False
    return any(person(name) for path in lab_folders([folder]) for name in path.split("/"))


def may_be_several(owner: Owner, shares: list[Share]) -> bool:
    """Whether a folder's notebooks go by two names, neither of which is its owner's."""
    if owner.platform:
        return False
    name, downloads = person(owner.name), [lab_paths(share.files) for share in shares]
    if not name:  # a folder such as "late" gives no reason to think of one person
        return sum(map(len, downloads)) > 1
    for paths in downloads:
        others = [path for path in paths if name not in person(basename(path))]
        if names_before_fork(others) is not None:
            return True
    return False


def shares(folder: Entry, wrappers: list[str], place: str = "") -> Iterator[Share]:
    """`wrappers` has the names of the folders that still lie between this one and the class."""
    children, download = folder.children or [], is_download(folder)
    weeks = Counter(file.notebook[0].week for _, file, _ in folder.walk() if file.notebook)
    week = weeks.most_common(1)[0][0] if weeks else None
    receipts = dict(read_receipts(children))
    for child in children:
        files = list(child.children or []) if child.is_folder else [child]
        inside = f"{place}{child.name}/"
        if download and (found := on_platform(child.name)):
            owner, parts = found
            if parts["file"]:
                files = [dataclasses.replace(child, name=parts["file"])]
            elif owner.platform == "Blackboard":
                files = []  # a receipt
            attempt = f"{parts['attempt']}/" if "attempt" in parts else ""
            yield Share(receipts.get(owner, owner), place + attempt, week, files)
        elif child.children and [person(child.name)] == wrappers[:1]:
            yield from shares(child, wrappers[1:], inside)
        elif holds_download(child) or only_sorts(child):
            yield from shares(child, wrappers, inside)
        elif child.is_folder:
            yield Share(Owner(child.name), place, week, files)
        elif lab_paths([child]) or not download:  # that leaves out a download's index
            name = child.stem if person(child.name) else place + child.stem
            yield Share(Owner(name), place, week, files, loose=True)


def read_receipts(entries: list[Entry]) -> Iterator[tuple[Owner, Owner]]:
    """Blackboard's file names run the assignment into the student's ID, and lack the name."""
    for entry in entries:
        found = on_platform(entry.name)
        if found and found[0].platform == "Blackboard" and not found[1]["file"]:
            with contextlib.suppress(Unusable):
                match = RECEIPT.match(decoded(entry.read()))
                if match and found[0].id.endswith(match["id"]):
                    yield found[0], Owner(match["name"], match["id"], "Blackboard")


def by_student(top: Entry) -> dict[Owner, list[Share]]:
    """Each student's shares, with one share for each place."""
    found: dict[Owner, dict[str, Share]] = {}
    wrappers = names_before_fork(lab_folders(top.children or []))
    for share in shares(Entry("", top.children), wrappers or []):
        kept = found.setdefault(share.owner, {}).setdefault(share.place, share)
        if kept is not share:
            kept.files += share.files
            kept.loose &= share.loose
    return {owner: list(places.values()) for owner, places in found.items()}
