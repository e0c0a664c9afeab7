"""Sit each exam from its printed paper, with scalib and brute force, and compare with its key."""

import re
from collections import Counter
from fractions import Fraction
from itertools import product
from math import prod

import numpy as np
import pytest
from bs4 import BeautifulSoup
from pytest import approx

import scalib
from book.course.exam.page import pages

OFFSETS = {"left": (-1, 0), "right": (0, 1)}
ECAS = np.array([scalib.eca(n).table[:, 1] for n in range(256)])
STORIES = {
    "at least one of the two cells that it sees is 1": lambda seen: 1 in seen,
    "at least one of the two cells that it sees is 0": lambda seen: 0 in seen,
    "both of the cells that it sees are 1": lambda seen: 0 not in seen,
    "both of the cells that it sees are 0": lambda seen: 1 not in seen,
}


class Sheet:
    """One question, as it stands on the paper or in the key."""

    def __init__(self, section, attribute):
        self.text = section.get_text(" ")
        self.values = {x[attribute]: x.text for x in section.find_all(attrs={attribute: True})}
        self.tables = {
            x["data-table"]: [[td.text for td in row("td")] for row in x("tr")]
            for x in section("table")
        }

    def __getitem__(self, name):
        return self.values[name]

    def number(self, name):
        return Fraction(self[name])

    def rows(self, name):
        return [[Fraction(x) for x in row] for row in self.tables[name][1:]]

    def chances(self, name="rule"):
        """Each tile's chance of state 1, from tile 0 up."""
        return [Fraction(p) for _, p in sorted(zip(*self.tables[name]))]

    def rule(self, chances=None):
        rows = [[1 - p, p] for p in chances or self.chances()]
        return scalib.Rule(rows, OFFSETS.get(self.values.get("side")))


def close(x):
    return approx(float(x), abs=1e-11)


def digits(word):
    return tuple(map(int, word))


def spell(states):
    return "".join(str(int(x)) for x in states)


def pairs(blends):
    return np.array([[1 - x, x] for x in blends], float)


def next_chances(rule, ring):
    return scalib.cca(rule, ring, 1)[1, :, 1]


def blends(paper, key):
    rule = scalib.eca(int(key["number"]))
    assert list(rule.table[:, 1]) == paper.chances()
    run = scalib.sample(rule, paper["ring"], 2)
    assert [spell(ring) for ring in run[1:]] == [key["step1"], key["step2"]]
    assert len({spell(ring) for ring in run}) == 3
    tiles = list(product(range(int(paper["states"])), repeat=3))
    assert (len(tiles), tiles.index(digits(paper["tile"]))) == (
        int(key["tiles"]),
        int(key["tile"]),
    )
    new = next_chances(rule, pairs(paper.rows("blends")[0]))
    assert [new[0], new[3]] == [close(key.number("cell0")), close(key.number("cell3"))]
    assert 0 < new[0] < 1 and 0 < new[3] < 1
    # With x = 1/101, each number of ones has its own two digits of g(x).
    g = ECAS @ [100 ** (3 - k.bit_count()) for k in range(8)]
    assert (g == g[int(key["number"])]).sum() == int(key["alike"]) > 1
    assert g[int(key["number"])] == np.polyval(digits(key["counts"].split(", ")), 100)


def sampling(paper, key):
    rule, ring = paper.rule(), paper["ring"]
    for t, darts in enumerate(paper.rows("darts"), 1):
        assert not set(darts) & set(paper.chances())
        ring = spell(np.array(darts, float) < next_chances(rule, ring))
        assert ring == key[f"step{t}"]
    step = scalib.exact_distribution(rule, paper["old"], 1)[digits(paper["new"])]
    assert 0 < step == close(key.number("step"))
    start = pairs([0.5 if x == "?" else int(x) for x in paper["start"]])
    child = int(paper["child"])
    parents = [child + offset for offset in OFFSETS[paper["side"]]]
    assert f"cells {parents[0]} and {parents[1]}" in paper.text
    exact = scalib.exact_marginals(rule, start, 2)[:, :, 1]
    assert list(exact[1, parents]) == [close(key.number(f"marginal{i}")) for i in range(2)]
    assert exact[2, child] == close(key.number("truth"))
    assert scalib.cca(rule, start, 2)[2, child, 1] == close(key.number("cca"))
    joint = np.moveaxis(scalib.exact_distribution(rule, start, 1), parents, (0, 1))
    assert joint[1, 1].sum() == close(key.number("both"))
    assert exact[1, parents].prod() == close(key.number("product"))
    assert key["truth"] != key["cca"] and key["both"] != key["product"]
    mended = paper.chances()
    mended[int(paper["mend"], 2)] = key.number("mend")
    rule = paper.rule(mended)
    assert np.allclose(scalib.cca(rule, start, 5), scalib.exact_marginals(rule, start, 5))


