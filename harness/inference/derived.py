"""Formulas for the outputs that are made from several inputs: view vectors, shadow coordinates."""

from collections.abc import Iterator

import numpy as np

from ..binding.compiler import Shader
from ..binding.inputs import stages_of
from ..binding.outputs import Output, match_outputs
from ..bounds.bounded import Bounded
from ..glsl.module import Module
from ..glsl.values import inputs_of
from ..model.conventions import LARGEST_BIAS
from ..geometry.words import words
from ..model.quantities import KINDS, Quantity
from ..model.spaces import BRANCH_SPACES
from ..reference.formulas import expect
from ..spec.model import BAKING_LAW, Input
from .branches import branch_inputs
from .derived_outputs import Candidate, derived_claims
from .matrix_names import MODEL
from .outcome import Attempt, Outcome
from .questions import Question, quoted
from .rays import lacking_an_end
from .readings import Reading
from .spaces import mesh_paths, mesh_paths_into, space_after

# What a coordinate, w and 1 are multiplied by, on the way to a texture coordinate. Under the
# orthographic projection of a directional light, w is 1.
_FORWARDS = ((1, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5))
_EITHER_WAY = (*_FORWARDS, *((-own, w, one) for own, w, one in _FORWARDS))
# For each axis. APIs differ on the sense of y and of the depth, but not on that of x or w.
_REMAPS = (_FORWARDS, _EITHER_WAY, _EITHER_WAY, _FORWARDS)
# A bias matrix may be multiplied into the chain first, as one more product of four terms.
_REMAP_ROUNDINGS = 4
_LIGHT_KINDS = {"light position": {"position"}, "light": {"direction"}}


def with_derived_claims(best: Outcome, attempt: Attempt) -> Outcome:
    """A light is bound only if some output then has a formula. Otherwise it is left random."""
    open_outputs = list(_open_outputs(best))
    if not open_outputs or best.wrong_positions or best.unexplained:
        return best
    if lights := _lights(best.reading, best.trial.rig.shader.module, open_outputs):
        lit = attempt(best.reading.binding(lights), best.doubts)
        _propose(lit, open_outputs)
        kinds = {source.kind for source in lights.values() if isinstance(source, Quantity)}
        claims = [output.claim for output in lit.outputs]
        needed = (KINDS[claim.kind].sources(lit.trial.rig.given) or () for claim in claims)
        is_asked = len(lit.proposals.questions) > len(best.proposals.questions)
        if is_asked or any(kinds.intersection(sources) for sources in needed):
            return lit
    _propose(best, open_outputs)
    return best


def for_stated_claims(reading: Reading, shader: Shader) -> Reading:
    """With the light, or the other camera, that a claim in the shader's own spec is made from."""
    stated = match_outputs(shader.spec, shader)
    lit = [output for output in stated if output.claim.kind.startswith("light")]
    is_branched = any(output.claim.space in BRANCH_SPACES for output in stated)
    branches = branch_inputs(reading, shader.module)[0] if is_branched else {}
    return reading.binding(branches | _lights(reading, shader.module, lit))


def _open_outputs(best: Outcome) -> Iterator[Output]:
    """The vectors that have no claim yet, and that some known input reaches."""
    shader, taken = best.trial.rig.shader, {output.variable for output in best.outputs}
    for name in best.trial.captured:
        variable, key = shader.outputs[name], shader.module.shader_name(name)
        is_vector = variable.type.columns == variable.length == 1 and key not in shader.spec.laws
        is_reached = any(map(best.reading.kind_of, shader.module.inputs_to(name)))
        if variable not in taken and is_vector and is_reached:
            yield best.trial.output(key)


def _propose(outcome: Outcome, outputs: list[Output]) -> None:
    trial, proposals = outcome.trial, outcome.proposals
    for whole in outputs:
        if trial.is_blank(whole) or trial.has_inputs_of_its_own(whole):
            continue
        parts = [whole]
        if whole.size == 4:
            parts.append(whole._replace(key=f"{whole.key}.xyz", components=whole.components[:3]))
        candidates = [(part, each) for part in parts for each in _candidates(outcome, part)]
        fitting = ((part, each) for part, each in candidates if trial.surely_fits(part, each.claim))
        if found := next(fitting, None):
            part, candidate = found
            proposals.claimed[part.key] = part._replace(claim=candidate.claim)
            proposals.excuses.pop(whole.key, None)
        elif meant := [(part, c.claim) for part, c in candidates if _is_meant(outcome, part, c)]:
            part, claim = meant[0]
            doubt = (
                f"{part.key} is named as the {claim}, and is made from its inputs, but is not that"
            )
            proposals.questions.append(
                Question("outputs", part.key, doubt, quoted(claim, BAKING_LAW))
            )
        elif question := lacking_an_end(outcome, parts[-1]):
            proposals.questions.append(question)


