"""Records as files. Those in records/ were released: never edit them, only add to them."""

import json
import os
import re
import subprocess
import sys
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

from harness.base.errors import HarnessError
from harness.cli.main import main
from harness.record import results as model
from harness.record.compare import compare
from harness.record.storage import MAX_RECORD_BYTES, dumps, load_record, loads
from harness.report.html import render

HERE = Path(__file__).parent
RELEASED = sorted((HERE / "records").glob("*.json"))
FULL = (HERE / "records" / "format-1.json").read_text()
MINIMAL = (HERE / "records" / "format-1-minimal.json").read_text()


def leaves(value, place=()):
    """Every value in a JSON document, by the keys that lead to it."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(item, (*place, key))
    else:
        yield place, value


def edited(text, place, value):
    data = holder = json.loads(text)
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    return json.dumps(data)


@pytest.mark.parametrize("path", RELEASED, ids=lambda path: path.stem)
def test_a_released_record_opens_whole(path, tmp_path):
    saved = dict(leaves(json.loads(path.read_text())))
    assert saved.items() <= dict(leaves(json.loads(dumps(load_record(path))))).items()
    assert main(["compare", str(path), str(path), "--fail-on-drift"]) == 0
    assert main(["report", str(path), f"--html={tmp_path / 'report.html'}"]) == 0


def test_the_released_record_keeps_its_meaning():
    record = loads(FULL, "")
    assert {check.shader: check.verdict for check in record.checks} == {
        "broken.vert": "error",
        "extension.vert": "skip",
        "shortcut.vert": "pass",
        "wrong.vert": "fail",
    }
    assert (record.seed, record.matrices, record.vertices, record.exit_status) == (7, 4, 8, 2)


def test_every_field_is_documented():
    text = (HERE.parents[1] / "docs" / "record.md").read_text(encoding="utf-8")
    kinds = filter(is_dataclass, vars(model).values())
    names = {field.name for kind in kinds for field in fields(kind)}
    assert {name for name in names if f"`{name}`" not in text} == set()


def test_a_record_cut_anywhere_is_called_truncated():
    for text in (MINIMAL.strip(), FULL.strip()):
        for size in range(1, len(text), 1 + len(text) // 2000):
            with pytest.raises(HarnessError, match=r"^run\.json:\d+: .*it is truncated"):
                loads(text[:size], "run.json")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "it is empty"),
        ("<!doctype html>", "not valid JSON"),
        ('{"format": 1,}', "not valid JSON, so no record: (?!it is truncated)"),
        (MINIMAL + "}", "Extra data"),
        ("[1, 2]", "no format number"),
        ('{"name": "a-package", "version": "1.0"}', "no format number"),
        ('{"format": true}', "no format number"),
        ('{"format": 0}', "there is no format 0"),
        ('{"format": 1, "seed": 0}', "'results' should be a list"),
        (edited(MINIMAL, ["format"], 2), "format 2, newer .* upgrade glsl-harness"),
        (edited(MINIMAL, ["results", 0, "status"], "ok"), r"results\[0\] has an unknown status"),
        (edited(MINIMAL, ["results", 0, "ratio"], float("nan")), r"results\[0\]\.ratio' should"),
        (edited(MINIMAL, ["results", 0, "cases"], 10**400), r"results\[0\]\.cases' should"),
        (edited(MINIMAL, ["results"], json.loads(MINIMAL)["results"] * 2), "repeats an earlier"),
        ("[" * 200_000, "nests too deep|not valid JSON"),
        ('{"format": 1, "seed": ' + "9" * 5000 + "}", "number"),
    ],
    ids=lambda value: re.sub(r"\W+", "-", value[:24]),
)
def test_what_is_no_record_is_refused_with_the_cause(text, cause):
    with pytest.raises(HarnessError, match=rf"^run\.json.*({cause})"):
        loads(text, "run.json")


@pytest.mark.slow
def test_no_damaged_field_gives_a_traceback():
    """Whatever opens can also be compared, drawn and saved."""
    places = {}
    for place, _ in leaves(json.loads(FULL)):
        for size in range(1, len(place) + 1):
            places[tuple(0 if isinstance(key, int) else key for key in place[:size])] = place[:size]
    original, opened, refused = loads(FULL, ""), 0, 0
    for place in places.values():
        for value in (None, "", 0, -1.5, 1e299, [], [[]], {}):
            try:
                record = loads(edited(FULL, place, value), "")
            except HarnessError:
                refused += 1
                continue
            opened += 1
            assert render(record, compare(original, record))
            assert loads(dumps(record), "") == record
    assert min(opened, refused) > 50


def test_a_verdict_cannot_overrule_the_results():
    record = loads(FULL.replace('"verdict": "fail"', '"verdict": "pass"'), "")
    assert record.checks[-1].verdict == "fail"


def test_fields_from_a_later_release_are_ignored():
    assert loads(edited(FULL, ["results", 0, "novelty"], [1]), "") == loads(FULL, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_survives_other_tools(encoding, tmp_path):
    text = json.dumps(json.loads(FULL, parse_int=float), indent=4, sort_keys=True)
    (tmp_path / "run.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_record(tmp_path / "run.json") == loads(FULL, "")


def test_a_huge_record_is_refused(write):
    path = write("huge.json", "")
    os.truncate(path, MAX_RECORD_BYTES + 1)
    with pytest.raises(HarnessError, match=r"huge\.json: larger than the limit of 256 MiB"):
        load_record(path)


def test_a_record_can_come_through_a_pipe(write):
    command = [sys.executable, "-m", "harness", "compare", "/dev/stdin", write("new.json", FULL)]
    done = subprocess.run(command, input=FULL, capture_output=True, text=True)
    assert "no change" in done.stdout


@pytest.mark.parametrize("command", [["compare"], ["report", "--html=r"], ["merge", "--json=r"]])
def test_every_command_reports_a_bad_record(command, cli, write, tmp_path):
    done = cli(*command, write("good.json", FULL), write("cut.json", FULL[:900]))
    assert done.returncode == 2
    assert re.search(r"cut\.json:\d+: .*truncated", done.stderr)
    assert not (tmp_path / "r").exists()
