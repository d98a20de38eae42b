"""Adapting a shader that does not compile as it is written, a step at a time."""

import os
from pathlib import Path
from typing import NamedTuple

from ..base.errors import (
    DriverError,
    HarnessError,
    LimitError,
    MalformedError,
    NoTransformError,
    UnsupportedError,
)
from ..base.files import shown
from ..binding.compiler import Shader, compile_shader
from ..drivers.interface import Driver
from ..glsl import three, vulkan
from ..glsl.leniency import EASINGS
from ..glsl.macros import missing_names
from ..glsl.malformed import has_syntax_error, is_malformed
from ..glsl.pipeline import VERTEX
from ..glsl.sniffing import is_hlsl, is_macro_name, is_part
from ..glsl.source import Source
from ..glsl.stages import select_stage
from .assembly import Assembly

MAX_STEPS = 16

_VULKAN_NOTE = "this is Vulkan GLSL, and it ran on OpenGL, with its bindings rewritten"


class _Failure(NamedTuple):
    """A source that the driver refused."""

    source: Source
    notes: list[str]
    error: HarnessError

    @property
    def complaint(self) -> str:
        return str(self.error).partition("\n")[0]

    @property
    def lines_left(self) -> int:
        """How far before the end the compiler stopped."""
        lines, complaint = self.source.lines, self.complaint
        stops = (i for i, line in enumerate(lines) if complaint.startswith(f"{line.place}:"))
        return len(lines) - next(stops, len(lines))


_Outcome = Shader | _Failure


class Attempts:
    """One shader's tries on one driver."""

    def __init__(self, driver: Driver, assembly: Assembly) -> None:
        self.driver, self.assembly = driver, assembly

    def compiled(self) -> Shader:
        """Raises HarnessError, for the mistake that is most likely the shader's own."""
        assembly = self.assembly
        outcome = reported = self._adapted()
        for _ in range(MAX_STEPS):
            if isinstance(outcome, Shader):
                break
            if not assembly.supply(missing_names(outcome.source, outcome.complaint)[1]):
                break
            outcome = self._adapted()
            if not assembly.headers:  # a header that does not help was the wrong one
                reported = outcome
        if isinstance(outcome, Shader):
            return outcome
        assert isinstance(reported, _Failure)
        raise self._explained(reported)

    def _adapted(self) -> _Outcome:
        source, notes = self.assembly.completed()
        spec = self.assembly.spec
        source, stage_notes = select_stage(spec.shader, source, spec.shader_stage)
        notes, is_vertex = notes + stage_notes, spec.shader_stage == VERTEX
        usual, three_notes = three.with_usual_prefix(source)
        outcome = self._try(usual, notes + three_notes)
        if isinstance(outcome, Shader):
            return outcome
        if vulkan.is_vulkan(source):
            rewritten = vulkan.for_opengl(source, self.assembly.spec.defines)
            return self._eased(self._try(rewritten, [*notes, _VULKAN_NOTE]), is_vulkan=True)
        whole, three_notes = three.with_whole_prefix(source) if is_vertex else (source, [])
        return self._eased(self._try(whole, notes + three_notes) if three_notes else outcome)

    def _eased(self, first: _Outcome, is_vulkan: bool = False) -> _Outcome:
        """Allow what other drivers allow, for as long as that gets the compiler further."""
        if isinstance(first, Shader) or not (self.assembly.is_lenient or is_vulkan):
            return first
        outcome: _Outcome = first
        for _ in range(MAX_STEPS):
            if isinstance(outcome, Shader) or not (further := self._eased_once(outcome, is_vulkan)):
                break
            outcome = further
        lacks_feature = isinstance(first.error, UnsupportedError)
        return first if lacks_feature and isinstance(outcome, _Failure) else outcome

    def _eased_once(self, failure: _Failure, is_vulkan: bool) -> _Outcome | None:
        if not failure.lines_left:
            return None
        for easing in EASINGS:
            eased = easing(failure.source, failure.complaint)
            if not eased or eased[0] == failure.source:
                continue
            complaint = failure.complaint.replace(": error: ", ": ")
            # Vulkan has rules of its own, so there the shader is not to blame.
            warning = [] if is_vulkan else [f"warning: {complaint}; so {eased[1]}"]
            outcome = self._try(eased[0], failure.notes + warning)
            if isinstance(outcome, Shader) or 0 < outcome.lines_left < failure.lines_left:
                return outcome
        return None

    def _try(self, source: Source, notes: list[str]) -> _Outcome:
        spec = self.assembly.spec
        if is_part(source.code) and not is_hlsl(source.code) and not source.problems:
            place = shown(spec.shader)
            raise NoTransformError(f"{place}: it has no main(), so it is only a part of a shader")
        try:
            shader = compile_shader(self.driver, spec, three.unrolled(source))
        except (DriverError, LimitError):
            raise
        except HarnessError as error:
            return _Failure(source, notes, error)
        shader.notes[:0] = notes
        return shader

    def _explained(self, failure: _Failure) -> HarnessError:
        """A compiler's complaint, or what lies behind it if that is clear."""
        source, error = failure.source, failure.error
        if is_hlsl(source.code):
            place = shown(self.assembly.spec.shader)
            return NoTransformError(f"{place}: this is HLSL or Slang; only GLSL can be checked")
        if refusal := vulkan.refusal(source, str(error)):
            return UnsupportedError(refusal)
        if is_malformed(self.assembly.spec.shader, source, failure.complaint):
            return MalformedError(str(error))
        place, names = missing_names(source, failure.complaint)
        if self.assembly.spec.shader_stage != VERTEX and self._is_its_own(failure, place, names):
            return MalformedError(str(error))
        if names and three.STAND_IN_NOTE in failure.notes:
            return HarnessError(f"{failure.complaint}{three.INSTALL_HINT}")
        for name in filter(is_macro_name, names):
            return HarnessError(
                f"{place}: the macro {name} is not defined; give it with -D or defines"
            )
        if "end of file" in failure.complaint and self.assembly.is_embedded:
            place = failure.complaint.partition(": ")[0]
            return HarnessError(f"{place}: the string ends here, and the program adds the rest")
        if names and self.assembly.left_out:
            hole = self.assembly.left_out[0]
            return HarnessError(
                f"{failure.complaint}; it may come from '{hole}', which is put into the shader as "
                "the program runs. Give that text as a prelude"
            )
        return error

    def _is_its_own(self, failure: _Failure, place: str, names: list[str]) -> bool:
        """Whether no text that a host adds could make a later stage compile."""
        source, spec, listing = failure.source, self.assembly.spec, self.assembly.listing
        has_version = any(source.lines[index].file == spec.shader for index, _ in source.versions)
        notes = [note for note in failure.notes if not note.endswith(f"{spec.shader_stage} stage")]
        is_completed = notes or source.problems or spec.versions or spec.prelude
        if not has_version or is_completed or isinstance(failure.error, UnsupportedError):
            return False
        if "syntax error" in failure.complaint:
            return has_syntax_error(spec.shader, source, failure.complaint)
        if not place:  # an extension may allow more on another driver
            is_plain = "preprocessor" not in failure.complaint and "#extension" not in source.code
            return ": error: " in failure.complaint and is_plain
        # A name that the project has nowhere else cannot come from the host.
        own = {Path(os.path.abspath(line.file)) for line in source.lines}
        found = (path for name in names for path, _ in listing.mentioning(name, spec.shader))
        is_nowhere = all(path in own for path in found) and not self.assembly.is_embedded
        return bool(names) and not any(map(is_macro_name, names)) and is_nowhere
