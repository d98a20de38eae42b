"""Whoever pastes in the lines that a warning prints has settled it."""

import re

import pytest

from harness.report.terminal import shader_text
from harness.rules.manual import WITH_EXAMPLES, example_path
from harness.rules.table import RULES, WARNING
from tests.running import TESTS, check_of, copy_of, rules_of, stored_check

SHADERS = [example_path(name, "wrong") for name in WITH_EXAMPLES]
SHADERS += sorted([*TESTS.glob("cases/*/*.vert"), *TESTS.glob("rules/shaders/*.vert")])
DOUBTFUL = [example_path(name, "wrong") for name in WITH_EXAMPLES if RULES[name].level == WARNING]
DOUBTFUL.remove(example_path("branch-not-compiled", "wrong"))  # it takes --all-defines


def following(warning, text):
    """The shader's text, after doing what the printed warning says."""
    how, lines = re.search(r"(?:If so|If it is meant), (.*):\n((?s:.*))", warning.text).groups()
    rows = text.split("\n")
    if how == "end that line with":
        rows[warning.line - 1] += lines
        return "\n".join(rows)
    if how == "add to the shader":
        return f"{text}\n{lines}\n"
    if how.startswith("add to the shader's one"):
        text = text if "/* harness" in text else f"{text}\n/* harness\n*/\n"
        infer = "infer = true\n" * ("infer = true" in how and "infer = true" not in text)
        return re.sub(r"(?s)(/\* harness.*?)\*/", lambda m: f"{m[1]}\n{infer}{lines} */", text)
    table, infer = re.fullmatch(
        r"say in its spec(?:'s (\[\w+\]))?(, with infer = true above the tables)?", how
    ).groups()
    before, spec, after = re.fullmatch(r"(?s)(.*?/\* harness)(.*?)(\*/.*)", text).groups()
    if not table:
        spec = f"\n{lines}\n{spec}"
    elif table in spec:
        spec = spec.replace(table, f"{table}\n{lines}")
    else:
        spec += f"\n{table}\n{lines}\n"
    return before + "\ninfer = true\n" * bool(infer) + spec + after


def asks_for_an_edit(warning):
    """Then there is nothing to paste, and the rule's right example shows that the edit works."""
    return warning.text.endswith(f"\n  {RULES[warning.rule].fix}.")


def assert_each_warning_is_settled(path, before, folder):
    for number, warning in enumerate(before.warnings):
        if asks_for_an_edit(warning):
            continue
        text = following(warning, path.read_text("utf-8"))
        after = check_of(copy_of(path, folder / str(number), text))
        story = f"{warning.text}\n\n{text}\n{shader_text([after])}"
        assert after.verdict in ("pass", before.verdict), story
        assert set(rules_of(after.findings)) <= set(rules_of(before.findings)), story
        others = [(each.rule, each.output) for each in before.warnings if each is not warning]
        assert all((each.rule, each.output) in others for each in after.warnings), story


@pytest.mark.parametrize("path", SHADERS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_following_the_advice_settles_a_warning(path, tmp_path):
    assert_each_warning_is_settled(path, stored_check(path), tmp_path)


@pytest.mark.parametrize("path", DOUBTFUL, ids=lambda path: path.stem)
def test_so_it_does_in_a_shader_that_has_a_spec(path, tmp_path):
    text = path.read_text("utf-8") + '/* harness\nvalid-for = "affine"\n*/\n'
    path = copy_of(path, tmp_path, text)
    before = check_of(path)
    assert before.warnings, shader_text([before])
    assert_each_warning_is_settled(path, before, tmp_path)


def test_the_advice_of_two_warnings_can_be_followed_together(tmp_path):
    path = TESTS / "rules" / "shaders" / "two-doubts.vert"
    text, warnings = path.read_text("utf-8"), stored_check(path).warnings
    assert len(warnings) == 2
    for warning in warnings:
        text = following(warning, text)
    after = check_of(copy_of(path, tmp_path, text))
    assert (after.verdict, after.warnings) == ("pass", []), f"{text}\n{shader_text([after])}"
