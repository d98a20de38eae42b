"""A finding in words. Its first paragraph says what is wrong and what to do; an example follows."""

import difflib
import re
from collections.abc import Sequence
from textwrap import dedent

from ..base.errors import HarnessError
from ..base.files import read_text, shown
from ..base.rewriting import Splice, changed_lines
from ..binding.outputs import LAW, MOTION
from ..geometry.solver import solve
from ..glsl.hosts.writing import confirm_edit
from ..record.results import Finding, Picture
from ..rules.table import RULES
from ..scenes.cells import TOGETHER
from ..verdict.survey import Row
from .causes import Blame
from .diagnose import Diagnosis, suspect_of
from .examples import Example, example
from .faults import Fault
from .mending.draft import Cause
from .mending.patch import Change, as_edit
from .mistakes import MAY_BE_MEANT, MISTAKES
from .shortcuts import shortcut_lines
from .shrink import shrink, tripping_scale
from .sides import Side

_CHEAPER = "Cheaper than inverse() for each vertex: a normal matrix from the host, or cofactors."
_STATE_IT = "It may be meant, so a fix needs a spec, which `glsl-harness init` writes."
_LAWS = {LAW: "the baking law", MOTION: "the law of world motion"}
_MAX_LINE = 240


def tell(blame: Blame, sides: Sequence[Side]) -> Finding:
    fault, mistake = blame.faults[0], MISTAKES[blame.mistake]
    cure = RULES[blame.mistake].fix
    keys = list(dict.fromkeys(each.output.key for each in blame.faults))
    for key in (key for cause in blame.causes for key in cause.outputs if key not in keys):
        keys.append(key)
    place = shown(blame.file) + (f":{blame.line}" if blame.line else "")
    if blame.mistake == "never-written":
        lines = [f"{place}: {fault.output.variable.name} is never written [never-written]"]
        lines += [f"  {mistake.what}. {cure}."]
        return _finding(blame, "\n".join(lines), None, keys)
    (verdict, rows), picture = _example(fault, _families_showing(blame))
    lines = [f"{_what(blame)}.", " ".join(filter(None, [verdict, *_extent(blame, keys, sides)]))]
    lines += [f"Also: {cause.what}." for cause in _other_kinds(blame)]
    if blame.fix:
        lines += [f"{cure} (this fix was run, and passes):", *_difference(blame.fix)]
        if obstacle := _obstacle(blame.fix):
            lines.append(f"It must be fitted into the program by hand: {obstacle}.")
    elif fault.side.survey.rig.shader.spec.infer and _changes_a_space(blame):
        lines += [f"{cure}. {_STATE_IT}"]
    else:
        lines += [f"{cure}. No edit was found that passes and keeps the rest as it is."]
    if unread := _unread_uniforms(blame):
        lines.append(
            f"The shader did not read {', '.join(unread)} before: see that the host sets it."
        )
    is_costly = mistake.needs_inverse and (not blame.fix or _adds_inverse(blame.fix))
    advice = [_CHEAPER] if is_costly else []
    advice += shortcut_lines(blame.faults, sides) if mistake.is_shortcut else []
    lines += advice
    table = [f"{label:9} {text}" for label, text in (*rows, ("fails on", _families(blame)))]
    body = [f"  {line}" if line else "" for line in (*filter(None, lines), "", *table)]
    heading = f"{place}: {_heading(fault)} [{blame.mistake}]"
    finding = _finding(blame, "\n".join([heading, *body]), picture, keys)
    finding.advice = "\n".join(f"  {line}" for line in advice)
    return finding


def _changes_a_space(blame: Blame) -> bool:
    """Whether the cure would move an output to a space that only inference has claimed."""
    rig, output = blame.faults[0].side.survey.rig, blame.faults[0].output
    met = solve(rig.shader.module, rig.spec).vector(rig.shader.module.output(output.variable.name))
    return blame.mistake in MAY_BE_MEANT or (blame.mistake == "missing-matrix" and not met.stages)


def _finding(blame: Blame, text: str, picture: Picture | None, keys: list[str]) -> Finding:
    fix = [] if _obstacle(blame.fix) else [as_edit(change) for change in blame.fix]
    return Finding(keys[0], blame.mistake, text, picture, shown(blame.file), blame.line, fix, keys)


def _obstacle(changes: list[Change]) -> str:
    """Why a host file cannot take the changes as they stand, if it cannot."""
    try:
        for file in dict.fromkeys(change.file for change in changes):
            confirm_edit(file, read_text(file), (Splice(*c[1:]) for c in changes if c.file == file))
    except HarnessError as error:
        return str(error)
    return ""


def _heading(fault: Fault) -> str:
    output = fault.output
    if fault.by_law:
        return f"{output.key.removesuffix(' (baking law)')} breaks {_LAWS[output.claim]}"
    return f"{output.key} is not the {output.claim}" + (" value" if output.size == 1 else "")


def _families_showing(blame: Blame) -> list[Row]:
    """The rows for an example. An output with two causes shows each in rows of its own."""
    rows, family = blame.faults[0].rows, MISTAKES[blame.mistake].shown_by
    own = [row for row in rows if row.cell.family == family]
    return own if own and blame.faults[0].mistake != blame.mistake else rows


