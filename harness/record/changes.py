"""What changed between two checks of one shader."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from .results import UNFINISHED, Check, Result
from .samples import Sample
from .weakening import strengthened, weakenings

KINDS = ("regression", "missing", "fix", "new", "drift")


@dataclass
class Change:
    """One difference between two runs. Its kind is one of KINDS."""

    kind: str
    old: Result | None
    new: Result | None
    cause: str = ""  # what else differs: the shader, the driver or the inputs
    text: str = ""  # what happened, where it is not to one cell; `new` then only names the place
    ulps: float = 0  # the size of a drift, if it is known
    judgement: str = ""  # of a drift between two runs of one shader: whether GLSL allows it

    @property
    def result(self) -> Result:
        result = self.new or self.old
        assert result
        return result


class Circumstances(NamedTuple):
    """What two runs have in common, beside their shaders."""

    same_driver: bool
    same_inputs: bool  # the seed and the sizes
    same_release: bool


class CheckPair:
    """An old and a new check of one shader, either of which may be absent, and their changes.

    Where the shader and its spec are the same and the release is not, what the release alone did
    is no change: it is counted in `added`, `resampled` and `reread`, for the notes.
    """

    def __init__(self, old: Check | None, new: Check | None, alike: Circumstances) -> None:
        either = new or old
        assert either
        self.shader, self._alike = either.shader, alike
        self.changes: list[Change] = []
        self.compared = self.sampled = self.added = 0
        self.resampled = self.reread = False
        self._edited = _was_edited(old, new)
        self._only_release = not alike.same_release and self._edited is False
        # The cells of an output whose claim changed need not be the same ones.
        self._reclaimed: set[str | None] = set()
        self._measured: set[str | None] = set()
        if old and new:
            self._compare_claims(old, new)
            self._compare_outputs(old, new)
        for was, now in _matched(old, new):
            self._compare_results(was, now)
        if old and new and alike.same_inputs:
            self._compare_samples(old, new)

    def _compare_claims(self, old: Check, new: Check) -> None:
        self._reclaimed |= strengthened(old, new)
        for output, text in weakenings(old, new):
            self._reclaimed.add(output)
            if self._only_release:
                self.reread = True
            else:
                self.changes.append(
                    Change("regression", None, _place(new, output), self._cause(), text)
                )

    def _compare_outputs(self, old: Check, new: Check) -> None:
        """An output with no claim has no result to go missing, so its name is looked for."""
        same_build = self._alike.same_driver and self._alike.same_release
        if not (self._edited or same_build):
            return  # another driver or release may list the outputs of one shader otherwise
        before, after = _output_names(old, new)
        claimed = [r.output for check in (old, new) for r in check.results if r.output]
        for kind, names, others, text in (
            ("missing", before, after, "has gone"),
            ("new", after, before, "is new"),
        ):
            for name in names:
                if not any(_overlap(name, other) for other in (*others, *claimed)):
                    what = f"the output {name} {text}"
                    self.changes.append(Change(kind, None, _place(new, name), self._cause(), what))

    def _compare_results(self, old: Result | None, new: Result | None) -> None:
        if old and old.family and not new:
            self.reread |= self._only_release
            if self._only_release or old.output in self._reclaimed:
                return
        if new and not old and self._only_release and not new.contradicts_claim:
            self.added += 1
            return
        kind = _kind(old, new)
        if kind == "missing" and old and old.status == "error" and not self._alike.same_release:
            return  # a file that the old release could not check, and this one passes over
        if old and new:
            self._compare_matched(old, new, kind)
        elif kind:
            self.changes.append(Change(kind, old, new))

    def _compare_matched(self, old: Result, new: Result, kind: str | None) -> None:
        if old.family and new.family and {old.status, new.status} & {"pass", "fail"}:
            self.compared += 1
            self._measured.add(new.output)
        other_inputs = _differs(old, new, "inputs")
        # With one shader on one driver, other bits also mean that it was fed something else.
        fed_otherwise = other_inputs or (self._alike.same_driver and _differs(old, new, "outputs"))
        if self._only_release and self._alike.same_inputs and fed_otherwise:
            self.resampled = True
            kind = None if kind == "drift" else kind
        elif self._only_release and kind in ("drift", "fix") and old.digests == new.digests:
            self.reread, kind = True, None  # the bits are the same, so only their judge has changed
        elif not kind and self._drifted(old, new):
            kind = "drift"
        if kind:
            self.changes.append(Change(kind, old, new, self._cause(other_inputs, old, new)))

    def _drifted(self, old: Result, new: Result) -> bool:
        if not (old.status == new.status == "pass" and self._alike.same_inputs):
            return False
        if self._only_release and "outputs" in old.digests and old.digests == new.digests:
            return False  # the bits are the same, so only the bound can have moved
        grew = old.ratio is not None and (new.ratio or 0) > old.ratio
        return grew or _differs(old, new, "outputs")

    def _compare_samples(self, old: Check, new: Check) -> None:
        """Give each drift its size, and find the drift of outputs that no result speaks for."""
        before = {sample.output: sample for sample in old.samples}
        for now in new.samples:
            was = before.get(now.output)
            if not was or not (was.comparable(now) or self._alike.same_release):
                continue
            self.sampled += not any(now.covers(output) for output in self._measured)
            if was.digest == now.digest:
                continue
            changes = [c for c in self.changes if c.old and now.covers(c.result.output)]
            if not changes:
                cause = self._cause(was.inputs != now.inputs, was, now)
                if was.fragment != now.fragment:
                    cause = "the fragment shader changed"
                changes = [
                    Change("drift", None, _place(new, now.output), cause, "the bits changed")
                ]
                self.changes += changes
            ulps = was.distance(now) if was.comparable(now) else 0
            for change in changes:
                change.ulps = ulps
                change.judgement = "" if self._edited else _judgement(was, now)

    def _cause(self, other_inputs: bool = False, *measured: Result | Sample) -> str:
        differ = {
            "shader": self._edited,
            "driver": not self._alike.same_driver,
            "inputs": not self._alike.same_inputs or (other_inputs and not self._edited),
        }
        if changed := [name for name, differs in differ.items() if differs]:
            cause = f"the {' and the '.join(changed)} changed"
        elif not self._alike.same_release:
            cause = "the release changed"
        else:
            cause = "same driver" if self._edited is None else "same shader, same driver"
        return f"{cause}; it is flaky" if any(each.flaky for each in measured) else cause


def _judgement(old: Sample, new: Sample) -> str:
    outside = [name for name, each in (("old", old), ("new", new)) if each.standing == "outside"]
    if outside:
        verb = "are" if outside[1:] else "is"
        return f"the {' and the '.join(outside)} {verb} outside what GLSL allows"
    if new.standing == "inside":
        return "GLSL allows both" if old.standing else "GLSL allows the new"
    return ""


def _was_edited(old: Check | None, new: Check | None) -> bool | None:
    """None if there is no telling."""
    if not (old and new and old.digest and new.digest):
        return None
    return old.digest not in (new.digest, new.adapted_digest)


def _output_names(old: Check, new: Check) -> tuple[list[str], list[str]]:
    """The outputs of each check, from a list that both have. One that was skipped has samples."""
    if old.coverage and new.coverage:
        before, after = (
            [*each.checked, *each.independent, *each.unchecked]
            for each in (old.coverage, new.coverage)
        )
        return before, after
    if old.samples and new.samples:
        return [each.output for each in old.samples], [each.output for each in new.samples]
    return [], []


def _overlap(name: str, other: str) -> bool:
    """Whether two names are of one output, or of an output and a part of it."""
    whole, part = sorted((name, other), key=len)
    return part == whole or part.startswith((f"{whole}.", f"{whole}["))


def _place(check: Check, output: str | None) -> Result:
    return Result(check.shader, check.driver, output, None, check.verdict)


def _matched(old: Check | None, new: Check | None) -> Iterator[tuple[Result | None, Result | None]]:
    before, after = ({r.cell: r for r in check.results} if check else {} for check in (old, new))
    whole = (None, None, None)
    if before and after and (whole in before) != (whole in after):
        # On one side a single result stands for the whole shader: set it against the worst.
        now = _worst(list(after.values()))
        if new and new.verdict == "error" and not _is_bad(now):
            # A question stops a check, however well the other outputs did.
            now = replace(_place(new, None), reason=new.message)
        yield _worst(list(before.values())), now
    else:
        yield from ((before.get(key), after.get(key)) for key in before | after)


def _worst(results: list[Result]) -> Result:
    return max(results, key=lambda r: (_is_bad(r), r.expected == r.status == "pass"))


def _is_bad(result: Result) -> bool:
    return result.status in UNFINISHED or result.contradicts_claim


def _kind(old: Result | None, new: Result | None) -> str | None:
    """The kind of change that statuses and expectations show."""
    if old is None or old.status == "skip":
        return "new" if new and new.status != "skip" else None
    if new is None or new.status == "skip":
        return "missing"
    if _is_bad(new) and not _is_bad(old):
        return "regression"
    if new.status in UNFINISHED:
        return None if old.status in UNFINISHED else "regression"
    if old.expected == "pass" and new.expected != "pass":
        return "regression"
    # Being unable to tell any longer is no fix, and no proof that the claim still holds.
    if old.expected == "pass" and old.status in ("pass", "fail") and new.status == "inconclusive":
        return "missing"
    if _is_bad(old) and not _is_bad(new):
        return "fix"
    if old.status in UNFINISHED:
        return "new"
    return "drift" if old.status != new.status else None


def _differs(old: Result, new: Result, digest: str) -> bool:
    return len({r.digests[digest] for r in (old, new) if digest in r.digests}) == 2
