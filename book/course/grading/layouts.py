"""Tell whose each file is, in a plain folder or in the download of a teaching platform."""

import contextlib
import dataclasses
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .files import Entry, Unusable, subfolder

# The name of a student's file or folder. `file` is what the student called the file.
PLATFORMS = {
    "Moodle": r"(?P<name>.*)_(?P<id>\d+)_assignsubmission_[a-z]+(?:_(?P<file>.*))?",
    "Blackboard": r"[^_]*_(?P<id>.+)_attempt_(?P<attempt>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<file>.+))",
    "Brightspace": r"(?P<id>\d+)-\d+ - (?P<name>.+?) - (?P<attempt>[^-]*\d{4}.*?)"
    r"(?: - (?P<file>.+))?",
    "Canvas": r"(?!(?i:week|lab)_)(?P<name>[\w-]+?)_(?:LATE_)?(?P<id>\d+)_"
    r"(?:\d+_|(?=(?:text|link)\.html$))(?P<file>.+)",
}
# What tells one version of a lab from another, and not one person from another.
VERSION = re.compile(
    r"(?<![^\W\d_])(?:(?:week|lab|copy|v|version|attempt|try|untitled)[-_ ]*\d{0,2}(?!\d)"
    r"|final|old|new|draft|backup)(?![^\W\d_])|\(\d+\)",
    re.I,
)
RECEIPT = re.compile(r"Name: (?P<name>.+) \((?P<id>[^()]+)\)")
LOOSE = "Loose in the top folder, so the student is named after the file."
CROWDED = (
    "it holds one lab under three or more names, which may be different students'. If they are, "
    "give each a folder in the top folder. If not, keep only one or two."
)
LabsIn = Callable[[Entry], set[int]]  # the weeks of the labs in a file or folder


@dataclass(frozen=True)
class Owner:
    name: str
    id: str = ""
    platform: str = ""

    @property
    def label(self) -> str:
        return f"{self.name} ({self.id})" if self.id not in ("", self.name) else self.name


def on_platform(name: str) -> tuple[Owner, dict[str, str]] | None:
    for platform, pattern in PLATFORMS.items():
        if match := re.fullmatch(pattern, name):
            parts = match.groupdict("")
            return Owner(parts.get("name") or parts["id"], parts["id"], platform), parts
    return None


def person(entry: Entry) -> str:
    """What is left of a name that could be a person's."""
    return re.sub(r"[\W_]+", "", VERSION.sub("", entry.stem)).casefold()


def crowd(folder: Entry, labs_in: LabsIn) -> int:
    """The greatest number of names, directly in this folder, under which one lab occurs."""
    names = defaultdict(set)
    for child in folder.children or []:
        for week in labs_in(child):
            names[week].add(person(child))
    return max((len(its - {""}) for its in names.values()), default=0)


def is_alone(entry: Entry, folder: Entry, labs_in: LabsIn) -> bool:
    """A zip that stands beside its unpacked folder, or beside a stray file, is still alone."""
    rivals = [
        child for child in folder.children or [] if child.children is not None or labs_in(child)
    ]
    return all(person(rival) == person(entry) for rival in rivals)


def holds_a_class(folder: Entry, alone: bool, labs_in: LabsIn) -> bool:
    children = folder.children or []
    owners = {found[0] for child in children if (found := on_platform(child.name))}
    if len(owners) > 1 or (alone and (owners or crowd(folder, labs_in) > 1)):
        return True
    return any(
        holds_a_class(child, alone and is_alone(child, folder, labs_in), labs_in)
        for child in children
        if child.children
    )


def shares(folder: Entry, labs_in: LabsIn) -> Iterator[tuple[Owner, Entry, str]]:
    """Each file or folder that is one student's, with its owner and the attempt that it is of."""
    children = folder.children or []
    is_download = any(on_platform(child.name) for child in children)
    stems = [child.stem for child in children]
    for child in children:
        alone = not person(child) or is_alone(child, folder, labs_in)
        if found := on_platform(child.name):
            owner, parts = found
            if owner.platform == "Blackboard" and not parts["file"]:
                yield owner, dataclasses.replace(child, name=""), ""  # a receipt
            elif parts["file"]:
                yield (
                    owner,
                    dataclasses.replace(child, name=parts["file"]),
                    parts.get("attempt", ""),
                )
            else:
                yield owner, dataclasses.replace(child, name=""), parts.get("attempt", "")
        elif child.children and holds_a_class(child, alone, labs_in):
            yield from shares(child, labs_in)
        elif (
            child.children is not None
            or labs_in(child)
            or child.suffix == ".ipynb"
            or not is_download
        ):
            name = child.stem if stems.count(child.stem) == 1 else child.name
            is_folder = child.children is not None and child.suffix != ".zip"
            yield Owner(name), dataclasses.replace(child, name="") if is_folder else child, ""


def by_student(top: Entry, labs_in: LabsIn) -> list[tuple[Owner, Entry]]:
    """A folder for each student, with the files under the names that the student gave them."""
    folders: dict[Owner, Entry] = {}
    receipts: dict[Owner, Owner] = {}
    for owner, entry, attempt in shares(top, labs_in):
        folder = folders.setdefault(owner, Entry(owner.name, []))
        if attempt:
            folder = subfolder(folder, attempt)
        if entry.name:
            folder.children = [*(folder.children or []), entry]
        elif entry.children is not None:
            folder.children = [*(folder.children or []), *entry.children]
        elif entry.fault:
            folder.children = [
                *(folder.children or []),
                dataclasses.replace(entry, name=owner.name),
            ]
        else:
            receipts[owner] = named_by_receipt(owner, entry)
    return [(receipts.get(owner, owner), folder) for owner, folder in folders.items()]


def named_by_receipt(owner: Owner, receipt: Entry) -> Owner:
    with contextlib.suppress(Unusable):
        match = RECEIPT.match(receipt.read().decode("utf-8-sig", "replace"))
        if match and owner.id.endswith(match["id"]):
            return Owner(match["name"], match["id"], owner.platform)
    return owner


def is_loose(owner: Owner, folder: Entry) -> bool:
    names = [(child.name, child.stem) for child in folder.children or []]
    return not owner.platform and len(names) == 1 and owner.name in names[0]
