"""The reader of each key's value. Each takes the spec (for its errors), the key and the value."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ..base.errors import HarnessError, suggest
from ..base.files import shown
from ..base.settings import parse_define
from ..glsl.versions import parse_version
from ..model.cameras import ALL_CAMERAS, CAMERA_GROUPS
from ..model.conventions import CONVENTIONS, conflict
from ..model.families import NAMES, families_in
from ..model.stages import SUBJECTS
from ..rules.table import rule_names
from .document import is_sidecar
from .model import EVERY, Spec, Upload
from .words import folded, plain_spaces

T = TypeVar("T")
Reader = Callable[[Spec, str, object], T]


class EntryError(HarnessError):
    """A bad entry in one of a spec's tables, which may be a key that belongs above them."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


def table(read: Callable[[str, object], T]) -> Reader[dict[str, T]]:
    """The reader of a table whose keys are names from the shader."""

    def read_table(spec: Spec, key: str, value: object) -> dict[str, T]:
        values = {}
        for name, item in entries(spec, key, value).items():
            try:
                values[name] = read(name, item)
            except HarnessError as error:
                raise EntryError(str(spec.error(f"{name}: {error}", key, name)), name) from None
        return values

    return read_table


def entries(spec: Spec, key: str, value: object) -> dict[str, Any]:
    """A table, with `Block.member` meaning the same whether quoted or not."""
    if not isinstance(value, dict):
        raise spec.error(f"'{key}' must be a table: [{key}]", key)
    found: dict[str, Any] = {}
    for name, item in value.items():
        if isinstance(item, dict) and item:
            found |= {f"{name}.{inner}": v for inner, v in entries(spec, key, item).items()}
        else:
            found[name] = item
    return found


def strings(spec: Spec, key: str, value: object) -> list[str]:
    items: list[Any] = value if isinstance(value, list) else [value]
    if not all(isinstance(item, str) for item in items):
        raise spec.error(f"'{key}' must be text in quotes, or a list of such", key)
    return items


def choices(spec: Spec, key: str, value: object, what: str, known: Sequence[str]) -> list[str]:
    """One or more of our own words."""
    names = strings(spec, key, value)
    for name in names:
        if folded(name) not in known:
            raise spec.error(f"unknown {what} '{name}'{suggest(name, known)}", key)
    return [folded(name) for name in names]


def one_of(*known: str) -> Reader[str]:
    return lambda spec, key, value: choices(spec, key, text(spec, key, value), key, known)[0]


def families(spec: Spec, key: str, value: object) -> Mapping[str, tuple[str, ...]]:
    by_subject = {EVERY: value}
    if isinstance(value, dict):
        subjects = choices(spec, key, list(value), "matrix", SUBJECTS)
        by_subject = dict(zip(subjects, value.values(), strict=True))
    known = NAMES
    return {
        subject: families_in(choices(spec, key, names, "domain or family", known))
        for subject, names in by_subject.items()
    }


def cameras(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    names = choices(spec, key, value, "camera", [*CAMERA_GROUPS, *ALL_CAMERAS])
    wanted = {camera for name in names for camera in CAMERA_GROUPS.get(name, (name,))}
    return tuple(camera for camera in ALL_CAMERAS if camera in wanted)


def clip(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    wanted = choices(spec, key, value, "clip convention", list(CONVENTIONS))
    names = tuple(name for name in CONVENTIONS if name in wanted)
    if pair := conflict(names):
        raise spec.error(f"'{pair[0]}' and '{pair[1]}' cannot be combined", key)
    return names


def max_error(spec: Spec, key: str, value: object) -> dict[str, float]:
    if isinstance(value, dict):
        return table(lambda _, limit: _limit(limit))(spec, key, value)
    return {EVERY: _checked(spec, key, lambda: _limit(value))}


def _limit(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < 1e38:
        raise HarnessError("the largest error is a positive number, in the output's own units")
    return float(value)


def rules(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    names = map(folded, strings(spec, key, value))
    try:
        return rule_names(key, names)
    except HarnessError as error:
        raise spec.error(str(error), key) from None


def versions(spec: Spec, key: str, value: object) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    return _checked(spec, key, lambda: tuple(str(parse_version(folded(str(v)))) for v in items))


def _checked(spec: Spec, key: str, read: Callable[[], T]) -> T:
    try:
        return read()
    except HarnessError as error:
        raise spec.error(f"{key}: {error}", key) from None


def defines(spec: Spec, key: str, value: object) -> dict[str, str]:
    return table(lambda name, item: plain_spaces(parse_define(name, item)))(spec, key, value)


def prelude(spec: Spec, key: str, value: object) -> str:
    return plain_spaces(text(spec, key, value))


def _relative(spec: Spec, name: str) -> Path:
    return spec.origin.parent / name.replace("\\", "/")


def shader(spec: Spec, key: str, value: object) -> Path:
    if not is_sidecar(spec.origin):
        raise spec.error("'shader' belongs in a .harness.toml file, not in the shader", key)
    path = _relative(spec, text(spec, key, value))
    if not _is(path.is_file):
        siblings = [p.name for p in path.parent.glob("*")] if _is(path.parent.is_dir) else []
        raise spec.error(f"no such shader: {shown(path)}{suggest(path.name, siblings)}", key)
    return path


def paths(spec: Spec, key: str, value: object) -> tuple[Path, ...]:
    return tuple(_relative(spec, name) for name in strings(spec, key, value))


def folders(spec: Spec, key: str, value: object) -> tuple[Path, ...]:
    folders = paths(spec, key, value)
    for folder in folders:
        if not _is(folder.is_dir):
            raise spec.error(f"no such folder: {shown(folder)}", key)
    return folders


def _is(test: Callable[[], bool]) -> bool:
    try:
        return test()
    except OSError:  # a name too long for the file system
        return False


def text(spec: Spec, key: str, value: object) -> str:
    if not isinstance(value, str):
        raise spec.error(f"'{key}' must be text in quotes", key)
    return value


def flag(spec: Spec, key: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise spec.error(f"expected true or false, with no quotes, not '{value}'", key)
    return value


def upload(spec: Spec, key: str, value: object) -> Upload:
    order, transpose = None, False
    orders = ("column-major", "row-major")
    for name, item in entries(spec, key, value).items():
        if folded(name) == "order":
            order = folded(str(item))
            if order not in orders:
                raise spec.error(f"unknown order '{item}'{suggest(order, orders)}", key, name)
        elif folded(name) == "transpose":
            if not isinstance(item, bool):
                raise spec.error("'transpose' must be true or false", key, name)
            transpose = item
        else:
            raise spec.error(f"unknown key '{name}'{suggest(name, Upload._fields)}", key, name)
    return Upload(order, transpose)
