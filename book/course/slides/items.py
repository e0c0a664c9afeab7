"""Find the figures, explorers and statements of the built book by their names."""

import json
import re
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from PIL import Image

from book.common.notebooks import KINDS
from book.common.soup import one, parse

from .source import DeckError


@dataclass
class Item:
    """Something to show. A statement has no `aspect`, and only an explorer has `controls`."""

    html: str
    aspect: float = 0  # width over height
    controls: str = ""
    frames: str = ""
    choices: dict[str, list[str]] = field(default_factory=dict)  # each control's, by its label
    files: dict[str, Path] = field(default_factory=dict)  # by their names in the decks' folder


class Book:
    """The pages of a built site."""

    def __init__(self, site: Path) -> None:
        if not (site / "book/index.html").exists():
            raise DeckError(f"{site} holds no built book; run `make book` first")
        self._site = site
        self._pages: dict[str, Path] = {}
        self._parsed: dict[Path, BeautifulSoup] = {}
        for path in site.glob("book/**/*.html"):
            html = path.read_text(encoding="utf-8")
            for kind, number in re.findall(rf' id="({KINDS.lower()})-([\d-]+)"', html):
                self._pages[f"{kind.title()} {number.replace('-', '.')}"] = path
            if section := re.search(r"<h1>(\d+(?:\.\d+)?)", html):
                for index in range(html.count('<div class="explorer ')):
                    self._pages[f"Explorer {section[1]} {index + 1}"] = path

    def __contains__(self, name: str) -> bool:
        return name in self._pages

    def item(self, name: str) -> Item:
        path = self._pages[name]
        if path not in self._parsed:
            self._parsed[path] = parse(path.read_text(encoding="utf-8"))
        page = self._parsed[path]
        if name.startswith("Explorer"):
            return _explorer(page.select(".explorer")[int(name.split()[2]) - 1], path.parent, name)
        element = one(page, f"#{_slug(name)}")
        if name.startswith("Figure"):
            drawn = self._site / "_frames" / path.relative_to(self._site).with_suffix("")
            return _figure(element, drawn, name)
        return _statement(element)


def _slug(name: str) -> str:
    return re.sub(r"[ .]", "-", name.lower())


def _image(image: Tag, source: str) -> str:
    return f'<img src="{source}" alt="{escape(str(image["alt"]))}">'


def _aspect(path: Path) -> float:
    with Image.open(path) as image:
        return image.width / image.height


def _figure(figure: Tag, folder: Path, name: str) -> Item:
    """The copy of the figure that the build drew for slides."""
    image = one(figure, "img")
    path, target = folder / f"{_slug(name)}.png", f"figures/{_slug(name)}.png"
    if not path.exists():
        raise DeckError(f"the built book lacks the slides' copy of {name}; run `make clean book`")
    html, files = _image(image, target), {target: path}
    if figure.find_parent(class_="tag_animation"):  # the classes are those of `animation.js`
        still = target.replace(".png", "-still.png")
        files[still] = path.with_stem(f"{path.stem}-still")
        html = (
            f'<div class="tag_animation"><div class="cell_output">{html}</div></div>'
            f'<div class="on-paper">{_image(image, still)}</div>'
        )
    return Item(html, _aspect(path), files=files)


def _explorer(explorer: Tag, folder: Path, name: str) -> Item:
    image, frames = one(explorer, "img"), f"frames/{_slug(name)}"
    paths = sorted((folder / str(explorer["data-frames"])).glob("*.png"))
    html = _image(image, f"{frames}/{Path(str(image['src'])).name}")
    files = {f"{frames}/{path.name}": path for path in paths}
    if not files:
        raise DeckError(f"the built book has lost the frames of {name}; run `make clean book`")
    form = one(explorer, "form")
    form["data-prevent-swipe"] = ""  # or reveal.js would take a drag for a turn of the slide
    for button in form.select("button"):
        button["tabindex"] = "-1"  # Tab goes straight to the slider
    choices = {
        str(control["data-label"]): json.loads(str(control["data-texts"]))
        for control in form.select(".control")
    }
    return Item(html, _aspect(paths[0]), str(form), frames, choices, files)


def _statement(box: Tag) -> Item:
    """The statement without its links, its folded parts, or its place in the paper."""
    copy = parse(box.decode_contents())
    for folded in copy.select("details"):
        folded.extract()
    for link in copy.select("a"):
        link.unwrap()
    title = one(copy, ".admonition-title")
    for text in title.find_all(string=True):
        text.replace_with(re.sub(r"; the paper’s [^)]*", "", str(text)))
    return Item(f'<div class="statement {" ".join(box.get_attribute_list("class"))}">{copy}</div>')
