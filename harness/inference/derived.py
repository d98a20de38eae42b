"""Formulas for the outputs that are made from several inputs: view vectors, shadow coordinates."""

from collections.abc import Iterator

import numpy as np

from ..binding.compiler import Shader
from ..binding.outputs import Output, match_outputs
from ..bounds.bounded import Bounded
from ..geometry.types import VIEW
from ..geometry.vector_names import read_uniform_name
from ..glsl.values import upstream
from ..model.conventions import LARGEST_BIAS
from ..model.quantities import KINDS, Quantity
from ..reference.formulas import expect
from ..spec.model import UNCHECKED, Input
from .choosing import types_of
from .derived_outputs import Candidate, derived_claims
from .doubts import MEANT, about_output
from .outcome import Attempt, Outcome
from .readings import Reading

# What a coordinate, w and 1 are multiplied by, on the way to a texture coordinate. Under the
# orthographic projection of a directional light, w is 1.
_FORWARDS = ((1, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5))
_EITHER_WAY = (*_FORWARDS, *((-own, w, one) for own, w, one in _FORWARDS))
# For each axis. APIs differ on the sense of y and of the depth, but not on that of x or w.
_REMAPS = (_FORWARDS, _EITHER_WAY, _EITHER_WAY, _FORWARDS)
# A bias matrix may be multiplied into the chain first, as one more product of four terms.
_REMAP_ROUNDINGS = 4


def with_derived_claims(best: Outcome, attempt: Attempt) -> Outcome:
    """A light is bound only if some output then has a formula. Otherwise it is left random."""
    open_outputs = list(_open_outputs(best))
    if not open_outputs or best.wrong_positions:
        return best
    if lights := _lights(best.reading, best.trial.rig.shader, open_outputs):
        lit = attempt(best.reading.binding(lights))
        _propose(lit, open_outputs)
        kinds = {source.kind for source in lights.values() if isinstance(source, Quantity)}
        claims = [output.claim for output in lit.outputs]
        needed = (KINDS[claim.kind].sources(lit.trial.rig.given) or () for claim in claims)
        is_in_doubt = len(lit.proposals.doubts) > len(best.proposals.doubts)
        if is_in_doubt or any(kinds.intersection(sources) for sources in needed):
            return lit
    _propose(best, open_outputs)
    return best


def for_stated_claims(reading: Reading, shader: Shader) -> Reading:
    """With the light that a claim in the shader's own spec is made from."""
    stated = match_outputs(shader.spec, shader)
    lit = [output for output in stated if output.claim.kind.startswith("light")]
    return reading.binding(_lights(reading, shader, lit)) if lit else reading


def _open_outputs(best: Outcome) -> Iterator[Output]:
    """The vectors that have no claim yet, and that some known input reaches."""
    shader, taken = best.trial.rig.shader, {output.variable for output in best.outputs}
    settled = (*best.trial.rig.spec.laws, *best.trial.rig.spec.motions)
    for name in best.trial.captured:
        variable, key = shader.outputs[name], shader.module.shader_name(name)
        is_vector = variable.type.columns == variable.length == 1 and key not in settled
        is_reached = any(map(best.trial.types.givens.kind_of, shader.module.inputs_to(name)))
        if variable not in taken and is_vector and is_reached:
            yield best.trial.output(key)


def _propose(outcome: Outcome, outputs: list[Output]) -> None:
    trial, proposals = outcome.trial, outcome.proposals
    for whole in outputs:
        if trial.is_blank(whole) or trial.inputs_of_its_own(whole):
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
            what = f"{part.key} is named as the {claim}, and is not that"
            doubt = about_output("unexpected-value", what, MEANT, part.key, UNCHECKED, claim)
            proposals.doubts.append(doubt)


def _candidates(outcome: Outcome, output: Output) -> list[Candidate]:
    """Those whose inputs all reach the output, and whose space it can be in."""
    trial, given = outcome.trial, outcome.trial.rig.given
    kinds, stages, vector = trial.kinds(output), trial.stages(output), trial.vector(output)
    values = trial.module.values_to(output.variable.name)
    has_a_dot = vector.space == "tangent" or any(v.name in ("dot", "reflect") for v in values)
    has_a_dot |= any(not step.stage for step in vector.steps)
    # A mesh of the shader's own may begin in the world, while its normal is still the object's.
    has_one_space = outcome.reading.geometry in ("", "own")
    member = output.key.removesuffix(".xyz").rpartition(".")[2]
    # Without a matrix there is no transform, so nothing that a formula would add to the law.
    if not stages or not (has_a_dot or any(trial.types.vector(value).steps for value in values)):
        return []
    return [
        candidate
        for candidate in derived_claims(member, output.size, given, stages)
        if set(KINDS[candidate.claim.kind].sources(given) or ()) - {"eye"} <= kinds
        if candidate.claim.space != "tangent" or "tangent" in kinds
        if _uses_the_frame(candidate.claim) or not kinds & {"normal", "tangent"}
        if has_a_dot or not _needs_a_dot(candidate.claim)
        if has_one_space or not _needs_a_dot(candidate.claim)
    ]


def _needs_a_dot(claim: Quantity) -> bool:
    return claim.space == "tangent" or claim.kind == "reflection vector"


def _uses_the_frame(claim: Quantity) -> bool:
    return _needs_a_dot(claim) or claim.kind.endswith("normal")


def _is_meant(outcome: Outcome, output: Output, candidate: Candidate) -> bool:
    """Whether nothing but a mistake could keep the output from being what its name says."""
    trial, claim, kinds = outcome.trial, candidate.claim, outcome.trial.kinds(output)
    if not candidate.certain or outcome.reading.geometry or trial.module.problem:
        return False
    if trial.unbound_inputs(output) or (output.size != 3 and "clip" not in claim.space):
        return False
    if claim.space.startswith(("light", "previous")):
        return kinds == {"position"} and not _is_remapped(outcome, output, claim.space)
    if claim.space == "tangent" and claim.kind not in ("view vector", "eye"):
        return True
    # In view space the eye is the origin, so a ray to it needs no input.
    vectors = map(trial.types.vector, trial.module.values_to(output.variable.name))
    is_seen = claim.space == "tangent" and any(each.space == VIEW for each in vectors)
    return is_seen or bool(kinds & {"eye", "light", "light position"})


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


def _lights(reading: Reading, shader: Shader, outputs: list[Output]) -> dict[str, Input]:
    """One light's position and one's direction, each in the space that the types give it."""
    types = types_of(reading, shader)
    values = upstream(*filter(None, (shader.module.output(o.variable.name) for o in outputs)))
    vectors = {value: types.vector(value) for value in values}
    given = set(map(types.givens.kind_of, types.givens.sources))
    lights: dict[str, dict[str, Input]] = {"light position": {}, "light": {}}
    for value, vector in vectors.items():
        name = read_uniform_name(value.name) if value.op == "input" and vector.uniform else None
        if name and name.quantity in lights.keys() - given and value.name in reading.free:
            moved = (each for each in vectors.values() if each.uniform == value.name)
            rides_on_the_object = any(types.givens.outermost in each.stages for each in moved)
            if not (value.operands or rides_on_the_object):
                space = VIEW if vector.space == VIEW else "world"
                lights[name.quantity][value.name] = Quantity(name.quantity, space)
    return {key: light for own in lights.values() if len(own) == 1 for key, light in own.items()}
