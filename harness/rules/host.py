"""The rules on what a host program sends. Their shaders are right, so an example is Python."""

from typing import NamedTuple


class HostRule(NamedTuple):
    """The fields of a rule, and a wrong and a right line of a moderngl program."""

    level: str
    summary: str
    why: str
    fix: str
    wrong: str
    right: str


HOST_RULES = {
    "sent-transposed": HostRule(
        "error",
        "The host sends a matrix transposed",
        "OpenGL reads a matrix column by column, and numpy and C arrays hold it row by row.",
        "Send its transpose: flip the transpose flag, or a block's row_major, or add or drop a .T",
        'program["model"].write(model.tobytes())',
        'program["model"].write(model.T.tobytes())',
    ),
    "sent-wrong-order": HostRule(
        "error",
        "The host multiplies matrices in the wrong order",
        "With column vectors the matrix that acts first stands on the right. A library for row "
        "vectors, such as pyrr, has it on the left.",
        "Multiply as projection * view * model, or for row vectors as model * view * projection",
        'program["mvp"].write((model @ view @ projection).T.tobytes())',
        'program["mvp"].write((projection @ view @ model).T.tobytes())',
    ),
    "sent-mismatch": HostRule(
        "error",
        "A normal matrix, an inverse or a product disagrees with its factors",
        "The shader uses them side by side, so its outputs describe two different scenes.",
        "Compute it from the very matrices that are sent with it",
        'program["normalMatrix"].write(model[:3, :3].T.tobytes())',
        'program["normalMatrix"].write(inv(model[:3, :3]).tobytes())',
    ),
    "sent-stale": HostRule(
        "error",
        "A matrix is left over from an earlier draw",
        "A uniform keeps its value until it is set again, though its factors have changed.",
        "Compute and send it again whenever one of its factors changes",
        "send(model=model)",
        "send(model=model, normalMatrix=inv(model[:3, :3]).T)",
    ),
    "sent-wrong-eye": HostRule(
        "error",
        "The eye is not where the view matrix has it",
        "Highlights and reflections are then those of another place.",
        "Send the translation of the inverse view, whenever the view changes",
        'program["cameraPos"].value = view[:3, 3]',
        'program["cameraPos"].value = inv(view)[:3, 3]',
    ),
    "never-sent": HostRule(
        "error",
        "A matrix is never set",
        "A uniform starts as zeros, not as the identity, and GL ignores a misspelt name.",
        "Set it before the draw, under this name and type, and while its program is in use",
        "send(view=view, projection=projection)",
        "send(model=model, view=view, projection=projection)",
    ),
    "sent-nan": HostRule(
        "error",
        "The host sends NaN or infinity",
        "It spreads to every vertex, and the object vanishes.",
        "Look for a zero vector that is normalised, a division by zero, or a singular inverse",
        "view = look_at(eye=(0, 5, 0), target=(0, 0, 0), up=(0, 1, 0))",
        "view = look_at(eye=(0, 5, 0), target=(0, 0, 0), up=(0, 0, -1))",
    ),
    "sent-odd-shape": HostRule(
        "warning",
        "A matrix does not have the shape of its part",
        "A model or a view is affine, and under a perspective clip z is a linear function of w. "
        "A planar shadow or an oblique near plane breaks that on purpose.",
        "See that the right matrix goes to this uniform; if so, ignore this rule",
        "send(view=projection, projection=view)",
        "send(view=view, projection=projection)",
    ),
}