def _candidates(outcome: Outcome, output: Output) -> list[Candidate]:
    """Those whose inputs all reach the output, and whose space it can be in."""
    rig, reading = outcome.trial.rig, outcome.reading
    module, name = rig.shader.module, output.variable.name
    read = module.inputs_to(name)
    kinds = set(map(reading.kind_of, read))
    stages = {name for key in read if key in rig.sources for name in stages_of(rig.sources[key])}
    paths = module.paths.to(module.output(name))
    is_projected = any(not step.key for path in paths for step in path.steps) or any(
        each.name in ("dot", "reflect") for each in module.values_to(name)
    )
    member = output.key.removesuffix(".xyz").rpartition(".")[2]
    return [
        candidate
        for candidate in derived_claims(member, output.size, words(member), rig.given, stages)
        if set(KINDS[candidate.claim.kind].sources(rig.given) or ()) - {"eye"} <= kinds
        if candidate.claim.space != "tangent" or "tangent" in kinds
        if _uses_the_frame(candidate.claim) or not kinds & {"normal", "tangent"}
        if is_projected or not _needs_a_dot(candidate.claim)
        # Without a matrix there is no transform, so nothing that a formula would add to the law.
        if is_projected or any(path.steps for path in paths)
        if stages or any(map(reading.stretch_of, read))
    ]


def _needs_a_dot(claim: Quantity) -> bool:
    return claim.space == "tangent" or claim.kind == "reflection vector"


def _uses_the_frame(claim: Quantity) -> bool:
    return _needs_a_dot(claim) or claim.kind.endswith("normal")


def _is_meant(outcome: Outcome, output: Output, candidate: Candidate) -> bool:
    """Whether nothing but a mistake could keep the output from being what its name says."""
    reading, value = outcome.reading, outcome.trial.rig.shader.module.output(output.variable.name)
    claim = candidate.claim
    is_reflection = claim.kind == "reflection vector" and outcome.flow(output).is_reflected
    if not (candidate.certain or is_reflection) or value is None or reading.geometry:
        return False
    kinds = {reading.kind_of(key) for key in inputs_of([value])} - {"", "joints", "weights"}
    if outcome.trial.unbound_inputs(output) or (output.size != 3 and "clip" not in claim.space):
        return False
    if is_reflection:
        return kinds == {"position", "normal", "eye"} and not outcome.flow(output).is_adjusted
    if claim.space.startswith(("light", "previous")):
        return kinds == {"position"} and not _is_remapped(outcome, output, claim.space)
    if claim.space == "tangent" and claim.kind not in ("view vector", "eye"):
        return True
    # In view space the eye is the origin, so a ray to it needs no input.
    is_seen = any(
        space_after(path, reading) == "view"
        for path in mesh_paths_into(outcome.trial.rig.shader.module, value, reading)
    )
    return bool(kinds & {"eye", "light", "light position"}) or (
        is_seen and claim.space == "tangent"
    )


def _is_remapped(outcome: Outcome, output: Output, space: str) -> bool:
    """Whether each axis is a clip position's, perhaps flipped, biased or brought to [0, 1]."""
    trial = outcome.trial
    claim = Quantity("position", f"{space.split()[0]} clip")
    clip = next(iter(expect(trial.rig.world(trial.probe.scene, output), claim, 4))).value
    actual = trial.values(output)

    def fits(axis: int, exact: Bounded) -> bool:
        own, w = exact[axis], exact.w
        is_biased = axis == 2 and space.startswith("light")
        bias = LARGEST_BIAS * (np.abs(own.mid) + np.abs(w.mid) + 1) if is_biased else 0
        remapped = ((own * a + w * b + c).rounded(_REMAP_ROUNDINGS) for a, b, c in _REMAPS[axis])
        return any((np.abs(actual[axis] - each.mid) <= each.rad + bias).all() for each in remapped)

    return any(all(fits(i, exact) for i in range(output.size)) for exact in (clip, clip / clip.w))


def _lights(reading: Reading, module: Module, outputs: list[Output]) -> dict[str, Input]:
    """One light's position and one's direction, each in the space of the mesh that it meets."""
    values = [value for output in outputs if (value := module.output(output.variable.name))]
    read = inputs_of(values)
    given = set(map(reading.kind_of, (*reading.inventory.stated, *reading.bound)))
    found: dict[str, Input] = {}
    for kind, marks in _LIGHT_KINDS.items():
        keys = [
            key
            for key, variable in reading.inventory.free.items()
            if key in read and {"light", *marks} <= set(words(key))
            if not variable.attribute and variable.type.rows > 2 and variable.type.columns == 1
            if variable.length == 1 and "[" not in variable.name
        ]
        if len(keys) != 1 or kind in given:
            continue
        paths = [path for value in values for path in module.paths.to(value)]
        moving = [key for path in paths if path.source == keys[0] for key in path.matrices]
        if any(stretch.first <= MODEL for stretch in map(reading.stretch_of, moving) if stretch):
            continue  # it rides on the object
        met = (
            side
            for value in values
            for _, *sides in module.paths.meetings(value)
            if any(path.source == keys[0] for side in sides for path in side)
            for side in sides
        )
        mesh = mesh_paths([path for side in met for path in side] or paths, reading)
        spaces = {space_after(path, reading) for path in mesh} - {""}
        found[keys[0]] = Quantity(kind, "view" if spaces == {"view"} and not moving else "world")
    return found
