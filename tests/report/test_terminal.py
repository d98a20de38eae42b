"""A run as text: findings first, a few lines each in a larger run, and colour only if wanted."""

import io
import re

import pytest

import harness
from harness.record.results import Check, Record
from harness.report.colour import wants_colour
from harness.report.terminal import run_text


@pytest.fixture(scope="module")
def record(need, normal_text, tmp_path_factory):
    need("llvmpipe")
    folder = tmp_path_factory.mktemp("run")
    for name in ("right", "wrong"):
        (folder / f"{name}.vert").write_text(normal_text(name), encoding="utf-8")
    return harness.check(folder, driver="llvmpipe", matrices=2, vertices=8, jobs=1)._record


def test_in_a_larger_run_a_failure_comes_first_and_takes_a_few_lines(record):
    text = run_text(record)
    first = text.partition("\n\n")[0].split("\n")
    assert re.match(r".*wrong\.vert:\d+: world_normal is not the normal in world", first[0])
    assert len(first) < 10
    assert "mirrored-shear" not in text
    assert "`glsl-harness fix` mends 1 of them" in text


def test_the_whole_map_is_shown_for_one_shader_or_if_asked_for(record):
    alone = Record(0, checks=record.checks[1:])
    for text in (run_text(alone), run_text(record, verbose=True)):
        assert text.index("wrong.vert:") < text.index("\n  mirrored-shear ")


def test_colour_adds_nothing_but_colour(record):
    plain, painted = run_text(record), run_text(record, colour=True)
    assert "\x1b" not in plain
    assert "\x1b[32m    + " in painted
    assert re.sub(r"\x1b\[[\d;]+m", "", painted) == plain


@pytest.mark.parametrize(
    ("is_terminal", "environment", "wanted"),
    [
        (True, {}, True),
        (False, {}, False),
        (True, {"NO_COLOR": "1"}, False),
        (True, {"TERM": "dumb"}, False),
        (False, {"FORCE_COLOR": "1"}, True),
    ],
)
def test_colour_is_for_terminals(monkeypatch, is_terminal, environment, wanted):
    for name, value in ({"NO_COLOR": "", "FORCE_COLOR": "", "TERM": "xterm"} | environment).items():
        monkeypatch.setenv(name, value)
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    assert wants_colour(stream) == wanted


def test_what_many_shaders_share_is_said_once():
    reason, note = "it has no 3D transform", "compiled as GLSL 110"
    checks = [Check.stopped(n, "gl", "skip", f"src/{n}: {reason}") for n in ("a.vs", "b.vs")]
    checks += [Check(name, "gl", "pass", notes=[note]) for name in ("c.vs", "d.vs")]
    text = run_text(Record(0, checks=checks))
    assert f"skip 2 shaders  {reason}\n     a.vs, b.vs\n" in text
    assert f"In 2 shaders: {note}" in text
    assert text.count(note) == 1


def test_a_question_keeps_its_choices_and_its_own_place():
    questions = {f"{n}.js": f'{n}.js:3: Say which in [outputs]:\n  {n} = "normal"' for n in "ab"}
    checks = [Check.stopped(name, "gl", "error", text) for name, text in questions.items()]
    for check in checks:
        check.optional = True
    text = run_text(Record(0, checks=checks))
    for name in "ab":
        assert f'{name}.js:3: Say which in [outputs]:\n    {name} = "normal"' in text


def test_names_stay_whole():
    names = [f"part {number} of the course/a.vs" for number in range(12)]
    checks = [Check.stopped(name, "gl", "skip", "no transform") for name in names]
    text = run_text(Record(0, checks=checks))
    assert [name for name in names if name not in text] == []
    assert max(map(len, text.split("\n"))) <= 100
