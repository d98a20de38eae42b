"""Choosing the reading of a shader's matrices under which its types conflict least."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import combinations, product

from ..binding.compiler import Shader
from ..geometry.anchors import anchor_conflicts, named_outputs, pairing_conflicts
from ..geometry.matrix_names import MODEL, PROJECTION, StageRange
from ..geometry.solver import Solution, solve
from .inventory import Inventory
from .options import CONFLICT, Option, Options, options_aside
from .readings import Reading

# A solve takes about a millisecond, and nearly every shader needs only a few.
MAX_SOLVES = 48
_MAX_CHAINS = 256
_APART, _TWINS, _NO_PROJECTION = 6, 4, 4

Choice = Mapping[str, Option]  # by the key of the matrix; a convention's key is a number


def ranked_readings(shader: Shader, inventory: Inventory) -> list[Reading]:
    """The best first. The others matter only for a shader that the parser cannot read."""
    named = Reading(inventory, inventory.named)
    options = Options(shader, named, types_of(named, shader))
    own = [key for key in options.chain if key in inventory.named or key in inventory.unnamed]
    others = {key: options.of_matrix(key) for key in inventory.named if key not in own}
    others |= {str(n): each for n, each in enumerate(options.of_conventions())}
    choices = [
        {**chain, **dict(zip(others, rest, strict=True))}
        for chain in _chains({key: options.of_matrix(key) for key in own}, inventory)
        for rest in list(product(*others.values()))[:MAX_SOLVES]
    ]
    ranked = _ranked(named, choices, shader)
    best = ranked[0]
    aside = [key for key in inventory.unnamed if key not in options.chain]
    # A light's view and its projection each depend on how the other is read.
    for key in aside + aside[:-1]:
        best = _without(best, key)
        moves = _moves_a_position(key, types_of(best, shader))
        best = _ranked(best, ({key: each} for each in options_aside(key, best, moves)), shader)[0]
    return [best, *ranked[1:]]


def types_of(reading: Reading, shader: Shader) -> Solution:
    return solve(shader.module, reading.apply_to(shader.spec))


def _chains(options: Mapping[str, list[Option]], inventory: Inventory) -> list[Choice]:
    """The ways to read gl_Position's matrices in which each starts where the last one ended."""

    def follows(chain: Choice, key: str, option: Option) -> bool:
        own = option.meaning
        earlier = [(k, o.meaning) for k, o in chain.items() if isinstance(o.meaning, StageRange)]
        if not earlier or not isinstance(own, StageRange):
            return True
        last_key, last = earlier[-1]
        # Names may be in the wrong order, which is the shader's mistake.
        is_named = options[key][0] is option and options[last_key][0] is chain[last_key]
        are_known = all(k in inventory.named or len(options[k]) == 1 for k in (key, last_key))
        return last.last < own.first or own.inverted or last.inverted or (is_named and are_known)

    chains: list[Choice] = [{}]
    for key, own in options.items():
        pairs = [(chain, each) for chain in chains for each in own if follows(chain, key, each)]
        pairs = pairs or [(chain, own[0]) for chain in chains]
        chains = [{**chain, key: option} for chain, option in pairs]
        chains = sorted(chains, key=_cost)[:_MAX_CHAINS]
    return chains


def _ranked(base: Reading, choices: Iterable[Choice], shader: Shader) -> list[Reading]:
    scored: list[tuple[int, Reading]] = []
    for choice in sorted(choices, key=_cost)[:MAX_SOLVES]:
        is_beaten = any(score <= _cost(choice) for score, _ in scored)
        if is_beaten and not shader.module.problem:
            break
        reading = _chosen(base, choice)
        types = types_of(reading, shader)
        if len(reading.doubts) == len(base.doubts) or not scored or _draws_soundly(types):
            scored.append((_cost(choice) + _oddity(reading) + _conflicts(types), reading))
    return [reading for _, reading in sorted(scored, key=lambda pair: pair[0])]


def _without(reading: Reading, key: str) -> Reading:
    matrices = {other: own for other, own in reading.matrices.items() if other != key}
    bound = {other: own for other, own in reading.bound.items() if other != key}
    doubts = tuple(d for d in reading.doubts if not (d.setting and d.setting.key == key))
    return replace(reading, matrices=matrices, bound=bound, doubts=doubts)


def _chosen(reading: Reading, choice: Choice) -> Reading:
    for key, option in choice.items():
        if isinstance(option.meaning, StageRange):
            reading = reading.placing({key: option.meaning})
        elif option.meaning is not None:
            reading = reading.binding({key: option.meaning})
        reading = replace(reading, **option.flags).doubting(*filter(None, [option.doubt]))
    return reading


def _cost(choice: Choice) -> int:
    return sum(option.cost for option in choice.values())


def _oddity(reading: Reading) -> int:
    twins = sum(a == b for a, b in combinations(reading.ranges, 2))
    # No host passes a normal matrix that is made from nothing.
    is_empty = any(own.open_ended for own in reading.matrices.values()) and not reading.covers(
        MODEL
    )
    return _TWINS * twins + _NO_PROJECTION * (not reading.covers(PROJECTION)) + CONFLICT * is_empty


def _conflicts(types: Solution) -> int:
    """A shortcut does not count: no reading may be chosen because it hides one."""
    outputs = types.givens.module.flow.outputs.values()
    found = [*types.conflicts(*outputs), *(conflict for _, conflict in anchor_conflicts(types))]
    # Nor does a wrong w, which says nothing of the spaces that a matrix leads between.
    found = [each for each in found if each.rule not in ("translation-leak", "missing-translation")]
    certain = sum(not conflict.is_shortcut and not conflict.host for conflict in found)
    # The host can put a uniform in any space, but a light's matrix can only be read one way.
    doubtful = sum(not conflict.is_shortcut and bool(conflict.host) for conflict in found)
    return CONFLICT * certain + _APART * (doubtful + len(list(pairing_conflicts(types))))


def _draws_soundly(types: Solution) -> bool:
    conflicts = types.conflicts(types.givens.module.output("gl_Position"))
    conflicts += [conflict for key, conflict in anchor_conflicts(types) if key == "gl_Position"]
    return all(conflict.is_shortcut or conflict.host for conflict in conflicts)


def _moves_a_position(key: str, types: Solution) -> bool:
    positions = (each.vector for each in named_outputs(types) if each.role.kind == "position")
    return any(step.key == key for vector in positions for step in vector.steps)
