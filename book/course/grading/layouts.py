"""Tell whose each file is, in a plain folder or in the download of a teaching platform."""

import contextlib
import dataclasses
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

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
# What tells one version of a lab from another, and not one person from another.
VERSION = re.compile(
    r"(?<![^\W\d_])(?:(?:week|lab|copy|v|version|attempt|try|untitled)[-_ ]*\d{0,2}(?!\d)"
    r"|final|old|new|draft|backup)(?![^\W\d_])|\(\d+\)",
    re.I,
)
RECEIPT = re.compile(r"Name: (?P<name>.+) \((?P<id>[^()]+)\)")
DAMAGED = 0  # in place of the week of a notebook that cannot be read
SEVERAL = 3  # under so many names, copies of one lab are never one student's versions
LabsIn = Callable[[Entry], set[int]]  # the weeks of the labs in a file or folder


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


def person(entry: Entry) -> str:
    """What is left of a name that could be a person's."""
    return re.sub(r"[\W_]+", "", VERSION.sub("", entry.stem)).casefold()


def crowd(entries: list[Entry], labs_in: LabsIn) -> int:
    """The greatest number of names under which one lab may occur."""
    weeks = {week for entry in entries for week in labs_in(entry)}
    groups = ({person(e) for e in entries if labs_in(e) & {week, DAMAGED}} for week in weeks)
    return max((len(names - {""}) for names in groups), default=0)


def is_download(folder: Entry, labs_in: LabsIn) -> bool:
    """A picture or a folder may have a name like Canvas's by chance, so those do not count."""
    for child in folder.children or []:
        if found := on_platform(child.name):
            is_lab = not child.is_folder and labs_in(child)
            if found[0].platform != "Canvas" or (
                is_lab and not holds_a_class(child, False, labs_in)
            ):
                return True
    return False


def is_alone(entry: Entry, folder: Entry, labs_in: LabsIn) -> bool:
    """A zip that stands beside its unpacked folder, or beside a stray file, is still alone."""
    rivals = [child for child in folder.children or [] if child.is_folder or labs_in(child)]
    return all(person(rival) == person(entry) for rival in rivals)


def holds_a_class(folder: Entry, alone: bool, labs_in: LabsIn) -> bool:
    """A folder that is alone needs less evidence, since a class of one is unusual."""
    inner = [child for child in folder.children or [] if child.children and labs_in(child)]
    if is_download(folder, labs_in) or crowd(inner, labs_in) >= SEVERAL:
        return True
    names = {person(child) for child in inner} - {""}
    if alone and (len(names) > 1 or crowd(folder.children or [], labs_in) > 1):
        return True
    if alone and names and not person(folder):  # as in "Lab 2/ana"
        return True
    return any(
        holds_a_class(child, alone and is_alone(child, folder, labs_in), labs_in)
        for child in folder.children or []
        if child.children
    )


def shares(folder: Entry, labs_in: LabsIn, place: str = "") -> Iterator[Share]:
    children, download = folder.children or [], is_download(folder, labs_in)
    weeks = Counter(week for child in children for week in labs_in(child) - {DAMAGED})
    week = weeks.most_common(1)[0][0] if weeks else None
    receipts = dict(read_receipts(children))
    for child in children:
        files = list(child.children or []) if child.is_folder else [child]
        if download and (found := on_platform(child.name)):
            owner, parts = found
            if parts["file"]:
                files = [dataclasses.replace(child, name=parts["file"])]
            elif owner.platform == "Blackboard":
                files = []  # a receipt
            attempt = f"{parts['attempt']}/" if "attempt" in parts else ""
            yield Share(receipts.get(owner, owner), place + attempt, week, files)
        elif holds_a_class(child, not person(child) or is_alone(child, folder, labs_in), labs_in):
            yield from shares(child, labs_in, f"{place}{child.name}/")
        elif child.is_folder or labs_in(child) or not download:  # that leaves out an index
            name = child.stem if person(child) else place + child.stem
            yield Share(Owner(name), place, week, files, loose=not child.is_folder)


def read_receipts(entries: list[Entry]) -> Iterator[tuple[Owner, Owner]]:
    """Blackboard's file names run the assignment into the student's ID, and lack the name."""
    for entry in entries:
        found = on_platform(entry.name)
        if found and found[0].platform == "Blackboard" and not found[1]["file"]:
            with contextlib.suppress(Unusable):
                match = RECEIPT.match(decoded(entry.read()))
                if match and found[0].id.endswith(match["id"]):
                    yield found[0], Owner(match["name"], match["id"], "Blackboard")


def by_student(top: Entry, labs_in: LabsIn) -> dict[Owner, list[Share]]:
    """Each student's shares, with one share for each place."""
    found: dict[Owner, dict[str, Share]] = {}
    for share in shares(top, labs_in):
        kept = found.setdefault(share.owner, {}).setdefault(share.place, share)
        if kept is not share:
            kept.files += share.files
            kept.loose &= share.loose
    return {owner: list(places.values()) for owner, places in found.items()}
