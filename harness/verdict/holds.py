"""For which matrices an output is right, in as few words as are true."""

from collections.abc import Iterable, Sequence

from ..model.families import in_words
from ..record.results import Result
from ..scenes.cells import TOGETHER


def holds(results: Sequence[Result], subjects: Iterable[str]) -> dict[str, list[str]]:
    """For each subject, the domain and the families in which all of one output's results passed.

    A domain is named only if every family in it passed. A failure that shows only when the
    matrices move together, as a wrong order does, counts against all of them.
    """
    failed_alone = {r.family for r in results if r.status == "fail" and r.matrix != TOGETHER}
    failed_together = {r.family for r in results if r.status == "fail" and r.matrix == TOGETHER}
    # Together, the other matrices are posed: so one that fails under a pose spoils every row.
    spoiled = set() if "pose" in failed_alone else failed_together - failed_alone

    def passed(subject: str) -> set[str]:
        own = [result for result in results if result.matrix == subject]
        not_passed = spoiled | {result.family for result in own if result.status != "pass"}
        return {str(result.family) for result in own if result.family not in not_passed}

    return {subject: in_words(passed(subject)) for subject in subjects}
