"""Week 6: the ordered decomposition, coupled runs and a perfect sample."""

from fractions import Fraction
from itertools import pairwise, product

from .dice import Dice
from .parts import Part, Question, answer, codes, decimal, given, table
from .rules import PAIRS, SIDES, Table, show, two_parents, views

# Rules with two parents for the perfect sample, with their outputs from 11 down to 00.
STORIES = {
    "1110": "at least one of the two cells that it sees is 1",
    "1000": "both of the cells that it sees are 1",
    "0001": "both of the cells that it sees are 0",
    "0111": "at least one of the two cells that it sees is 0",
}


def question(dice: Dice) -> Question:
    side = dice.pick(SIDES)
    # Entries within 0.45 of one another leave enough noise to prove forgetting.
    lowest = dice.pick(range(1, 11))
    entries = dice.several(range(lowest, lowest + 10), 4)
    rule = {tile: Fraction(n, 20) for tile, n in zip(PAIRS, entries)}
    return Question(
        "The same dice",
        "sections 9.1 and 9.2",
        f"A binary SCA has the table below. {two_parents(side)} In its ordered decomposition, one "
        "number *u* from 0 to 1 picks the component: a tile gives 0 if *u* is below its chance "
        f"of state 0, and otherwise it gives 1.{show('rule', rule, decimal)}",
        [ordered(rule), coupled(dice, rule, side), bound(dice, rule), past(dice, side), why(dice)],
    )


def outputs(rule: Table, tiles: list[str], numbers: list[Fraction]) -> str:
    return "".join("01"[u >= 1 - rule[tile]] for tile, u in zip(tiles, numbers))


def ordered(rule: Table) -> Part:
    ranges = list(pairwise([Fraction(0), *sorted(1 - p for p in rule.values()), Fraction(1)]))
    zeros = ", ".join(decimal(1 - p) for p in rule.values())
    return Part(
        "Find the ordered decomposition. Give each component's weight, and its outputs from `11` "
        "down to `00`.",
        [
            (1, f"The chances of state 0 are {zeros}. These cut the range of *u* into five."),
            (
                2,
                "Each piece names a component, and its length is the weight."
                + table(
                    "ordered",
                    ["*u*", *(f"{decimal(a)} to {decimal(b)}" for a, b in ranges)],
                    ["outputs", *codes(outputs(rule, PAIRS, [a] * 4) for a, _ in ranges)],
                    ["weight", *(decimal(b - a) for a, b in ranges)],
                ),
            ),
        ],
        "Give 1 mark for the outputs and 1 for the weights, in any order.",
        40,
    )


def coupled(dice: Dice, rule: Table, side: str) -> Part:
    while True:
        old, numbers = [dice.ring(6, 3), dice.ring(6, 3)], dice.uniforms(6)
        new = [outputs(rule, views(ring, side), numbers) for ring in old]
        damage = [i for i in range(6) if new[0][i] != new[1][i]]
        if sum(a != b for a, b in zip(*old)) == 2 and len(damage) in (1, 2):
            break
    return Part(
        f"The rings `{given('ring0', old[0])}` and `{given('ring1', old[1])}` are coupled by this "
        "decomposition. Take one step of both with these numbers, and list the damaged cells."
        + table("numbers", ["cell", *range(6)], ["*u*", *map(decimal, numbers)]),
        [
            (
                1,
                f"The cells of `{ring}` see `{' '.join(views(ring, side))}`, and become "
                f"`{answer(f'ring{i}', new[i])}`.",
            )
            for i, ring in enumerate(old)
        ]
        + [
            (
                1,
                f"The damaged cells are: {answer('damage', ', '.join(map(str, damage)))}.",
            )
        ],
        "This part needs only the table. Giving 1 when *u* is below the chance of state 1, as in "
        "section 4.1, costs 1 mark in all. Follow through to the damage.",
        34,
    )


def bound(dice: Dice, rule: Table) -> Part:
    zero, one = 1 - max(rule.values()), min(rule.values())
    factor, steps = 2 * (1 - zero - one), dice.pick((2, 3))
    return Part(
        "Find *κ*, the greatest total weight that the constant rules can have in a decomposition "
        "of this table. For a coupling that gives them this weight, show that a cell is damaged "
        "at step *t* with probability at most (2(1 − *κ*))<sup>*t*</sup>, from any two starts. "
        f"Work out this bound for *t* = {given('t', steps)}, and say what follows as *t* grows.",
        [
            (
                1,
                f"Add the least chance of each state: *κ* = {decimal(zero)} + {decimal(one)} = "
                f"{answer('kappa', decimal(zero + one))}.",
            ),
            (
                1,
                "A damaged cell did not pick a constant rule, and has a damaged parent. So a chain "
                "of *t* such cells leads back from it to the start.",
            ),
            (
                1,
                "There are 2<sup>*t*</sup> chains. The picks along one are independent, so it "
                "avoids the constant rules with chance (1 − *κ*)<sup>*t*</sup>. The chance that "
                "some chain does so is at most the sum.",
            ),
            (
                1,
                f"The bound is {decimal(factor)}<sup>{steps}</sup> = "
                f"{answer('bound', decimal(factor**steps))}. It tends to 0 as *t* grows, so the "
                "SCA forgets its start.",
            ),
        ],
        "An induction on the greatest chance of damage is just as good. Follow through from a "
        "wrong *κ*; a factor of 1 or more would prove nothing.",
        62,
    )


