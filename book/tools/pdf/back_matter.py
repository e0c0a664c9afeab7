"""Paper cannot fold, so the PDF moves hints, replies and solutions to its back pages."""

from html import escape

from bs4 import Tag

from book.common.soup import one, parse

SOLUTION = "Solution to "


def page_number(anchor: str) -> str:
    """A place for the number of the page on which ``anchor`` lands."""
    return f'<span data-page="{anchor}">000</span>'


def _pointer(what: str, anchor: str) -> Tag:
    return parse(f' <a class="pointer" href="#{anchor}">{what} on page {page_number(anchor)}</a>')


def _section(page: Tag, kind: str, parts: list[str]) -> str:
    if not parts:
        return ""
    heading = f"<h2>{escape(one(page, 'h1').get_text())}</h2>"
    return f'<section id="{kind}--{page["id"]}">{heading}{"".join(parts)}</section>'


def take_solutions(page: Tag) -> str:
    """Remove the page's solutions and return them, leaving links between each and its exercise."""
    taken = []
    for title in page.select(".dropdown-title"):
        if not title.get_text().startswith(SOLUTION):
            continue
        label = title.get_text().removeprefix(SOLUTION).lower().replace(" ", "-").replace(".", "-")
        exercise, solution = one(page, f"[id$='--{label}']"), title.parent
        assert solution is not None
        there, back = f"solution-{label}", str(exercise["id"])
        solution.attrs = {"class": "solution", "id": there}
        one(exercise, ".admonition-title").append(_pointer("Solution", there))
        title.append(_pointer("Exercise", back))
        taken.append(str(solution.extract()))
    return _section(page, "solutions", taken)


def take_replies_and_hints(page: Tag) -> str:
    """Remove the page's replies, other answers and hints, and return them in their order."""
    taken = []
    loose_answer = ".answer:not(.sca-question *, .sca-exercise *)"
    for box in page.select(f".sca-question, .sca-exercise:has(.dropdown), {loose_answer}"):
        if "sca-question" in box["class"]:
            taken.append(_take_replies(box))
        elif "sca-exercise" in box["class"]:
            taken.append(_take_hint(box))
        else:
            taken.append(_take_answer(box, f"{page['id']}--answer-{len(taken)}"))
    return _section(page, "hints", taken)


def _at_the_back(box: Tag, kind: str, title: str, body: str) -> str:
    """What the back pages hold for a question or an exercise: "Hint for Exercise 2.3", say."""
    word, number = one(box, ".admonition-title").get_text().split()[:2]
    heading = (
        f'<p class="dropdown-title">{title} {word} {number}{_pointer(word, str(box["id"]))}</p>'
    )
    return f'<div class="{kind}" id="{kind}-{box["id"]}">{heading}{body}</div>'


def _take_replies(question: Tag) -> str:
    replies = []
    for reply in question.select(".dropdown"):
        option = one(reply, ".dropdown-title").extract()
        option["class"] = "option"
        reply.replace_with(option)
        one(reply, "p").insert(0, option.get_text().split()[0] + " ")
        replies.append(reply.decode_contents())
    html = _at_the_back(question, "replies", "Replies to", "".join(replies))
    one(question, ".admonition-title").append(_pointer("Replies", f"replies-{question['id']}"))
    return html


def _take_answer(answer: Tag, anchor: str) -> str:
    """Such as "What happens" under an explorer. Its title stays behind, and says where it went."""
    title, there = one(answer, ".dropdown-title"), f"reply-{anchor}"
    topic = answer.find_previous(["h1", "h2", "h3"])
    assert topic is not None
    left = parse(f'<p class="dropdown-title moved" id="{anchor}">{title.decode_contents()}</p>')
    one(left, "p").append(_pointer("Reply", there))
    title.insert(0, f"{topic.get_text()}: ")
    title.append(_pointer("Question", anchor))
    answer.attrs = {"class": "reply", "id": there}
    return str(answer.replace_with(left))


def _take_hint(exercise: Tag) -> str:
    hint = one(exercise, ".dropdown").extract()
    one(hint, ".dropdown-title").extract()
    html = _at_the_back(exercise, "hint", "Hint for", hint.decode_contents())
    one(exercise, ".admonition-title").append(_pointer("Hint", f"hint-{exercise['id']}"))
    return html
