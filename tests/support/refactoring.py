"""Applies every refactoring that is offered at random places, and compares what the program then prints.

`python -m tests.support.refactoring FIRST_SEED APPLICATIONS` runs a campaign, and prints the counts of each kind.
"""

import difflib
import functools
import gc
import itertools
import random
import sys
from collections import Counter
from pathlib import Path

from cix.driver.errors import BuildError
from cix.driver.executable import link
from cix.driver.inputs import Inputs
from cix.execution.running import Run
from cix.ide.core.bodies import body_of
from cix.ide.refactor.catalog import REFACTORINGS, carry_out, offers
from cix.ide.refactor.drafts import Refused
from cix.source.steps import finish
from cix.syntax import tree
from cix.syntax.formatting.formatter import format_text
from cix.syntax.lexing.comments import comments_between
from cix.syntax.lexing.lexer import lex
from cix.targets.machine import MemoryConsole
from cix.workspace.settings import Settings
from tests.support.projects import Project, path_of
from tests.support.random_programs import generate
from tests.support.random_snippets import PRELUDE, random_snippet

EXAMPLES = Path(__file__).parents[2] / "examples"
# The input and the settings of those that run briefly, and without devices.
SESSIONS = {
    "tour": ("", {}),
    "calculator": ("r = 2.5\nr * (r - 1) / 4\n-r + 2\n1 +\nsqrt(4)\nx\n\n", {}),
    "minesweeper": ("luck\ne5\n!a1\nj1\nquit\n", {}),
    "pi": ("", {"DIGITS": "12"}),
}


class Subject:
    """A program, and what it printed at first. It runs with the memory checks, which notice a pointer that dangles."""

    def __init__(self, files, stdin="", defines=None, target="ironarc"):
        self.project = Project("".join(f"//- {name}\n{text}" for name, text in files.items()), defines=defines or {})
        self.names, self.stdin = list(files), stdin
        self.inputs, self.settings = Inputs(self.project.workspace), Settings(target=target, optimize=False)
        self.expected = self.behaviour()

    def texts(self):
        return {name: self.project.text(name) for name in self.names}

    def restore(self, texts):
        for name, text in texts.items():
            if self.project.text(name) != text:
                self.project.workspace.edit(path_of(name), 0, 0, sys.maxsize, 0, text)

    def behaviour(self):
        console = MemoryConsole(self.stdin)
        try:
            run = Run(link(self.inputs.open(path_of("main.cix"), self.settings)), console, 5_000_000, None)
        except BuildError as error:
            return str(error)
        run.finish()
        return console.output(), run.status, run.exit_code()


def snippet(seed):
    return Subject({"main.cix": format_text(random_snippet(seed))})


def random_program(seed):
    return Subject({"main.cix": format_text(generate(seed).cix)})


def example(name):
    return Subject(
        {path.name: path.read_text("utf-8") for path in sorted((EXAMPLES / name).glob("*.cix"))}, *SESSIONS[name]
    )


class Campaign:
    def __init__(self):
        # By kind. What is offered is applied, unless the closer look that makes its edits refuses it.
        self.disabled, self.offered, self.applied = Counter(), Counter(), Counter()
        self.late_refusals = []
        self.failures = []

    def exercise(self, subject, seed, places):
        """At each place, applies each offer to the same text. One of the results is kept for the next place.

        That one is not run at once, since every text that is run from then on has its edits.
        """
        chance = random.Random(seed)
        assert not isinstance(subject.expected, str) and subject.expected[1] == "halted", subject.expected
        sound, steps = subject.texts(), []
        for _ in range(places):
            name, before = chance.choice(subject.names), subject.texts()
            place = _random_place(subject.project.snapshot(name), chance)
            results = [] if place is None else list(self._results(subject, name, place, seed))
            chance.shuffle(results)
            for step, texts in results[1:]:
                subject.restore(texts)
                if not self._is_sound(subject, sound, [*steps, step]):
                    return
                sound, steps = before, []
            if results:
                steps.append(results[0][0])
                subject.restore(results[0][1])
        self._is_sound(subject, sound, steps)

    def _results(self, subject, name, place, seed):
        before = subject.texts()
        for offer in finish(offers(subject.project.snapshot(name), place, REFACTORINGS, False)):
            kind, step = offer.refactoring.kind, f"{offer.refactoring.kind} at {place}, seed {seed}"
            (self.offered if offer.refusal is None else self.disabled)[kind] += 1
            if offer.refusal is not None:
                continue
            try:
                edits = finish(carry_out(subject.project.snapshot(name), place, offer.refactoring)).edits
            except Refused as refusal:
                self.late_refusals.append(f"{step} is refused late: {refusal}")
                continue
            subject.project.apply(edits)
            self.applied[kind] += 1
            yield step, subject.texts()
            subject.restore(before)

    def _is_sound(self, subject, sound, steps):
        fault = _fault(subject, sound)
        if fault:
            lines = ["".join(texts.values()).splitlines(True) for texts in (sound, subject.texts())]
            self.failures.append("\n".join([*steps, fault, "".join(difflib.unified_diff(*lines))]))
        return not fault

    def table(self):
        rows = [(each.title, each.kind) for each in REFACTORINGS]
        counts = (self.disabled, self.offered, self.applied)
        lines = ["| Refactoring | Disabled | Offered | Applied |", "|---|---|---|---|"]
        lines += [f"| {title} | {' | '.join(f'{each[kind]:,}' for each in counts)} |" for title, kind in rows]
        return "\n".join([*lines, f"| All | {' | '.join(f'{each.total():,}' for each in counts)} |"])


