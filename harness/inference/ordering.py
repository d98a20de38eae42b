"""What unnamed matrices can be, given their place in the order in which matrices act."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise, product

from ..glsl.paths import Path
from .matrix_names import INSTANCE, MODEL, PROJECTION, VIEW, Stretch

# Those with the model first: taking it for the rigid view would hide every shortcut.
PLACING = (Stretch(MODEL, MODEL), Stretch(MODEL, VIEW), Stretch(VIEW, VIEW))
PROJECTING = tuple(Stretch(first, PROJECTION) for first in (MODEL, VIEW, PROJECTION))
NESTED = (Stretch(INSTANCE, INSTANCE),)
_MAX_UNNAMED = 4
_MAX_GUESSES = 8


def guesses(
    options: Mapping[str, Sequence[Stretch]], named: Mapping[str, Stretch], paths: Sequence[Path]
) -> Iterator[dict[str, Stretch]]:
    """Meanings for the matrices in `options`, under which each path runs forwards."""
    if not 0 < len(options) <= _MAX_UNNAMED:
        return
    every = (dict(zip(options, guess, strict=True)) for guess in product(*options.values()))
    fitting = (
        guess for guess in every if all(_runs_forwards(p, {**named, **guess}) for p in paths)
    )
    yield from islice(fitting, _MAX_GUESSES)


def _runs_forwards(path: Path, stretches: Mapping[str, Stretch]) -> bool:
    """Whether each matrix starts where the last one ended. The view may be folded into either."""
    if any(step.inverted for step in path.steps):
        return True
    known = [stretches[key] for key in path.matrices if key in stretches]
    if any(stretch.inverted for stretch in known):
        return True
    return all(a.last < b.first for a, b in pairwise(known))
