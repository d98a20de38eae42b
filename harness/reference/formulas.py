"""What a claim should come out as: its kind's formula, along each way that a shader may go."""

from collections.abc import Container, Iterator

from ..model.quantities import KINDS, Quantity
from ..model.quantities.kind import TANGENT
from .expected import Expected, Linear
from .quantities import FORMULAS
from .world import World

__all__ = ["Expected", "expect", "expect_per_draw", "source_kind"]


def expect(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    """The right answers for an output with `size` components.

    There are several where engines differ by convention, and each matrix must meet one of them.
    Round trips come last: few shaders make one, and the judge stops at the first answer that fits.
    """
    yield from _skinned_either_way(world, claim, size)
    if claim.space:
        for trip in world.round_trips("world" if claim.space == TANGENT else claim.space):
            yield from _skinned_either_way(trip, claim, size)


def expect_per_draw(world: World, claim: Quantity, size: int) -> Linear | None:
    """The first of those answers, if it is no more than one matrix for each draw."""
    setup = world.scene.setup
    has_options = claim.clip or claim.max_error or claim.space == TANGENT
    # A subclass takes its vertices from somewhere other than the scene.
    is_exact = type(world) is World and not (world.precision.narrow or setup.deformed)
    if has_options or setup.bone_count or not is_exact:
        return None
    return FORMULAS[claim.kind].per_draw(world, claim, size)


def _skinned_either_way(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    formula = FORMULAS[claim.kind]
    for way in [world] if formula.linear and claim.space != TANGENT else world.skinnings():
        for answer in formula.answers(way, claim, size):
            yield answer._replace(max_error=claim.max_error) if claim.max_error else answer


def source_kind(given: Container[str], claim: Quantity) -> str:
    """The input that a claim is transformed from."""
    return KINDS[claim.kind].sources(given)[0]
