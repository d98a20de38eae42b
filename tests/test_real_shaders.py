"""The scorer of labelled shaders counts verdicts, warnings, questions and errors apart."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.real_shaders import Entry, Outcome, answer_of, score
from harness.record.results import Check

ENTRY = """
[[shader]]
repository = "owner/name"
commit = "0"
path = "{}.vert"
options = ["-DRIGHT=1", "-Iinclude"]
label = "{}"
reason = "as written"
"""
PLAIN = """#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal;
out vec3 vNormal;
void main() {{
    {}
}}
"""
WARNED = "vNormal = normal; gl_Position = projection * view * model * vec4(position, 1.0);"
ASKED = "vNormal = normal; gl_Position = -(projection * view * model * vec4(position, 1.0));"


def outcomes(*pairs):
    return [Outcome(Entry("o/n", "0", "a.vert", label), said, False, "") for label, said in pairs]


@pytest.mark.slow
def test_each_kind_of_answer_is_counted_and_listed(need, normal_shader, write, tmp_path):
    need("llvmpipe")
    write("owner+name/include/body.glsl", "world_normal = normal * inverse(mat3(matrix));")
    normal_shader("owner+name/right.vert", '\n#if RIGHT\n#include "body.glsl"\n#endif\n')
    normal_shader("owner+name/wrong.vert", "wrong")
    normal_shader("owner+name/broken.vert", "broken")
    write("owner+name/warned.vert", PLAIN.format(WARNED))
    write("owner+name/asked.vert", PLAIN.format(ASKED))
    names = ("right", "wrong", "broken", "warned", "asked", "absent")
    labels = write("labels.toml", "".join(ENTRY.format(name, "pass") for name in names))
    command = [sys.executable, "-m", "benchmarks.real_shaders", tmp_path, labels, "--jobs=1"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    said = " ".join(done.stdout.split())
    assert done.returncode == 1
    assert "right: 2 of 5 (40%)" in said
    assert "at exit 2: 2 of 5 (40%)" in said
    assert "compile error: 1 of 5 (20%) owner/name broken.vert" in said
    assert "questions: 1 of 5 (20%) owner/name asked.vert" in said
    assert "right shaders failed: 1 of 5 (20%) owner/name wrong.vert" in said
    assert "right shaders with a warning: 1 of 5 (20%) owner/name warned.vert" in said
    assert "not found: owner/name@0 absent.vert" in said


def test_a_warning_on_a_wrong_shader_is_neither_right_nor_silence():
    answers = ("fail", "warning", "warning", "pass")
    lines = list(score(outcomes(("pass", "pass"), *(("fail", each) for each in answers))))
    assert "right: 2 of 5 (40%)" in lines
    assert "right, if a warning on a wrong shader counts: 4 of 5 (80%)" in lines
    assert "wrong shaders with only a warning: 2 of 4 (50%)" in lines
    assert "wrong shaders passed in silence: 1 of 4 (25%)" in lines


def test_a_doubtful_shader_should_get_a_warning_or_a_question():
    every = outcomes(*(("ask", each) for each in ("pass", "warning", "fail", "question", "error")))
    assert [each.answer for each in every if each.is_right] == ["warning", "question"]


def test_only_a_false_failure_a_silent_pass_or_a_crash_fails_the_run():
    faults = [("pass", "fail"), ("fail", "pass"), ("ask", "crash")]
    others = [("fail", "warning"), ("pass", "error"), ("fail", "question"), ("ask", "fail")]
    assert all(each.misleads for each in outcomes(*faults))
    assert not any(each.misleads for each in outcomes(*others))


def test_an_error_does_not_hide_behind_a_question():
    question, error = (Check("a.vert", "llvmpipe", "error", is_question=q) for q in (True, False))
    assert answer_of(2, "", [question]) == "question"
    assert answer_of(2, "", [question, error]) == answer_of(2, "bad option", []) == "error"