def mixtures(paper, key):
    chances = paper.chances()
    matrix = [[1 - p, p] for p in chances]
    for ties in ("lowest", "highest"):
        parts = scalib.decompose(matrix, ties=ties)
        assert list(parts.weights) == [key.number(f"weight{m}") for m in (1, 2, 3, 4)]
        for m, component in enumerate(parts.tables, 1):
            assert spell(component[::-1, 1]) == key[f"outputs{m}"]
            assert list(ECAS[int(key[f"eca{m}"])]) == list(component[:, 1])
    weight = paper.number("weight")
    rules = [scalib.eca(int(paper[name])) for name in ("first", "second")]
    mixed = scalib.mixture(rules, [weight, 1 - weight])
    assert list(mixed.table[:, 1]) == [close(p) for p in key.chances("mix")]
    # The rival's slice leaves nothing negative, and empties an entry.
    left = np.array(matrix)
    left[range(8), digits(paper["rival"][::-1])] -= key.number("room")
    assert left[range(8), digits(paper["rival"][::-1])].min() == 0 < key.number("room")
    end = ["zeros", "ones"].index(paper["end"])
    assert min(row[end] for row in matrix) == key.number("least") > 0
    assert matrix[7 * end][end] == 1
    assert key["outputs1"][::-1][7 * (1 - end)] == str(1 - end)


def chain(paper, key):
    rule, ring = paper.rule(), paper["ring"]
    ones = np.indices((2, 2, 2)).sum(axis=0)
    after = scalib.exact_distribution(rule, ring, 1)
    listed = {digits(word): Fraction(p) for word, p in zip(*key.tables["after"])}
    assert len(listed) == 4 and sum(listed.values()) == 1
    assert all(after[word] == close(p) for word, p in listed.items())
    matrix = key.rows("matrix")
    for start in product((0, 1), repeat=3):
        after = scalib.exact_distribution(rule, spell(start), 1)
        assert [after[ones == n].sum() for n in range(4)] == list(map(close, matrix[sum(start)]))
    assert matrix[1][1] == paper.number("stay")
    two = scalib.exact_distribution(rule, ring, 2)[ones == int(paper["target"])].sum()
    assert two == close(key.number("two"))
    end = ["zeros", "ones"].index(paper["end"])
    fates = [scalib.absorption(rule, r).probabilities[end] for r in ("010", "110", ring)]
    assert fates[:2] == [approx(float(key.number(h)), abs=1e-8) for h in ("h1", "h2")]
    lead = fates[2] - ring.count(str(end)) / 3
    assert abs(lead) > 0.01 and key["verdict"] == ("higher" if lead > 0 else "lower")
    for change in (-0.01, 0.01):
        p = float(key["p"]) + change
        long = paper.rule([p if x == "p" else float(x) for x in paper.tables["long"][1][::-1]])
        assert (next_chances(long, pairs([1e-5] * 3))[0] > 1e-5) == (change > 0)


