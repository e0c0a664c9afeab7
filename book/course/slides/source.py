"""Read a written deck.

A line `---` parts the slides. A slide is a title, some Markdown, a line `Notes (3 min):` and the
speaker's notes. The title `# Title` makes a dark slide, such as the opening or the break, and
`## Title` an ordinary one. A title that starts `Vote:` or `Pairs:` is marked as work for the class,
and a vote's options are a list `- A. ...`; an answer that starts `**B.**` marks that option. With
`Notes (3 min, optional):` a slide is labelled so, and left out of the timings. In the Markdown:

- a line `{{Figure 4.1.2}}`, `{{Definition 3.1.1}}` or the like shows that item of the built book;
- a line `{{Explorer 4.2 1}}` shows the first explorer of section 4.2;
- a line `On paper (moss; 1000): ...` gives that explorer's settings in a printed deck, in the order
  of its controls, and the answer that is printed in their place;
- a line `![Alt text](wall.jpg)` shows your own picture, whose path starts from this folder;
- a line `...` holds back the rest of the slide until the next key;
- `[[0110]]` or `[[0 ½ 0.9 ?]]` draws a row of cells.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from book.common.notebooks import KINDS

FOLDER = Path(__file__).parent
REFERENCE = re.compile(r"^\{\{(.*)\}\}[ \t]*$", re.M)
NUMBER = r"\d+(?:\.\d+)+"
MENTION = re.compile(rf"\b({KINDS})s?\s+({NUMBER}(?:(?:,|\s+and|\s+or|\s+to)\s+{NUMBER})*)")
NOTES = r"^Notes \((\d+) min(, optional)?\):"
SLIDE = re.compile(rf"(##?) ([^\n]+)\n(.*?){NOTES}(.*)", re.S | re.M)
ON_PAPER = re.compile(r"^On paper \((.*?)\):(.*)$", re.M)


class DeckError(ValueError):
    """A mistake in a written deck."""


@dataclass(frozen=True)
class Slide:
    place: str  # such as "week-1.md, slide 3", for error messages
    title: str
    dark: bool
    body: str
    minutes: int
    notes: str
    optional: bool = False

    @property
    def planned(self) -> int:
        """The minutes that the lecture's timings allow for the slide."""
        return 0 if self.optional else self.minutes

    @property
    def steps(self) -> list[str]:
        """What the screen shows at first, and then after each key."""
        return re.split(r"^\.\.\.[ \t]*$", ON_PAPER.sub("", self.body), flags=re.M)

    @property
    def activity(self) -> str:
        """`Vote`, `Pairs` or nothing."""
        label, colon, _ = self.title.partition(":")
        return label if colon and label in ("Vote", "Pairs") else ""

    @property
    def shown(self) -> list[str]:
        """The names of the book's items that the slide shows."""
        return REFERENCE.findall(self.body)

    @property
    def mentioned(self) -> list[str]:
        """The names of the numbered items in the slide's text and notes."""
        found = MENTION.findall(f"{self.title}\n{self.body}\n{self.notes}")
        return [f"{kind} {n}" for kind, numbers in found for n in re.findall(NUMBER, numbers)]


def weeks() -> list[int]:
    """The weeks that have a written deck."""
    return sorted(int(path.stem.removeprefix("week-")) for path in FOLDER.glob("week-[0-9].md"))


def read(week: int) -> list[Slide]:
    path = FOLDER / f"week-{week}.md"
    if not path.exists():
        raise DeckError(f"there is no {path.name}; the weeks are {weeks()}")
    return parse(path.read_text(encoding="utf-8"), path.name)


def parse(text: str, name: str) -> list[Slide]:
    slides = []
    for number, part in enumerate(re.split(r"^---[ \t]*$", text, flags=re.M), 1):
        place = f"{name}, slide {number}"
        if not (match := SLIDE.fullmatch(part.strip())):
            raise DeckError(f"{place}: start with `## Title`, and end with `Notes (3 min): ...`")
        level, title, body, minutes, optional, notes = match.groups()
        if re.search(NOTES, notes, re.M):
            raise DeckError(f"{place}: it has two sets of notes; is a line `---` missing?")
        if re.search(r"\{\{\s*[A-Za-z]+ \d", REFERENCE.sub("", body)):
            raise DeckError(f"{place}: put each {{{{...}}}} on a line of its own")
        body, notes = body.strip(), notes.strip()
        slides.append(Slide(place, title, level == "#", body, int(minutes), notes, bool(optional)))
    return slides
