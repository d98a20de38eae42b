"""How one check of a shader claims less than an earlier one did."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from .results import Check, OutputSummary, Terms

LAWS = ("baking law", "world motion")
_LENGTHS = ("unit ", "exact ")
# What release 0.1 sampled, unless a spec named fewer.
_FIRST_CAMERAS = frozenset(("symmetric", "off-centre", "infinite", "orthographic"))
# Of the matrices that release 0.1 knew, those that have no results of their own to go missing.
_FIRST_MATRICES = frozenset(("model", "view", "projection"))


class Weakening(NamedTuple):
    """One thing that is no longer claimed, of one output or of the whole shader."""

    output: str | None
    text: str


def weakenings(old: Check, new: Check) -> Iterator[Weakening]:
    """Only facts that both checks hold are compared, since older records have fewer."""
    if not (old.outputs and new.outputs):
        return
    if (old.verdict, new.verdict) == ("pass", "error"):
        question = new.message.partition("\n")[0].partition(". ")[0]  # its choices follow
        yield Weakening(None, f"pass -> error: {question}")
    yield from _of_outputs(old, new)
    if old.coverage and new.coverage:
        for name in old.coverage.independent:
            if name in new.coverage.unchecked:
                yield Weakening(name, f"{name} now depends on the geometry, and is unchecked")
        if held := [n for n in new.coverage.held_fixed if n not in old.coverage.held_fixed]:
            yield Weakening(None, f"now held fixed: {', '.join(held)}")
    if old.terms and new.terms:
        yield from _of_terms(old.terms, new.terms)
    elif new.terms:
        yield from _since_0_1(old, new, new.terms)


def strengthened(old: Check, new: Check) -> set[str]:
    """The outputs that now have a stronger claim."""
    before = {output.name: output.claim for output in old.outputs}
    changed = [o for o in new.outputs if before.get(o.name, o.claim) != o.claim]
    return {output.name for output in changed if _is_as_strong(output, before[output.name])}


def _is_as_strong(output: OutputSummary, other: str) -> bool:
    """A formula says more than the law, and a claim with a length more than one without.

    A claim in object space says least of all the spaces, since a copy of the input meets it.
    Of gl_Position, clip space says most, since it takes in every matrix.
    """
    claim = output.claim
    if (output.name, claim) == ("gl_Position", "position in clip"):
        return True
    if other.endswith(" in object") and " in " in claim:
        claim, other = claim.partition(" in ")[0], other.removesuffix(" in object")
    return other in (claim, *LAWS) or any(claim == length + other for length in _LENGTHS)


def _of_outputs(old: Check, new: Check) -> Iterator[Weakening]:
    after = {output.name: output for output in new.outputs}
    left_alone = {*new.coverage.unchecked, *new.coverage.independent} if new.coverage else set()
    for was in old.outputs:
        name, now = was.name, after.get(was.name)
        if now is None:
            if left_alone & {name, name.partition("[")[0], name.rpartition(".")[0]}:
                yield Weakening(name, f"{name} was claimed as {was.claim}, and is now unchecked")
        elif not _is_as_strong(now, was.claim):
            yield Weakening(name, f"the claim for {name} went from {was.claim} to {now.claim}")
        # Another driver may run the same shader as GLSL ES, where mediump means something.
        elif (was.precision, now.precision) == ("highp", "mediump") and old.driver == new.driver:
            yield Weakening(name, f"{name} is now judged by mediump bounds")


def _of_terms(old: Terms, new: Terms) -> Iterator[Weakening]:
    yield from _of_matrices(old.matrices, new.matrices)
    if lost := [camera for camera in old.cameras if camera not in new.cameras]:
        yield Weakening(None, f"no longer checked with these cameras: {', '.join(lost)}")
    if lost := [promise for promise in old.promises if promise not in new.promises]:
        yield Weakening(None, f"no longer claimed: {'; '.join(lost)}")
    if gained := [text for text in new.assumptions if text not in old.assumptions]:
        yield Weakening(None, f"now assumed: {'; '.join(gained)}")
    for name, limit in old.max_error.items():
        if name not in new.max_error:
            yield Weakening(name, f"{name} no longer has a max-error, which was {limit:g}")
        elif new.max_error[name] > limit:
            text = f"the max-error of {name} rose from {limit:g} to {new.max_error[name]:g}"
            yield Weakening(name, text)


def _of_matrices(old: Iterable[str], new: list[str]) -> Iterator[Weakening]:
    """A shader that is no longer given a matrix passes, with the same claims, whatever that is."""
    if lost := [matrix for matrix in old if matrix not in new]:
        yield Weakening(None, f"no longer checked with these matrices: {', '.join(lost)}")


def _since_0_1(old: Check, new: Check, terms: Terms) -> Iterator[Weakening]:
    """Release 0.1 recorded no terms, but its notes and digests show some of them."""
    inferred = " ".join(note for note in old.notes if note.startswith("assumed inputs: "))
    named = set(re.findall(r"\w+", " ".join(re.findall(r" = ([^,]*)", inferred))))
    if terms.matrices:
        yield from _of_matrices(sorted(named & _FIRST_MATRICES), terms.matrices)
    # Other cameras give other inputs.
    before, after = ({r.digests.get("inputs") for r in c.results} - {None} for c in (old, new))
    if before and before.isdisjoint(after) and not set(terms.cameras) >= _FIRST_CAMERAS:
        text = f"its samples changed, and its only cameras are {', '.join(terms.cameras)}"
        yield Weakening(None, f"{text}; the old record does not say which it had")
