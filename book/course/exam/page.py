"""The paper and its key, as two pages that need no other file."""

import hashlib
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

from . import blends, chain, coupling, maps, mixtures, sampling
from .dice import Dice
from .parts import Part, Question, table

WEEKS = (blends, sampling, mixtures, chain, maps, coupling)
ALL_WEEKS = tuple(range(1, len(WEEKS) + 1))
TITLE = "Stochastic Cellular Automata"
MINUTES_PER_MARK = 1.2
NUMBERS = ("one", "two", "three", "four", "five", "six")
PRIVATE_DIGITS = 15
GUESSABLE = (
    f"This seed has fewer than {PRIVATE_DIGITS} digits, so a student could find it by trying. "
    "Use this paper for practice only."
)

INSTRUCTIONS = """
<p class="field">Name</p><p class="field">Student number</p>
<h3>Instructions</h3>
<ul>
<li>You have <b>{time}</b>. Answer {questions} <b>{marks} marks</b> in all.</li>
<li>You need only a pencil. Books, notes and calculators are not allowed.</li>
<li>Write in the spaces provided. If you need more room, use the last page and say so.</li>
<li>Show your working, and give exact fractions or decimals.</li>
<li>If you are stuck, go on, since most parts can be done without the earlier ones. A slip costs
marks only once.</li>
</ul>
<h3>Conventions</h3>
<ul>
<li>Cells, states, tiles and steps are counted from 0. The start is step 0, unless a question says
otherwise.</li>
<li>A ring is written from left to right, from cell 0. Its last cell touches its first.</li>
<li>All the cells change at the same moment. Given the present configuration, the cells of a
stochastic CA draw their next states independently.</li>
<li>With two states, a blend is written as one number, its share of state 1.</li>
</ul>
"""

MARKING = """
<h3>How to mark</h3>
<ul>
<li>Check that a student's paper has the same code under its title as this key.</li>
<li>Each step's marks stand on its right. Any other correct method earns the same marks.</li>
<li>Accept equal fractions and decimals, whether or not they are in their lowest terms.</li>
<li>Charge for a slip once, and then <em>follow through</em>: give the later marks to work that is
right for the student's own numbers. A probability below 0 or above 1 earns no such mark.</li>
<li>A right number with no working earns only the mark of the step that states it.</li>
<li>Some marks are for arguments that recur from seed to seed. Give them only where the argument
answers the question on this paper.</li>
</ul>
"""


def questions(seed: int) -> list[Question]:
    return [week.question(Dice(seed, f"week {n}")) for n, week in enumerate(WEEKS, 1)]


def instructions(exam: list[Question]) -> str:
    marks = sum(question.marks for question in exam)
    minutes = 5 * round(marks * MINUTES_PER_MARK / 5)
    time = {60: "one hour", 120: "two hours"}.get(minutes, f"{minutes} minutes")
    few = {1: "the question, which carries", 2: "both questions, which carry"}
    which = few.get(len(exam), f"all {NUMBERS[len(exam) - 1]} questions, which carry")
    return INSTRUCTIONS.format(time=time, questions=which, marks=marks)


def pages(seed: int, weeks: Sequence[int] = ALL_WEEKS, title: str = TITLE) -> dict[str, str]:
    """The text of each file, by its name. A week's question does not depend on the other weeks."""
    every = questions(seed)
    exam = [every[week - 1] for week in weeks]
    paper, key = (
        "".join(section(n, week, every[week - 1], solved) for n, week in enumerate(weeks, 1))
        for solved in (False, True)
    )
    # The code comes from the questions, so it tells a student nothing more than they do.
    code = hashlib.sha256(paper.encode()).hexdigest()[:6].upper()
    marks = table(
        "marks",
        ["question", *range(1, len(exam) + 1), "total"],
        ["out of", *(question.marks for question in exam), sum(q.marks for q in exam)],
        ["marks", *[""] * (len(exam) + 1)],
    )
    command = f"make exam SEED={seed}"
    if tuple(weeks) != ALL_WEEKS:
        command += f" WEEKS={','.join(map(str, weeks))}"
    secret = (
        f"<p><b>Confidential.</b> The command `{command}` remakes this key and its "
        "paper, from the same version of the book. Keep the seed private.</p>"
    )
    if len(str(seed)) < PRIVATE_DIGITS:
        secret += f"<p><b>{GUESSABLE}</b></p>"
    spare = "<section><h2>Extra space</h2></section>"
    cover = instructions(exam) + marks
    return {
        "paper.html": document("paper", title, "Examination", code, cover + paper + spare),
        "key.html": document("key", title, "Key and marking scheme", code, secret + MARKING + key),
    }


def section(number: int, week: int, question: Question, solved: bool) -> str:
    reading = f'<p class="note">Week {week}. It draws on {question.reading}.</p>'
    parts = (lettered(f"{number}({x})", part, solved) for x, part in zip("abcdef", question.parts))
    return (
        f'\n<section id="q{number}"><header><h2>{number}. {question.title} '
        f"<small>{question.marks} marks</small></h2>{reading if solved else ''}"
        f"{question.text}</header>{''.join(parts)}</section>"
    )


def lettered(label: str, part: Part, solved: bool) -> str:
    if solved:
        below = "".join(
            f'<div class="step"><div>{text}</div><span class="mark">{marks}</span></div>'
            for marks, text in part.steps
        )
        below += f'<p class="note">{part.note}</p>'
    else:
        below = f'<div class="form" style="padding-bottom: {part.space}mm">{part.form}</div>'
    return (
        f'\n<article><div class="ask"><b>{label}</b><div>{part.text}</div>'
        f'<span class="marks">[{part.marks}]</span></div>{below}</article>'
    )


def document(kind: str, title: str, subtitle: str, code: str, body: str) -> str:
    body = re.sub(r"`(.+?)`", r"<code>\1</code>", body)
    body = re.sub(r"\*(.+?)\*", r"<i>\1</i>", body)
    body = body.replace("'", "’").replace(" − ", "&nbsp;−&nbsp;")
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}: {subtitle}</title>
<style>{style}@page {{ @bottom-left {{ content: "{subtitle}, paper {code}"; }} }}</style></head>
<body class="{kind}"><h1>{escape(title)}</h1>
<p class="subtitle">{subtitle}, paper {code}</p>{body}
</body></html>
"""
