"""What a configuration says of --all-defines: the values of macros, and what no host combines."""

from collections.abc import Mapping

from ..base.errors import HarnessError
from ..base.settings import parse_define
from ..spec.model import Spec

MAX_AXIS_VALUES = 64

# The values that each macro takes. None is "not defined".
Axes = Mapping[str, tuple[str | None, ...]]
# A combination is left out if it has all of these. True is "defined as anything".
Exclusion = Mapping[str, str | bool]


def read_axes(blank: Spec, key: str, table: object) -> Axes:
    example = f"'{key}' is a table of lists, such as {{ LIGHTS = [1, 4], FOG = [false, true] }}"
    if not isinstance(table, dict):
        raise blank.error(example, key)
    axes = {}
    for name, values in table.items():
        if not isinstance(values, list) or not values:
            raise blank.error(example, key, name)
        if len(values) > MAX_AXIS_VALUES:
            raise blank.error(f"an axis may have at most {MAX_AXIS_VALUES} values", key, name)
        texts = [_text(blank, key, name, value) for value in values]
        choices = (None if v is False else text for v, text in zip(values, texts, strict=True))
        axes[name] = tuple(dict.fromkeys(choices))
    return axes


def read_exclusions(blank: Spec, key: str, tables: object) -> tuple[Exclusion, ...]:
    if not isinstance(tables, list) or not all(isinstance(t, dict) and t for t in tables):
        example = "[{ SKINNED = true, INSTANCED = true }]"
        raise blank.error(f"'{key}' is a list of tables, none empty, such as {example}", key)
    exclusions = []
    for table in tables:
        texts = {name: _text(blank, key, name, value) for name, value in table.items()}
        exclusions.append({n: v if isinstance(v, bool) else texts[n] for n, v in table.items()})
    return tuple(exclusions)


def _text(blank: Spec, key: str, name: str, value: object) -> str:
    try:
        return parse_define(name, value)
    except HarnessError as error:
        raise blank.error(f"{key}: {error}", key, name) from None
