"""Why an output that is wrong even under rigid matrices may be right for some host program."""

import numpy as np

from ..binding.outputs import Output
from .matrix_names import branch_of
from .output_names import named_as_geometry
from .readings import Reading
from .trial import Trial


def doubt_about(trial: Trial, reading: Reading, output: Output, known: bool) -> str | None:
    """A phrase, if something that the shader does not show could make the output right."""
    key, claim = output.key, output.claim
    if "subroutine" in trial.rig.shader.module.identifiers:
        return f"{key} is not the {claim} with the subroutines that the driver picks"
    if _is_a_leftover(trial, reading, output):
        return f"{key} is never written, which is harmless only if nothing reads it"
    if claim.kind == "position" and trial.model_is_linear:
        return f'{key} needs a translation, which a mat3 lacks; an input may be "model[3]"'
    is_read = not trial.rig.shader.module.problem
    if key == "gl_Position" and is_read and not reading.inventory.chain:
        return f"{key} goes through no matrix, which is right only before a later stage"
    if known:
        is_sky = key == "gl_Position" and reading.first_space == "world"
        is_sky = is_sky and not trial.probe.follows_translation("view", output)
        return f"{key} ignores where the camera is, as a sky box does" if is_sky else None
    if read := trial.defaults_read(output):
        return f"{key} is not the {claim} while [inputs] leaves out {', '.join(read[:4])}"
    if empty := trial.empty_samplers:
        return f"{key} is not the {claim} with no texture in {', '.join(empty[:4])}"
    if claim.kind == "normal" and trial.fits_two_sided(output, claim):
        return f"{key} is the {claim}, turned round at some vertices, as for two-sided lighting"
    upside_down = np.array([1, -1, 1, 1][: output.size]).reshape(-1, 1, 1)
    if key != "gl_Position" and trial.fits(output, claim, upside_down):
        return f"{key} is the {claim} with y negated, which is right only if the lights are too"
    return None


def _is_a_leftover(trial: Trial, reading: Reading, output: Output) -> bool:
    """With no geometry passed on at all, as in a shadow pass, the next stage may need none."""
    shader = trial.rig.shader
    named = named_as_geometry(shader.outputs)
    written = {name for name in (*named, output.variable.name) if shader.module.writes_to(name)}
    # A normal that comes in and never goes out is a second sign, unless a light is the camera.
    is_depth_only = "light" in map(branch_of, reading.inventory.chain)
    is_spare = output.claim.kind == "position" or is_depth_only
    return written == {"gl_Position"} and output.key != "gl_Position" and is_spare
