"""Arrange one slide: its text, and its pictures beside or below it."""

import re
from html import escape
from math import ceil

from . import text
from .items import Book, Item
from .source import ON_PAPER, REFERENCE, DeckError, Slide

# In pixels, as in deck.css: the room under a title, a picture beside text, and a line of text.
WIDTH, HEIGHT, BESIDE, LINE = 1168, 550, 812, 42
TALL = 684  # the height of a picture that has the title beside it too
LETTERS_IN_LINE = 88

OWN_PICTURE = re.compile(r"<p>(<img [^>]*>)</p>")
OWN_ASPECT = 1.5  # the shape of the room that it is fitted into


def shown_items(slide: Slide, book: Book) -> dict[str, Item]:
    """The items that the slide shows, once all that it names are known to exist."""
    for name in [*slide.shown, *slide.mentioned]:
        if name not in book:
            raise DeckError(
                f"{slide.place} ({slide.title}): the built book has no {name}. "
                "Correct the name, or run `make book` if the item is new."
            )
    return {name: book.item(name) for name in slide.shown}


def _arrangement(words: str, aspect: float, explorer: bool) -> str:
    """Whichever arrangement is likely to leave pictures of this total ``aspect`` the largest."""
    if not aspect:
        return "plain"
    beside = "beside tall" if HEIGHT * aspect < BESIDE else "beside"
    if explorer:
        return beside
    lines = re.sub(r"</(p|li|tr)>", "\0", words.replace("\n", "")).split("\0")
    lengths = [len(re.sub(r"<[^>]*>|\\[a-z]+", "", line)) for line in lines]
    rows = sum(ceil(length / LETTERS_IN_LINE) + 0.4 for length in lengths if length)
    below = min(WIDTH, (HEIGHT - LINE * (rows + words.count(r"\["))) * aspect)
    too_wide = "statement" in words  # for the narrow column
    return "below" if too_wide or below >= min(BESIDE, TALL * aspect) else beside


def _printed(slide: Slide, explorer: Item) -> tuple[str, str]:
    """What stands on paper for an explorer's controls, and for its picture."""
    if not (line := ON_PAPER.search(slide.body)):
        return "", ""
    settings, frame = [setting.strip() for setting in line[1].split(";")], 0
    if len(settings) != len(explorer.choices):
        raise DeckError(f"{slide.place}: on paper, give ({'; '.join(explorer.choices)})")
    for (label, choices), setting in zip(explorer.choices.items(), settings):
        if setting not in choices:
            raise DeckError(f"{slide.place}: on paper, set {label} to one of {'; '.join(choices)}")
        frame = frame * len(choices) + choices.index(setting)
    named = escape("; ".join(map(": ".join, zip(explorer.choices, settings))))
    return (
        f'<blockquote class="on-paper">{text.block(line[2])}</blockquote>',
        f'<div class="on-paper"><img src="{explorer.frames}/{frame}.png" alt="{named}"></div>',
    )


def _mark_answer(slide: Slide, words: str) -> str:
    """Tie the option that a vote's answer names to the step that shows the answer."""
    for step, part in enumerate(slide.steps[1:], 1):
        if slide.activity == "Vote" and (answer := re.match(r"\s*\*\*([A-F])[.,:*]", part)):
            option = f'<li class="option"><b>{answer[1]}</b>'
            tick = f'<span class="tick fragment" data-fragment-index="{step}">Right</span>'
            return words.replace(option, option + tick)
    return words


def _body(slide: Slide, items: dict[str, Item], key: str) -> str:
    words, pictures, explorer = "", "", ""
    aspects = []
    for step, part in enumerate(slide.steps):
        held = f' fragment" data-fragment-index="{step}' if step else ""
        html = ""
        for index, piece in enumerate(REFERENCE.split(part)):
            if index % 2 == 0 and slide.dark:  # which keeps a picture of its own among the words
                html, shown = html + text.block(piece), []
            elif index % 2 == 0:
                block = text.block(piece)
                html += OWN_PICTURE.sub("", block)
                shown = [Item(image, OWN_ASPECT) for image in OWN_PICTURE.findall(block)]
            elif items[piece].aspect:
                shown = [items[piece]]
            else:
                html, shown = html + items[piece].html, []
            for item in shown:
                still = ""
                if item.controls:  # the names of fields must differ from slide to slide
                    answer, still = _printed(slide, item)
                    html += answer + item.controls.replace('="explorer-', f'="{key}-explorer-')
                    html += '<p role="status"></p>'
                    explorer = f' explorer" data-frames="{item.frames}'
                share = f'style="flex-grow:{100 * item.aspect:.0f}"'
                pictures += f'<div {share} class="picture{held}">{item.html}{still}</div>'
                aspects.append(item.aspect)
        words += f'<div class="step{held}">{html}</div>' if html.strip() else ""
    if explorer and len(aspects) > 1:
        raise DeckError(f"{slide.place}: an explorer cannot share a slide with another picture")
    arrangement = _arrangement(words, sum(aspects), bool(explorer))
    words = f'<div class="words">{_mark_answer(slide, words)}</div>' if words else ""
    pictures = f'<div class="pictures">{pictures}</div>' if pictures else ""
    return f'<div class="body {arrangement}{explorer}">{words}{pictures}</div>'


def section(slide: Slide, items: dict[str, Item], number: int, start: int) -> str:
    """The slide with this number, which is due ``start`` minutes into the lecture."""
    pictures = [name for name, item in items.items() if item.aspect]
    title, kind = text.inline(slide.title), slide.activity.lower()
    if kind:
        rest = slide.title.partition(":")[2].strip()
        title = f'<span class="badge">{slide.activity}</span> '
        title += text.inline(rest[:1].upper() + rest[1:])
    elif slide.dark and not items:
        kind = "dark opening" if number == 1 else "dark"
    heading = "h1" if number == 1 else "h2"
    credit = re.sub(r"Explorer (\S+) \d+", r"Explorer from section \1", ", ".join(pictures))
    credit = re.sub(r"section (\d+)$", r"chapter \1", credit)
    label = f"Optional · {number}" if slide.optional else number
    return (
        f'<section class="{kind}" data-timing="{60 * slide.planned}"><div class="sheet">'
        f"<{heading}>{title}</{heading}>{_body(slide, items, f'slide-{number}')}"
        f"<footer><span>{credit}</span><span>{label}</span></footer></div>"
        f'<aside class="notes"><p><b>{timing(slide, start)}</b></p>{text.block(slide.notes)}'
        "</aside></section>\n"
    )


def timing(slide: Slide, start: int) -> str:
    if slide.optional:
        return f"Optional: {slide.minutes} min more, from minute {start}"
    return f"{slide.minutes} min, from minute {start} to {start + slide.minutes}"
