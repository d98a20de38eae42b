"""How one check of a shader claims less than an earlier one did."""

from collections.abc import Iterator
from typing import NamedTuple

from .results import Check, Terms

LAW = "baking law"
_LENGTHS = ("unit ", "exact ")
# What release 0.1 sampled, unless a spec named fewer.
_FIRST_CAMERAS = frozenset(("symmetric", "off-centre", "infinite", "orthographic"))


class Weakening(NamedTuple):
    """One thing that is no longer claimed, of one output or of the whole shader."""

    output: str | None
    text: str


def weakenings(old: Check, new: Check) -> Iterator[Weakening]:
    """Only facts that both checks hold are compared, since older records have fewer."""
    if not (old.outputs and new.outputs):
        return
    if (old.verdict, new.verdict) == ("pass", "error"):
        question = new.message.partition("\n")[0]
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
    elif new.terms and _may_have_lost_cameras(old, new, new.terms):
        cameras = ", ".join(new.terms.cameras)
        text = f"its samples changed, and its only cameras are {cameras}"
        yield Weakening(None, f"{text}; the old record does not say which it had")


def strengthened(old: Check, new: Check) -> set[str]:
    """The outputs that now have a stronger claim."""
    before = {output.name: output.claim for output in old.outputs}
    changed = [o for o in new.outputs if before.get(o.name, o.claim) != o.claim]
    return {output.name for output in changed if is_as_strong(output.claim, before[output.name])}


def is_as_strong(claim: str, other: str) -> bool:
    """A formula says more than the law, and a claim with a length more than one without.

    A claim in object space says least of all the spaces, since a copy of the input meets it.
    """
    if other.endswith(" in object") and " in " in claim:
        claim, other = claim.partition(" in ")[0], other.removesuffix(" in object")
    return other in (claim, LAW) or any(claim == length + other for length in _LENGTHS)


def _of_outputs(old: Check, new: Check) -> Iterator[Weakening]:
    after = {output.name: output for output in new.outputs}
    left_alone = {*new.coverage.unchecked, *new.coverage.independent} if new.coverage else set()
    for was in old.outputs:
        name, now = was.name, after.get(was.name)
        if now is None:
            if left_alone & {name, name.partition("[")[0], name.rpartition(".")[0]}:
                yield Weakening(name, f"{name} was claimed as {was.claim}, and is now unchecked")
        elif not is_as_strong(now.claim, was.claim):
            yield Weakening(name, f"the claim for {name} went from {was.claim} to {now.claim}")
        # Another driver may run the same shader as GLSL ES, where mediump means something.
        elif (was.precision, now.precision) == ("highp", "mediump") and old.driver == new.driver:
            yield Weakening(name, f"{name} is now judged by mediump bounds")


def _of_terms(old: Terms, new: Terms) -> Iterator[Weakening]:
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


def _may_have_lost_cameras(old: Check, new: Check, terms: Terms) -> bool:
    """Release 0.1 did not record its cameras, but other cameras give other inputs."""
    before, after = ({r.digests.get("inputs") for r in c.results} - {None} for c in (old, new))
    return bool(before) and before.isdisjoint(after) and not set(terms.cameras) >= _FIRST_CAMERAS