def maps(paper, key):
    offsets = {"Moore": scalib.moore, "von Neumann": scalib.von_neumann}
    size = len(offsets[paper["shape"]]())
    tiles = list(product((0, 1), repeat=size))
    pool = [t for t in tiles if not t[size // 2] and sum(t) == int(paper["count"])]
    assert (len(tiles), len(pool)) == (int(key["tiles"]), int(key["pool"]))
    both = np.array([paper.tables["earlier"], paper.tables["later"]]).astype(int)
    assert (both[1] >= both[0]).all()
    fit = scalib.fit(
        both,
        offsets=scalib.von_neumann(),
        boundary=0,
        pool=lambda tile: "built" if tile[2] else min(sum(tile), 2),
    )
    for tile, (cells, built, rate) in zip((0, 1, 3), zip(*key.rows("fit")), strict=True):
        assert list(fit.counts[tile]) == [cells - built, built]
        assert 0 < fit.rule.table[tile, 1] == close(rate) and rate < 1
    chances, built, stayed = paper.rows("forecast")
    cells = [
        (p, s) for s in (0, 1) for p, n in zip(chances, (stayed, built)[s]) for _ in range(int(n))
    ]
    assert len(cells) == 100
    score = sum((p - s) ** 2 + ((1 - p) - (1 - s)) ** 2 for p, s in cells) / 100
    rival = Fraction(sum(2 * s for _, s in cells), 100)
    assert key.number("score") == score != rival == key.number("rival")
    assert key["winner"] == ("the model" if score < rival else "its rival")
    n, k, p = int(paper["cells"]), int(paper["built"]), np.arange(101) / 100
    for loss in (k * (1 - p) ** 2 + (n - k) * p**2, -(p**k) * (1 - p) ** (n - k)):
        assert p[loss.argmin()] == close(key.number("best"))


def coupling(paper, key):
    chances, offsets = paper.chances(), OFFSETS[paper["side"]]
    parts = scalib.decompose([[1 - p, p] for p in chances], method="ordered")
    _, outputs, weights = key.tables["ordered"]
    assert list(parts.weights) == list(map(Fraction, weights))
    assert [spell(component[::-1, 1]) for component in parts.tables] == outputs
    rules = [scalib.Rule(component, offsets) for component in parts.tables]
    edges = np.cumsum(parts.weights)
    numbers = paper.rows("numbers")[0]
    assert not set(numbers) & set(edges)
    new = []
    for name in ("ring0", "ring1"):
        results = [next_chances(rule, paper[name]) for rule in rules]
        new.append(spell(results[sum(edges < u)][i] for i, u in enumerate(numbers)))
        assert new[-1] == key[name]
    assert key["damage"].split(", ") == [str(i) for i in range(6) if new[0][i] != new[1][i]]
    kappa = parts.weights[0] + parts.weights[-1]
    assert (outputs[0], outputs[-1], kappa) == ("0000", "1111", key.number("kappa"))
    assert key.number("bound") == (2 * (1 - kappa)) ** int(paper["t"]) < 1
    story, picks = STORIES[paper["story"]], paper.tables["picks"][1:]
    for name, back in (("short", 2), ("long", 3)):
        rings = set(product((0, 1), repeat=4))
        for line, shown in zip(picks[-back:], key[name].split(), strict=True):
            rings = {
                tuple(
                    int(story([ring[(i + d) % 4] for d in offsets]) if pick == "G" else pick)
                    for i, pick in enumerate(line)
                )
                for ring in rings
            }
            # Following every start must give just what following the unknown cells gives.
            assert shown == "".join("?" if len(set(c)) > 1 else str(c[0]) for c in zip(*rings))
        assert (len(rings) == 1) == (name == "long")
    assert spell(*rings) == key["sample"]


def arithmetic(section):
    """Every printed sum of products is right, and the numbers and the work are small."""
    number = r"\d+(?:[./]\d+)?"
    text = " ; ".join(step.div.get_text(" ") for step in section.select(".step"))
    text = re.sub(r"\s+", " ", text)
    for left, right in re.findall(rf"((?:{number} [×+] )+{number}) = ({number})", text):
        terms = (prod(map(Fraction, term.split(" × "))) for term in left.split(" + "))
        assert sum(terms) == Fraction(right), left
    assert all(int(d) <= 144 for d in re.findall(r"\d/(\d+)", text))
    assert not re.search(r"\.\d{4}", text)
    assert len(re.findall(r"\d [×+] \d", text)) <= 32


def sit(seed):
    paper, key = (BeautifulSoup(text, "html.parser")("section") for text in pages(seed).values())
    for n, check in enumerate((blends, sampling, mixtures, chain, maps, coupling)):
        check(Sheet(paper[n], "data-given"), Sheet(key[n], "data-answer"))
        arithmetic(key[n])
        asked = [int(x.text.strip("[]")) for x in paper[n].select(".marks")]
        earned = [sum(int(x.text) for x in part.select(".mark")) for part in key[n]("article")]
        assert asked == earned and sum(asked) == (16, 18, 17, 17, 16, 16)[n]
    return key


@pytest.mark.parametrize("seed", [*range(4), 7**20])
def test_the_key_answers_the_paper(seed):
    sit(seed)


@pytest.mark.slow
def test_two_hundred_keys_are_right_and_their_numbers_vary():
    answers = Counter()
    for seed in range(10**15, 10**15 + 200):
        for n, section in enumerate(sit(seed)):
            answers.update((n, *item) for item in Sheet(section, "data-answer").values.items())
    likeliest = {}
    for (n, name, _), count in answers.most_common():
        likeliest.setdefault((n, name), count / 200)
    assert np.mean(list(likeliest.values())) < 0.25
