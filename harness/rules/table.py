"""The table of rules. A new one is an entry here, and two shaders in examples/."""

from collections.abc import Iterable
from typing import NamedTuple

from ..base.errors import HarnessError
from .host import HOST_RULES

ERROR, WARNING = "error", "warning"


class Rule(NamedTuple):
    """One kind of finding. An error is only a warning where some host would make it right."""

    level: str
    summary: str
    why: str
    fix: str


RULES = {
    "missing-matrix": Rule(
        ERROR,
        "A vector skips a matrix",
        "What skips the model, an instance's matrix or the bones stays behind when the object "
        "moves. It looks right for as long as that matrix is the identity.",
        "Apply every matrix that the position goes through",
    ),
    "applied-twice": Rule(
        ERROR,
        "A matrix acts twice",
        "A vector that is in world space already is moved, turned and scaled a second time.",
        "Apply it once",
    ),
    "wrong-order": Rule(
        ERROR,
        "Matrices are multiplied in the wrong order",
        "Each matrix takes a vector from one space to the next, so no two can change places.",
        "Put the matrix that acts first next to the vector",
    ),
    "transposed-matrix": Rule(
        ERROR,
        "A matrix acts transposed",
        "v * M is transpose(M) * v, and the transpose of a rotation turns the other way.",
        "Swap the operands, or upload the matrix the other way",
    ),
    "wrong-inverse": Rule(
        ERROR,
        "A matrix acts as its inverse",
        "The inverse leads back from the space that the matrix leads to. The eye, for one, is the "
        "translation of the inverse view, and not that of the view.",
        "Take the vector the other way",
    ),
    "wrong-space": Rule(
        ERROR,
        "An output is in another space than is claimed",
        "The next stage puts it together with vectors of the space that its name or its spec says.",
        "Use the matrices that lead to the claimed space, or change the claim",
    ),
    "mixed-spaces": Rule(
        ERROR,
        "Vectors from two spaces are put together",
        "An angle or a distance between two spaces changes as the camera or the object moves.",
        "Take both to one space first",
    ),
    "missing-translation": Rule(
        ERROR,
        "A point loses its translation",
        "With w = 0, or through a mat3, a point is turned and scaled but never moved.",
        "Use the whole matrix, with w = 1",
    ),
    "translation-leak": Rule(
        ERROR,
        "A translation leaks into a direction",
        "With w = 1 a direction is moved like a point, so it swings as the object leaves the "
        "origin.",
        "Use three components, or keep w = 0",
    ),
    "missing-inverse-transpose": Rule(
        ERROR,
        "A normal is transformed like a direction",
        "Under an uneven scale or a shear, only the inverse transpose keeps a normal "
        "perpendicular to its surface.",
        "Use the inverse transpose",
    ),
    "normal-matrix-on-tangent": Rule(
        ERROR,
        "A tangent is transformed like a normal",
        "A tangent lies along the surface. Under an uneven scale, the normal matrix tilts it out.",
        "Use the matrix itself, not the normal matrix",
    ),
    "mirror-sign": Rule(
        ERROR,
        "A vector has the wrong sign under a mirror",
        "A cross product, and so a matrix of cofactors, turns round when the determinant is "
        "negative.",
        "Multiply by the sign of the determinant",
    ),
    "orthogonal-inverse-misused": Rule(
        ERROR,
        "The transpose stands in for the inverse",
        "The two are equal only for a matrix that does not scale or shear.",
        "Use the true inverse",
    ),
    "squared-scale": Rule(
        ERROR,
        "A division by the squared scale stands in for the inverse transpose",
        "That is right only while the matrix's columns are perpendicular. A turned child of an "
        "unevenly scaled parent is sheared.",
        "Use the inverse transpose",
    ),
    "through-projection": Rule(
        ERROR,
        "A normal or a direction goes through the projection",
        "The projection keeps no angles, so the light changes with the field of view.",
        "Leave the projection out, and use the normal matrix for a normal",
    ),
    "not-normalized": Rule(
        ERROR,
        "A vector has the wrong length",
        "A dot product is a cosine only for unit vectors, so scaling the object dims it.",
        "Give it the length that is claimed",
    ),
    "length-guard": Rule(
        ERROR,
        "A guard against a zero vector trips on a sound one",
        "A transformed vector's length follows the object's scale, and passes any fixed threshold.",
        "Compare with zero, since the length depends on the scale",
    ),
    "lost-handedness": Rule(
        ERROR,
        "The tangent's w is ignored",
        "It is -1 where the texture is mirrored, and there the bumps come out as dents.",
        "Use the handedness in w",
    ),
    "wrong-attribute": Rule(
        ERROR,
        "An output is made from the wrong attribute",
        "This is what a line that was copied and only half edited looks like.",
        "Read the right one",
    ),
    "wrong-index": Rule(
        ERROR,
        "The matrix of another bone or instance is taken",
        "It shows only on the few vertices or instances that use that index.",
        "Take the one that the vertex names",
    ),
    "quaternion-sign": Rule(
        ERROR,
        "Quaternions are blended as they come",
        "q and -q are one rotation, but a blend of the two is none, so the joint collapses.",
        "Negate the weight of each bone whose dot product with the first is negative",
    ),
    "remap-without-w": Rule(
        ERROR,
        "A clip coordinate is remapped as if w were 1",
        "The division by w is still to come, and it shrinks a constant with the distance.",
        "Multiply the constant by w",
    ),
    "jitter": Rule(
        ERROR,
        "Rounding moves the vertex by more than max-error allows",
        "Far from the origin, float32 is too coarse for a position in world space.",
        "Subtract the camera's position on the host, in double precision",
    ),
    "never-written": Rule(
        ERROR,
        "An output is never written",
        "Whatever reads it gets undefined values, which differ from driver to driver.",
        "Assign it, or remove it",
    ),
    "non-finite": Rule(
        ERROR,
        "An output is NaN or infinite",
        "A singular inverse, a normalised zero and a path with no write all give such values.",
        "Write it on every path, and use cofactors if the matrix can be singular",
    ),
    "unknown": Rule(
        ERROR,
        "An output is wrong in a way that has no name",
        "It is outside the error bound of its formula, and matches no known mistake.",
        "Compare the expected value with the actual one",
    ),
    "did-not-break": Rule(
        ERROR,
        "A shader passes where its spec says that it breaks",
        "A limit that is stated and no longer true misleads whoever reads the spec.",
        "If the shader is right there, take the family out of breaks-on",
    ),
    "left-in-object-space": Rule(
        WARNING,
        "A normal, a tangent or a position is passed on as it comes",
        "Unless a later stage transforms it, or the lights are in object space, the light turns "
        "with the object.",
        "Transform it, or say in the spec that it is in object space",
    ),
    "misnamed-matrix": Rule(
        WARNING,
        "A matrix is not used as its name says",
        "Either the host fills it with something else, or the shader has the wrong matrix.",
        "Use the matrix that is meant, or say in the spec what this one holds",
    ),
    "row-major": Rule(
        WARNING,
        "A matrix is used as if it arrived row by row",
        "That is right for a host that sends it so. One v * M alone is as often a slip.",
        "Swap the operands, or say in the spec how the matrices arrive",
    ),
    "unused-matrix": Rule(
        WARNING,
        "A matrix is declared, and gl_Position does not go through it",
        "It may have been forgotten, or it may be there for another stage or another shader.",
        "Apply it, or give it as 1 in the spec",
    ),
    "unexpected-value": Rule(
        WARNING,
        "An output is not what its name says",
        "It fits no formula and no known mistake. It may be an effect, or an engine's convention.",
        "Compare it with what its name says, or leave it unchecked in the spec",
    ),
    "outputs-disagree": Rule(
        WARNING,
        "An output and gl_Position reshape the mesh differently",
        "The surface is then lit where it is not drawn, which only an outline or the like intends.",
        "Make both from one mesh, or leave the output unchecked in the spec",
    ),
    "unsorted-weights": Rule(
        WARNING,
        "The skin stops at the first weight of 0",
        "Most exporters put zero weights last, but no common format promises that.",
        "Skip that bone and go on, or say in the spec that the weights are sorted",
    ),
    "does-not-compile": Rule(
        ERROR,
        "A later stage does not compile",
        "The program cannot be made, so nothing is drawn with it.",
        "Mend what the compiler names",
    ),
    "does-not-link": Rule(
        ERROR,
        "The stages do not link",
        "Each compiles alone, but they disagree, as on the type of a uniform that they share.",
        "Declare it alike in each stage",
    ),
    "unmatched-varying": Rule(
        ERROR,
        "A stage reads a varying that the one before does not give it",
        "Either the program does not link, or the value is undefined.",
        "Give it one name and one type in both stages, and write it",
    ),
    "not-renormalized": Rule(
        WARNING,
        "An interpolated vector is taken to be of unit length",
        "Between two vertices, the blend of their unit vectors is shorter than 1. So a curved "
        "surface is darker between its vertices, and a highlight fades there.",
        "Normalise it in the fragment shader",
    ),
    "read-before-written": Rule(
        WARNING,
        "A value is read before it is written",
        "One driver gives 0, and the next whatever a register held. It is an error where it "
        "makes an output fail.",
        "Give it a value first",
    ),
    "partly-written": Rule(
        WARNING,
        "Only some components of an output are written",
        "The rest are undefined in the next stage.",
        "Write the rest, or declare a shorter vector",
    ),
    "missing-return": Rule(
        WARNING,
        "A function can end without a return",
        "Its result is then undefined, and some compilers refuse the shader.",
        "Return a value on every path",
    ),
    "index-out-of-range": Rule(
        WARNING,
        "An index lies outside its array",
        "The result is undefined, and may be NaN even where its weight is 0.",
        "Clamp the index, or make the array longer",
    ),
    "outside-domain": Rule(
        WARNING,
        "A function gets an argument for which it is undefined",
        "Such are pow(), sqrt() and log() below 0, acos() beyond 1, and smoothstep() with its "
        "edges in falling order. Some drivers do what was meant, and others give NaN.",
        "Clamp the argument, or write x * x for a square and 1.0 - smoothstep() for a fall",
    ),
    "mediump-overflow": Rule(
        WARNING,
        "A value is too large for mediump",
        "A phone holds it in 16 bits and gets infinity, where a desktop GPU shows nothing.",
        "Compute it at highp, or scale it down first",
    ),
    "branch-not-compiled": Rule(
        WARNING,
        "No combination of defines compiles a branch",
        "--all-defines found none, so the branch is unchecked. It may be wrong, or it may need "
        "something that only its host supplies.",
        "Give what it lacks under defines or prelude, or list it under exclude-defines",
    ),
    "driver-out-of-bounds": Rule(
        WARNING,
        "A driver computes a value that GLSL does not allow",
        "No order of operations and no rounding that the specification permits gives this value, "
        "so the fault is the driver's.",
        "Report it to the driver's makers, with the shader that a check of this file alone prints",
    ),
}


SHADER_RULES = dict(RULES)
RULES |= {name: Rule(*rule[:4]) for name, rule in HOST_RULES.items()}


def rule_names(option: str, arguments: Iterable[str]) -> tuple[str, ...]:
    """The ids that are given to `ignore` or `fail-on`. One argument may hold several."""
    known = [*RULES, WARNING] if option == "fail-on" else list(RULES)
    names = tuple(name.strip() for text in arguments for name in str(text).split(","))
    for name in names:
        if name not in known:
            from difflib import get_close_matches  # every check loads this module

            close = get_close_matches(name, known, 1)
            hint = f"did you mean '{close[0]}'?" if close else "`glsl-harness rules` lists them"
            raise HarnessError(f"{option}: there is no rule '{name}'; {hint}")
    return names
