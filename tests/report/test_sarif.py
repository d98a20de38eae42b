"""What GitHub's code scanning and the SARIF standard demand of a log."""

import json

import pytest

from harness.diagnosis.mistakes import MISTAKES
from harness.record.results import Check, Finding, Record
from harness.report import sarif


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_of(*findings, message=""):
    check = Check("a.vert", "llvmpipe", "fail", message, findings=list(findings))
    return json.loads(sarif.render(Record(0, checks=[check])))["runs"][0]


def finding(diagnosis="unknown", text="wrong", line=2):
    return Finding("n", diagnosis, text, file="a.vert", line=line)


def place_of(result):
    return result["locations"][0]["physicalLocation"]


def test_every_rule_has_its_own_description_and_help():
    rules = run_of(*map(finding, [*MISTAKES, None]))["tool"]["driver"]["rules"]
    assert len({rule["fullDescription"]["text"] for rule in rules}) == len(MISTAKES) + 1
    for rule in rules:
        for key in ("shortDescription", "fullDescription", "help"):
            assert 0 < len(rule[key]["text"]) <= 1024
            assert "{" not in rule[key]["text"]


def test_a_region_has_both_ends_with_their_columns(write):
    write("a.vert", "void main() {\n\tn = é;  \n}")
    [result] = run_of(finding())["results"]
    region = {"startLine": 2, "startColumn": 2, "endLine": 2, "endColumn": 8}
    assert place_of(result)["region"] == region


@pytest.mark.parametrize("text", [None, "short"], ids=["gone", "changed"])
def test_a_region_is_whole_even_if_its_line_is_not_there(text, write):
    if text:
        write("a.vert", text)
    [result] = run_of(finding())["results"]
    region = {"startLine": 2, "startColumn": 1, "endLine": 2, "endColumn": 1}
    assert place_of(result)["region"] == region


def test_braces_are_doubled_in_messages():
    run = run_of(finding(text="a.vert:2: valid-for = { a = {0} }"), message="unexpected '}'")
    assert run["results"][0]["message"]["text"] == "valid-for = {{ a = {{0}} }}"
    [notification] = run["invocations"][0]["toolExecutionNotifications"]
    assert notification["message"]["text"] == "unexpected '}}'"


def test_a_linked_file_goes_by_its_real_name(write, tmp_path):
    (tmp_path / "a.vert").symlink_to(write("real/b.vert", "\ncode"))
    [result] = run_of(finding())["results"]
    assert place_of(result)["artifactLocation"]["uri"] == "real/b.vert"