def follow(ring: str, picks: list[str], rule: dict[str, str], side: str) -> list[str]:
    """The configurations that the picks make, with ? for a cell that is unknown."""
    rings = []
    for line in picks:
        cells = []
        for pick, tile in zip(line, views(ring, side)):
            fits = {rule[k] for k in PAIRS if all(a in (b, "?") for a, b in zip(tile, k))}
            cells.append(pick if pick != "G" else fits.pop() if len(fits) == 1 else "?")
        ring = "".join(cells)
        rings.append(ring)
    return rings


def past(dice: Dice, side: str) -> Part:
    story = dice.pick(STORIES)
    rule = dict(zip(PAIRS, story))
    starts = ["".join(cells) for cells in product("01", repeat=4)]
    while True:
        picks = ["".join(dice.several("GGG" + dice.pick("01"), 4)) for _ in range(3)]
        short, long = (follow("????", picks[-back:], rule, side) for back in (2, 3))
        if "?" in long[-1] or len(set(long[-1])) == 1 or "?" not in short[-1]:
            continue
        # The short attempt must fail in truth, and not only by the method of unknown cells.
        if len({follow(start, picks[1:], rule, side)[-1] for start in starts}) > 1:
            break
    lines = ([f"pick that makes step {t}", *line] for t, line in zip(("−2", "−1", "0"), picks))
    return Part(
        "Another SCA, with the same neighbourhood, mixes <em>always 0</em>, <em>always 1</em> and "
        f"a rule G, in which a cell becomes 1 just when {given('story', STORIES[story])}. Its "
        "picks on a ring of four cells are below, with 0 and 1 for the constant rules. Apply "
        "coupling from the past, writing ? for an unknown cell. Start from `????` at step −2, and "
        "then at step −3, and show both attempts. What is the perfect sample?"
        + table("picks", ["cell", *range(4)], *lines),
        [
            (
                1,
                "Under G, a cell is known if its unknown parents cannot change the output.",
            ),
            (
                1,
                f"From step −2, the next steps are `{answer('short', ' '.join(short))}`. Step 0 "
                "is not all known, so we go further back, keeping the picks.",
            ),
            (1, f"From step −3, the next steps are `{answer('long', ' '.join(long))}`."),
            (1, f"No cell is unknown at step 0, so the sample is `{answer('sample', long[-1])}`."),
        ],
        "The first mark is for using this idea, whether or not it is stated. A common error is to "
        "call a cell unknown when its one known parent settles it. The last mark needs the "
        "configuration at step 0.",
        85,
    )


def why(dice: Dice) -> Part:
    text, first, second = dice.pick(
        [
            (
                "Explain why coupling from the past gives a sample of the stationary distribution.",
                "Imagine a run that has been going for ever with these picks. Its configuration at "
                "step 0 has the stationary distribution.",
                "Wherever it was when our attempt began, the picks take it to the one "
                "configuration that we found.",
            ),
            (
                "A friend starts from `????`, runs forwards, and stops as soon as no cell is "
                "unknown. Explain why this need not sample the stationary distribution, and how "
                "coupling from the past avoids the trouble.",
                "The moment of stopping depends on the picks, so it favours the configurations in "
                "which runs tend to meet.",
                "Coupling from the past always reads step 0, which was fixed before any pick was "
                "drawn.",
            ),
            (
                "A cell has the chance *a* of becoming 1 in one run, and *b* &lt; *a* in another. "
                "Show that under any coupling it is damaged with probability at least *a* − *b*, "
                "and that the ordered decomposition achieves this.",
                "It is 1 in the first run with chance *a*, and in both with chance at most *b*. So "
                "it is 1 in the first alone with chance at least *a* − *b*.",
                "Under the ordered decomposition the two differ just when *u* lies between 1 − *a* "
                "and 1 − *b*, which has chance *a* − *b*.",
            ),
        ]
    )
    return Part(text, [(1, first), (1, second)], "Accept the same ideas in other words.", 55)
