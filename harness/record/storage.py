"""Records as JSON files."""

import json
import math
import re
from dataclasses import MISSING, fields, is_dataclass, replace
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ..base.errors import HarnessError
from ..base.files import read_text, shown, write_text
from .results import STATUSES, VERDICTS, Check, Record, Result, verdict_of

FORMAT = 1
MAX_RECORD_BYTES = 256 * 2**20

_LAST_TOKEN = re.compile(r"[\w.+\\-]{0,8}\s*")
_TYPE_NAMES = {
    str: "text",
    int: "a whole number from 0 to 2^63",
    float: "a finite number",
    bool: "true or false",
    list: "a list",
    dict: "an object",
}


def save_record(record: Record, path: Path) -> None:
    write_text(path, dumps(record))


def load_record(path: Path) -> Record:
    return loads(read_text(path, MAX_RECORD_BYTES, or_pipe=True), shown(path))


def dumps(record: Record) -> str:
    """One check or result to a line, so that records under version control diff well."""

    def dump(value: object) -> str:
        return json.dumps(value, allow_nan=False, default=vars)

    head = {"format": FORMAT, "harness": record.harness, **_without(record, "checks")}
    lists: dict[str, list[Any]] = {
        "checks": [_without(check, "results") for check in record.checks],
        "results": record.results,
    }
    entries = [f"{dump(key)}: {dump(value)}" for key, value in head.items()]
    entries += [
        f'"{key}": [\n' + ",\n".join(map(dump, rows)) + "\n]" for key, rows in lists.items()
    ]
    return "{\n" + ",\n".join(entries) + "\n}\n"


def loads(text: str, name: str) -> Record:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        at_end = _LAST_TOKEN.fullmatch(text, error.pos) and "Extra" not in error.msg
        cut = text.lstrip().startswith("{") and (at_end or "Unterminated" in error.msg)
        cause = "it is truncated" if cut else error.msg if text.strip() else "it is empty"
        raise HarnessError(
            f"{name}:{error.lineno}: not valid JSON, so no record: {cause}"
        ) from None
    except (RecursionError, ValueError):
        raise HarnessError(
            f"{name}: not a record: it nests too deep, or a number is too long"
        ) from None
    if not isinstance(data, dict) or type(data.get("format")) not in (int, float):
        raise HarnessError(f"{name}: not a glsl-harness record: it has no format number")
    if data["format"] > FORMAT:
        raise HarnessError(
            f"{name}: the record has format {data['format']}, newer than this release's "
            f"{FORMAT}; upgrade glsl-harness"
        )
    try:
        return _record(data)
    except HarnessError as error:
        raise HarnessError(f"{name}: not a glsl-harness record: {error}") from None


def check_from(data: object) -> Check:
    """One check with its results, from parsed JSON."""
    check: Check = _read(Check, data, "")
    return check


def _without(value: object, name: str) -> dict[str, Any]:
    return {key: item for key, item in vars(value).items() if key != name}


def _record(data: dict[str, Any]) -> Record:
    if data["format"] != FORMAT:
        raise HarnessError(f"there is no format {data['format']}")
    record: Record = _read(Record, {"harness": ""} | data, "")
    results: list[Result] = _read(list[Result], data.get("results"), "results")
    checks = {(c.shader, c.driver): replace(c, results=[]) for c in record.checks}
    seen = set()
    for index, result in enumerate(results):
        if result.status not in STATUSES or result.expected not in ("pass", "fail", None):
            raise HarnessError(f"results[{index}] has an unknown status or expectation")
        if result.family and not result.matrix:
            result.matrix = "model"
        key = (result.shader, result.driver)
        if (cell := (*key, *result.cell)) in seen:
            raise HarnessError(f"results[{index}] repeats an earlier result")
        seen.add(cell)
        record.drivers.setdefault(result.driver, {})
        checks.setdefault(key, Check(*key, "skip")).results.append(result)
    record.checks = [check for check in checks.values() if check.results]
    for check in record.checks:
        if check.verdict not in VERDICTS:
            raise HarnessError(f"the check of {check.shader} has an unknown verdict")
        if damaged := [sample.output for sample in check.samples if not sample.well_formed]:
            raise HarnessError(f"the sample of {damaged[0]} in {check.shader} is damaged")
        # The results have the last word, except on an error that lies outside them.
        derived = verdict_of(check.results)
        check.verdict = "error" if (check.verdict, derived) == ("error", "pass") else derived
        check.message = check.message or check.results[0].reason or ""
    return record


@cache
def _fields(kind: type) -> list[tuple[str, Any, bool]]:
    """Each field's name and type, and whether a record may leave it out."""
    hints = get_type_hints(kind)
    return [
        (f.name, hints[f.name], f.default is not MISSING or f.default_factory is not MISSING)
        for f in fields(kind)
    ]


def _read(kind: Any, value: Any, place: str) -> Any:
    """`value` as the annotated type. Unknown keys are ignored, so a format can gain fields."""
    if kind is int and type(value) is float and value.is_integer():
        value = int(value)  # JSON has one kind of number, and some tools write 1 as 1.0
    if type(value) is kind and kind is not float and (kind is not int or 0 <= value <= 2**63):
        return value
    if isinstance(kind, UnionType):
        return None if value is None else _read(get_args(kind)[0], value, place)
    base = dict if is_dataclass(kind) else get_origin(kind) or kind
    if (
        kind is float
        and type(value) in (int, float)
        and abs(value) < 1e300
        and math.isfinite(value)
    ):
        return float(value)
    if base in (float, int) or type(value) is not base:
        raise HarnessError(f"'{place.lstrip('.')}' should be {_TYPE_NAMES[base]}")
    if base is list:
        [inner] = get_args(kind)
        return [_read(inner, item, f"{place}[{index}]") for index, item in enumerate(value)]
    if get_origin(kind) is dict:
        return {k: _read(get_args(kind)[1], item, f"{place}.{k}") for k, item in value.items()}
    return kind(
        **{
            name: _read(hint, value.get(name), f"{place}.{name}")
            for name, hint, optional in _fields(kind)
            if name in value or not optional
        }
    )
