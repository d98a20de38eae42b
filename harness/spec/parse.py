"""A spec's TOML, validated into a Spec."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

from ..base.errors import HarnessError, suggest
from ..base.files import shown
from ..glsl.text import parse_define
from ..glsl.versions import parse_version
from ..model.cameras import CAMERA_GROUPS, CAMERAS
from ..model.expressions import MATRICES, parse_expression
from ..model.families import DOMAINS, FAMILIES, families_in
from ..model.quantities import KINDS, Quantity, parse_quantity
from .document import is_sidecar, read_document
from .model import EVERY, SUBJECTS, UNCHECKED, Constant, Input, Spec, Upload

T = TypeVar("T")
_FLOAT32_MAX = 3.4028234e38


def load_spec(path: Path) -> Spec:
    """The spec at `path`. A shader that has none gets one that asks for inference."""
    document = read_document(path)
    if document is None:
        return Spec(path, path, infer=True)
    spec = Spec(path, path, lines=document.lines)
    if not document.table:
        raise spec.error("the spec is empty, so there is nothing to check")
    fields: dict[str, Any] = {"infer": not {"inputs", "outputs"} & document.table.keys()}
    for key, value in document.table.items():
        if key not in _KEYS:
            raise spec.error(f"unknown key '{key}'{suggest(key, _KEYS)}", key)
        field, read = _KEYS[key]
        fields[field] = read(spec, key, value)
    if is_sidecar(path) and "shader" not in fields:
        raise spec.error('the spec does not name its shader: add shader = "relative/path"')
    claims = fields.get("outputs", {})
    fields["unchecked"] = tuple(key for key, claim in claims.items() if claim is None)
    fields["outputs"] = {key: claim for key, claim in claims.items() if claim}
    spec = replace(spec, **fields)
    if not spec.outputs and not spec.infer:
        raise spec.error("the spec claims no [outputs], so there is nothing to check", "outputs")
    return spec


def parse_input(value: object) -> Input:
    if not isinstance(value, str):
        return Constant(tuple(_numbers(value)))
    words = re.findall(r"\w+", value)
    if re.search(r"[*(\[]", value) or (words and words[0] in MATRICES):
        return parse_expression(value)
    if len(words) == 1 and words[0] not in KINDS:
        choices = [*MATRICES, *(name for name, kind in KINDS.items() if kind.input_sizes)]
        raise HarnessError(f"unknown quantity or matrix '{value}'{suggest(value, choices)}")
    return parse_quantity(value, claim=False)


def _numbers(value: object) -> Iterator[float]:
    if isinstance(value, list) and value:
        for item in value:
            yield from _numbers(item)
    elif isinstance(value, int | float) and abs(value) <= _FLOAT32_MAX:
        yield float(value)
    else:
        raise HarnessError("a constant is a finite float32 number, a boolean, or a list of them")


def _claim(value: object) -> Quantity | None:
    if not isinstance(value, str):
        raise HarnessError('a claim is text, such as "normal in world"')
    return None if value == UNCHECKED else parse_quantity(value, claim=True)


def _at(spec: Spec, key: tuple[str, ...], read: Callable[..., T], *arguments: object) -> T:
    try:
        return read(*arguments)
    except HarnessError as error:
        hint = ""
        if key[1:] and key[1] in _KEYS:
            hint = f" (to set '{key[1]}' for the whole spec, put it above the first [table])"
        raise spec.error(f"{key[-1]}: {error}{hint}", *key) from None


def _entries(spec: Spec, key: str, value: object) -> dict[str, Any]:
    """A table, with `Block.member` meaning the same whether quoted or not."""
    if not isinstance(value, dict):
        raise spec.error(f"'{key}' must be a table: [{key}]", key)
    entries: dict[str, Any] = {}
    for name, item in value.items():
        if isinstance(item, dict) and item:
            entries |= {f"{name}.{inner}": v for inner, v in _entries(spec, key, item).items()}
        else:
            entries[name] = item
    return entries


def _table(read: Callable[[str, object], T]) -> Callable[[Spec, str, object], dict[str, T]]:
    return lambda spec, key, value: {
        name: _at(spec, (key, name), read, name, item)
        for name, item in _entries(spec, key, value).items()
    }


def _strings(spec: Spec, key: str, value: object) -> list[str]:
    items: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise spec.error(f"'{key}' must be text in quotes, or a list of such", key)
    return items


def _choices(spec: Spec, key: str, value: object, what: str, known: list[str]) -> list[str]:
    names = _strings(spec, key, value)
    for name in names:
        if name not in known:
            raise spec.error(f"unknown {what} '{name}'{suggest(name, known)}", key)
    return names


def _precision(spec: Spec, key: str, value: object) -> str:
    return _choices(spec, key, str(value), "precision", ["highp", "mediump"])[0]


def _families(spec: Spec, key: str, value: object) -> Mapping[str, tuple[str, ...]]:
    if isinstance(value, dict):
        _choices(spec, key, list(value), "matrix", list(SUBJECTS))
    known = [*DOMAINS, *FAMILIES]
    return {
        subject: families_in(_choices(spec, key, names, "domain or family", known))
        for subject, names in (value if isinstance(value, dict) else {EVERY: value}).items()
    }


def _cameras(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    names = _choices(spec, key, value, "camera", [*CAMERA_GROUPS, *CAMERAS])
    wanted = {camera for name in names for camera in CAMERA_GROUPS.get(name, (name,))}
    return tuple(camera for camera in CAMERAS if camera in wanted)


def _versions(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    return tuple(str(_at(spec, (key,), parse_version, str(item))) for item in items)


def _relative(spec: Spec, name: str) -> Path:
    return spec.origin.parent / name.replace("\\", "/")


def _shader(spec: Spec, key: str, value: object) -> Path:
    if not is_sidecar(spec.origin):
        raise spec.error("'shader' belongs in a .harness.toml file, not in the shader", key)
    path = _relative(spec, _text(spec, key, value))
    if not _is(path.is_file):
        siblings = [p.name for p in path.parent.glob("*")] if _is(path.parent.is_dir) else []
        raise spec.error(f"no such shader: {shown(path)}{suggest(path.name, siblings)}", key)
    return path


def _folders(spec: Spec, key: str, value: object) -> tuple[Path, ...]:
    folders = tuple(_relative(spec, name) for name in _strings(spec, key, value))
    for folder in folders:
        if not _is(folder.is_dir):
            raise spec.error(f"no such folder: {shown(folder)}", key)
    return folders


def _is(test: Callable[[], bool]) -> bool:
    try:
        return test()
    except OSError:  # a name too long for the file system
        return False


def _text(spec: Spec, key: str, value: object) -> str:
    if not isinstance(value, str):
        raise spec.error(f"'{key}' must be text in quotes", key)
    return value


def _flag(spec: Spec, key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise spec.error(f"expected true or false, not '{value}'", key)
    return value


def _upload(spec: Spec, key: str, value: object) -> Upload:
    entries = _entries(spec, key, value)
    for name in entries:
        if name not in Upload._fields:
            raise spec.error(f"unknown key '{name}'{suggest(name, Upload._fields)}", key, name)
    order, transpose = entries.get("order"), entries.get("transpose", False)
    orders = ("column-major", "row-major")
    if order is not None and order not in orders:
        raise spec.error(f"unknown order '{order}'{suggest(str(order), orders)}", key, "order")
    if not isinstance(transpose, bool):
        raise spec.error("'transpose' must be true or false", key, "transpose")
    return Upload(order, transpose)


# Each key: the Spec field that it fills, and its reader.
_KEYS: dict[str, tuple[str, Callable[[Spec, str, object], object]]] = {
    "shader": ("shader", _shader),
    "valid-for": ("valid_for", _families),
    "breaks-on": ("breaks_on", _families),
    "inputs": ("inputs", _table(lambda _, value: parse_input(value))),
    "outputs": ("outputs", _table(lambda _, value: _claim(value))),
    "versions": ("versions", _versions),
    "defines": ("defines", _table(parse_define)),
    "include-dirs": ("include_dirs", _folders),
    "prelude": ("prelude", _text),
    "upload": ("upload", _upload),
    "camera": ("cameras", _cameras),
    "precision": ("precision", _precision),
    "infer": ("infer", _flag),
}
