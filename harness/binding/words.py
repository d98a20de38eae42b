"""Handing words to a generated vertex shader, in the way that `wrapper.receiving` reads them."""

import numpy as np

from ..base.arrays import Array
from ..glsl import wrapper


def word_inputs(words: Array) -> tuple[dict[str, Array], dict[str, Array]]:
    """The attributes and the uniforms that carry words of shape (vertex, vec4, 4)."""
    slots = words.shape[1]
    if 4 * slots <= wrapper.ATTRIBUTE_WORDS:
        return {f"{wrapper.INPUT}{slot}": words[:, slot] for slot in range(slots)}, {}
    texels = words.reshape(-1, 4)
    padded = np.pad(texels, ((0, -len(texels) % wrapper.TEXTURE_SIDE), (0, 0)))
    return {}, {wrapper.TEXTURE: padded.reshape(-1, wrapper.TEXTURE_SIDE, 4)}
