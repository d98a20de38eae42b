"""Which inputs and outputs of two shaders stand for each other."""

from dataclasses import replace
from typing import NamedTuple

from ..binding.compiler import Shader
from ..glsl.pipeline import DISCARD
from ..spec.model import Spec

Pair = tuple[str, str]  # an output's key in the old shader, and in the new one


class Side(NamedTuple):
    """One of the two shaders, and what its inputs and outputs mean."""

    shader: Shader
    spec: Spec

    @property
    def outputs(self) -> list[str]:
        module = self.shader.module
        keys = [*map(module.key, module.output_names()), *({DISCARD} & module.identifiers)]
        return list(dict.fromkeys(keys))


def paired_outputs(old: Side, new: Side) -> list[Pair]:
    """By name, and the rest by what they are claimed to be."""
    before, after = old.outputs, new.outputs
    pairs = [(key, key) for key in after if key in before]
    spare = {old.spec.outputs.get(key): key for key in before if key not in after}
    for key in (key for key in after if key not in before):
        claim = new.spec.outputs.get(key)
        if claim and claim in spare:
            pairs.append((spare.pop(claim), key))
    return pairs


def agreed_spec(old: Side, new: Side) -> Spec:
    """The new shader's spec, in which an input that both have means what it did, unless stated.

    Inference could else read a slip in the new shader as a new convention of the host's.
    """
    before, after = old.shader.module, new.shader.module
    shared = {
        key
        for key in before.used_inputs.keys() & before.members.keys() & after.members.keys()
        if before.members[key].type == after.members[key].type
    }

    def is_shared(key: str) -> bool:
        return after.key(key) in shared or key.startswith("gl_")

    stated = new.shader.spec
    inputs = {key: source for key, source in new.spec.inputs.items() if not is_shared(key)}
    inputs |= {key: source for key, source in old.spec.inputs.items() if is_shared(key)}
    upload = new.spec.upload
    if shared:
        upload = stated.upload if stated.lines else old.spec.upload
    return replace(new.spec, inputs=inputs | dict(stated.inputs), upload=upload)
