"""Numbers that are the same in every space: a cosine, the side of a plane, and clipping."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...bounds.algebra import append, envelope, inverse, normalize, sqrt
from ...bounds.bounded import Bounded, stack
from ...bounds.precision import DIVIDE
from ...model.quantities import SPACES, Quantity
from ..expected import Expected
from ..world import World
from .formula import Assembly, Formula

# The spaces in which a shader may bring the parts of a scalar together.
_MEETINGS = ("world", "view", "object")


def _diffuse(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    normal, source = world.given_normal()
    light, light_space = world.input("light"), world.given["light"].space
    normals = {s: world.normal(normal, source, s, claim.length == "") for s in ("world", "view")}
    lights = {s: world.direction(light, light_space, s, False).xyz for s in ("world", "view")}
    if claim.length == "exact":  # how the mistake of not normalising is described
        yield Expected(stack([envelope(normals[s] @ lights[s] for s in normals)]), scale=1)
        return
    units = {space: normalize(value) for space, value in normals.items()}
    forms = [units[s] @ way for s in units for way in (lights[s], normalize(lights[s]))]
    chain = world.vectors
    if source == "object" and not chain.is_projective("object", "world"):
        in_object = world.direction(light, light_space, "object", False).xyz
        back = world.matrix("world", "object", 3)
        metrics = [back @ back.T]
        if any(not step.needs_inverse for way in chain.routes("object", "world") for step in way):
            linear = world.matrix("object", "world", 3)
            metrics.append(inverse(linear.T @ linear))
        forms += [normal @ in_object / sqrt(normal @ (metric @ normal)) for metric in metrics]
    if chain.routes("world", "clip"):
        plane = world.comatrix("world", "clip", 4) @ append(units["world"], 0)
        forms.append(plane @ world.direction(lights["world"], "world", "clip", False))
    yield Expected(stack([envelope(forms)]), scale=1)


def _facing(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    plane, source = world.given_plane()
    eye_space = world.given["eye"].space if "eye" in world.given else "view"
    eye = world.input("eye", eye_space).rounded(1)
    spaces = SPACES[: 4 if world.vectors.routes(source, "clip") else 3]
    eyes = {space: world.matrix(eye_space, space, 4) @ eye for space in spaces}
    forms = [(world.comatrix(source, s, 4, s == "clip") @ plane) @ eyes[s] for s in spaces]
    if "plane" not in world.given:
        for space in ("world", "view"):
            point = world.matrix(source, space, 4) @ world.input("position")
            normal = world.normal(plane.xyz, source, space, True)
            forms.append(normal @ (eyes[space].xyz - point.xyz / point.w))
    # The forms differ by positive factors, so each one's bound counts as a share of its value.
    shares = [np.where(np.isfinite(f.mid), f.rad / np.abs(f.mid), 0) for f in forms]
    value = forms[1].with_rad(np.abs(forms[1].mid) * np.max(np.broadcast_arrays(*shares), axis=0))
    yield Expected(stack([value]), "sign")


def _inside(world: World, claim: Quantity, size: int) -> Iterator[Expected]:
    clip = world.matrix(world.given["position"].space, "clip", 4) @ world.input("position")
    margins = (clip.w - abs(clip.xyz)).rounded(DIVIDE)  # it may compare after dividing by w
    inside = np.asarray((margins.mid > margins.rad).all(axis=0))
    certain = inside | (margins.mid < -margins.rad).any(axis=0)
    rad = np.where(certain, world.precision.ulp, np.inf)
    yield Expected(Bounded(inside[None].astype(float), rad[None], world.precision), scale=1)


def _diffuse_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    def cosine(world: World, normal: Bounded, light: Bounded) -> Iterator[Expected]:
        for way in (light, normalize(light)):
            yield Expected(stack([normalize(normal) @ way]), scale=1)

    return (Assembly(space, ("normal", "light"), cosine) for space in _MEETINGS)


def _facing_assemblies(
    claim: Quantity, given: Mapping[str, Quantity], size: int
) -> Iterator[Assembly]:
    def side(world: World, *values: Bounded) -> Iterator[Expected]:
        first, *point, eye = values
        yield Expected(stack([first @ (eye - point[0] if point else append(eye, 1))]), "sign")

    parts = ("plane", "eye") if "plane" in given else ("normal", "position", "eye")
    if given[parts[0]].space != "clip":
        yield from (Assembly(space, parts, side) for space in _MEETINGS)


FORMULAS = {
    "diffuse": Formula(_diffuse, assemblies=_diffuse_assemblies),
    "facing": Formula(_facing, assemblies=_facing_assemblies),
    "inside": Formula(_inside, linear=True),
}
