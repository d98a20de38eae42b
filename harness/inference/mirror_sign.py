"""Recognising a uniform in which the host supplies the sign of the model's determinant."""

from ..drivers.interface import Type
from ..model.names import words
from ..spec.parse import parse_input
from .outcome import Attempt, Outcome
from .questions import Question, quoted

_SIGN_WORDS = {"sign", "odd", "negative", "mirror", "mirrored", "det", "determinant", "handedness"}


def with_mirror_sign(best: Outcome, attempt: Attempt) -> Outcome:
    """The outcome with such a uniform bound, if that puts right what a mirror breaks."""
    trial = best.trial
    module = trial.rig.shader.module
    drawn = module.inputs_to("gl_Position")
    scalars = [
        key
        for key, variable in best.reading.inventory.free.items()
        if variable.type == Type("float") and not variable.attribute and key not in drawn
    ]
    directions = [output for output in best.outputs if output.claim.kind != "position"]
    for output in directions if scalars and not best.wrong_positions else ():
        read = module.inputs_to(output.variable.name)
        keys = [key for key in scalars if key in read]
        subjects = trial.rig.subjects[:1]
        if not keys or trial.fits_under("mirror", subjects, output, output.claim):
            continue
        for key in keys:
            other = attempt(best.reading.binding({key: parse_input("mirror sign")}), best.doubts)
            is_mended = other.trial.fits_under("mirror", subjects, output, output.claim)
            if is_mended and other.trouble <= best.trouble:
                if not _SIGN_WORDS & set(words(key)):
                    doubt = f"{key} multiplies {output.key}, and may be the sign of the determinant"
                    other.doubts += (Question("inputs", key, doubt, (*quoted("mirror sign"), "1")),)
                return other
    return best