def _fault(subject, before):
    behaviour = subject.behaviour()
    if behaviour != subject.expected:
        return behaviour if isinstance(behaviour, str) else "the output has changed"
    for name, text in subject.texts().items():
        if text != before[name] and _comments(before[name]) - _comments(text):
            return "a comment is lost"
    return None


@functools.lru_cache(maxsize=8)
def _comments(text):
    tokens = lex(text)
    gaps = zip([0, *[each.end for each in tokens]], [*[each.start for each in tokens], len(text)], strict=True)
    return Counter(text[start:end].strip() for low, high in gaps for start, end in comments_between(text, low, high))


def _random_place(snapshot, chance):
    """Picks a sort of place first, so that the rare sorts have their share."""
    items = [item for part in snapshot.parts() for item in part.items if item.is_function]
    items = [item for item in items if item.part.chunk.text.strip() not in PRELUDE] or items
    if not items:
        return None
    item = chance.choices(items, [len(each.part.chunk.text) ** 0.5 for each in items])[0]
    body, tokens = body_of(snapshot.unit, item), item.part.chunk.tokens
    nodes = [body.syntax]
    for node in nodes:
        nodes += body.children(node)

    def starts(*kinds):
        return [(node.start, node.start) for node in nodes if isinstance(node, kinds)]

    lists = [node.statements if isinstance(node, tree.Block) else node.body for node in nodes if _is_list(node)]
    runs = [(each[at].start, chance.choice(each[at : at + 4]).end) for each in lists for at in range(len(each))]
    sorts = [
        runs,
        runs,
        [(node.start, node.end) for node in nodes if isinstance(node, tree.Expression)],
        [(node.start, chance.choice(node.operands[1:]).end) for node in nodes if isinstance(node, tree.Binary)],
        *[[(node.name.start, node.name.start) for node in nodes if isinstance(node, tree.Variable)]] * 3,
        *[[(node.start, node.start) for node in nodes if _is_call(node)]] * 2,
        starts(tree.If, tree.Loop),
        [(node.start, node.start) for node in nodes if isinstance(node, tree.If) and len(node.conditions) > 1],
        starts(tree.Switch),
        [(use.start, use.start) for use in item.part.expansion.uses.outermost],
        [(each.start, each.start) for each in item.syntax.parameters],
        [
            (token.start, chance.choice([token.start, chance.choice(tokens[at : at + 9]).end]))
            for at, token in enumerate(tokens)
        ],
    ]
    return item.part.location(*chance.choice(chance.choice([each for each in sorts if each])))


def _is_list(node):
    return isinstance(node, tree.Block | tree.Case)


def _is_call(node):
    return isinstance(node, tree.Call) and isinstance(node.callee, tree.Name) and node.callee.token.text[0] != "@"


def subject_for(seed):
    """Nine in ten are small programs, which are quick to build."""
    if seed % 20 == 9:
        return example(sorted(SESSIONS)[seed // 20 % len(SESSIONS)])
    return random_program(seed) if seed % 20 == 19 else snippet(seed)


def main(first, applications):
    campaign, shown = Campaign(), 0
    gc.set_threshold(200_000)
    for seed in itertools.count(first):
        campaign.exercise(subject_for(seed), seed, 30)
        for message in campaign.failures[shown:]:
            print(message, flush=True)
        shown = len(campaign.failures)
        print(f"seed {seed}: {campaign.applied.total():,} applied", file=sys.stderr, flush=True)
        if campaign.applied.total() >= applications:
            break
    print(campaign.table(), *campaign.late_refusals, sep="\n")
    return len(campaign.failures) > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
