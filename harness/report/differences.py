"""What `diff` found, as text."""

from collections import Counter
from collections.abc import Iterator, Sequence
from textwrap import indent

from ..record.differences import Difference
from .wording import one_line, plural, printable, some_of

_WORDS = {0: "the same", 1: "different", 2: "not compared"}


def differences_text(differences: Sequence[Difference], exact: bool) -> str:
    """Among several shaders, one whose code has not changed is only counted."""
    told = [each for each in differences if not each.has_the_same_code or len(differences) == 1]
    blocks = ["\n".join(_lines(each, exact)) for each in told]
    if len(differences) > 1:
        counts = Counter(each.exit_status for each in differences)
        tally = ", ".join(
            f"{counts[status]:,} {word}" for status, word in _WORDS.items() if counts[status]
        )
        blocks.append(f"{plural(len(differences), 'shader')}: {tally}.")
    return printable("\n\n".join(blocks))


def _lines(difference: Difference, exact: bool) -> Iterator[str]:
    name = one_line(difference.shader)
    if difference.problem:
        yield f"{name}: not compared\n{indent(difference.problem, '  ')}"
        return
    if difference.only_in or difference.has_the_same_code:
        yield (
            f"{name}: "
            + {"old": "it has gone", "new": "it is new", "": "the same code"}[difference.only_in]
        )
        return
    same = [output.name for output in difference.outputs if output.verdict == "same"]
    how = "the same to the last bit" if exact else "the same within rounding"
    for output in (each for each in difference.outputs if each.verdict != "same"):
        what = "differs" if output.verdict == "different" else "was not compared"
        if output.only_for:
            what = f"is the same for these matrices only: {', '.join(output.only_for)}"
        yield f"{output.place}: {output.name} {what}"
        yield from (f"  {line}" for line in output.lines)
    if difference.exit_status == 0:
        yield f"{name}: {how}"
    elif same:
        yield f"{name}: {some_of(same)} {'are' if same[1:] else 'is'} {how}"
    else:
        yield f"{name}: {_WORDS[difference.exit_status]}"
    for title, names in (
        ("outputs that have gone", difference.outputs_gone),
        ("new outputs", difference.outputs_new),
        ("inputs that have gone", difference.inputs_gone),
        ("new inputs", difference.inputs_new),
    ):
        if names:
            yield f"  {title}: {', '.join(names)}"
    yield from (f"  not reached: {text}" for text in difference.unreached)