def _example(fault: Fault, rows: list[Row]) -> tuple[Example, Picture | None]:
    side, output = fault.side, fault.output
    if output.claim == MOTION:
        from .trace import motion_example

        verdict = "It changes when the world and the camera are moved together."
        return Example(verdict, motion_example(side.survey, output, rows)), None
    if fault.by_law:
        from .trace import law_example

        verdict = "It changes when the transform is moved from the matrix into the mesh."
        return Example(verdict, law_example(side.survey, output, rows)), None
    worst = fault.sample(rows[0])
    found = fault.found[0] if fault.found else Diagnosis(fault.mistake, suspect_of(worst))
    case = shrink([row.cell for row in rows], worst, found)
    if not side.survey.settings.recording:
        return example(case), None
    from .picture import draw  # only the report shows it

    return example(case), draw(case)


def _what(blame: Blame) -> str:
    """What the shader computes: as the numbers tell it if they do, and else as the text does."""
    fault, mistake = blame.faults[0], MISTAKES[blame.mistake]
    found = [each for each in fault.found if each.name == blame.mistake != "unknown"]
    if not found:
        plain = mistake.what if not mistake.kinds else "It matches no formula"
        what = blame.causes[0].what if blame.causes else blame.trace or plain
        if blame.mistake == "length-guard" and not fault.by_law:
            what += tripping_scale(fault.sample(fault.rows[0]), fault.rows[0].cell.subject)
        return what
    name, suspect, _, is_part = found[0]
    kind = suspect.kind if suspect.kind in ("light", "eye") else suspect.claim.kind
    kind = "normal" if kind == "diffuse" and name == "missing-inverse-transpose" else kind
    details = dict.fromkeys(
        each.detail for each in found[: None if name == "missing-matrix" else 1]
    )
    code = blame.causes[0].code if blame.causes else f"a matrix times the {kind}"
    what = mistake.what.format(kind=kind, detail=" and the ".join(details), code=code)
    if suspect.shortcut:
        what += ". It also lacks the inverse transpose, which matters under non-uniform scale"
    return f"The fault is in the {kind} that it is made from. {what}" if is_part else what


def _other_kinds(blame: Blame) -> list[Cause]:
    """The causes that the fix mends besides the one that is named."""
    said = {blame.mistake, *(cause.mistake for cause in blame.causes[:1])}
    if any(found.suspect.shortcut for found in blame.faults[0].found):
        said.add("missing-inverse-transpose")
    return list({c.mistake: c for c in blame.causes if c.mistake not in said}.values())


def _extent(blame: Blame, keys: list[str], sides: Sequence[Side]) -> list[str]:
    sentences = []
    labels = list(dict.fromkeys(fault.side.label for fault in blame.faults))
    if len(sides) > 1 and len(labels) < len(sides) and all(labels):
        sentences.append(f"It fails with {', and with '.join(labels)}.")
    if keys[1:]:
        sentences.append(f"The same cause reaches {', '.join(keys[1:])}.")
    return sentences


def _families(blame: Blame) -> str:
    first = blame.faults[0]
    by_subject: dict[str, dict[str, None]] = {}
    for row in (row for f in blame.faults if f.output.key == first.output.key for row in f.rows):
        by_subject.setdefault(row.cell.subject, {})[row.cell.family] = None
    if len(first.side.survey.rig.subjects) == 1:
        return ", ".join(family for families in by_subject.values() for family in families)
    labels = {TOGETHER: "all matrices together"}
    return "; ".join(f"{labels.get(s, s)}: {', '.join(names)}" for s, names in by_subject.items())


def _difference(changes: list[Change]) -> list[str]:
    """The lines that a fix takes out and puts in."""
    lines = []
    for file in dict.fromkeys(change.file for change in changes):
        sides = changed_lines(read_text(file), [Splice(*c[1:]) for c in changes if c.file == file])
        for tag, a, b, c, d in difflib.SequenceMatcher(None, *sides, autojunk=False).get_opcodes():
            if tag != "equal":
                texts = dedent("\n".join([*sides[0][a:b], *sides[1][c:d]])).split("\n")
                signs = "-" * (b - a) + "+" * (d - c)
                lines += [f"  {s} {t}" for s, t in zip(signs, _clipped(texts), strict=True) if t]
    return lines


def _clipped(texts: list[str]) -> list[str]:
    """Of very long lines, as in minified code, only the part in which they differ."""
    texts = [text.expandtabs(4).rstrip() for text in texts]
    if max(map(len, texts)) <= _MAX_LINE:
        return texts
    columns = enumerate(zip(*texts, strict=False))
    first = next((index for index, column in columns if len(set(column)) > 1), 0)
    start = max(0, first - _MAX_LINE // 4)
    end = start + _MAX_LINE
    return ["..." * bool(start) + text[start:end] + "..." * (len(text) > end) for text in texts]


def _unread_uniforms(blame: Blame) -> list[str]:
    """The user's own uniforms that only the fix brings to life."""
    module, text = blame.faults[0].side.survey.rig.shader.module, " ".join(c.new for c in blame.fix)
    names = set(re.findall(r"\w+(?:\.\w+)?", text))
    unread = sorted(names & module.members.keys() - module.used_inputs.keys())
    return [name for name in unread if module.storage(name) == "uniform"]


def _adds_inverse(changes: list[Change]) -> bool:
    edits = list(map(as_edit, changes))
    return sum(e.new.count("inverse(") - e.old.count("inverse(") for e in edits) > 0
