"""One GLSL function, called and verified from Python."""

import pickle
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from ..base.arrays import Array
from ..base.caller import named, warn
from ..base.errors import DriverError, HarnessError
from ..base.files import shown
from ..base.settings import Settings
from ..binding.given import read_given
from ..bounds.precision import HIGHP, MEDIUMP
from ..glsl import vulkan
from ..glsl.signatures import Part, Signature, listing
from ..glsl.wrapper import numeric_leaves, variable_of
from ..project.opening import open_library
from ..verdict.cases import Cases
from ..verdict.custom import verify_cases
from ..verdict.tolerance import Tolerance
from . import tasks
from .arguments import DTYPES, Arguments, assemble, fit, flatten, for_reference, from_words
from .common import TEXT_NAME, AnyPath, Values, as_file, is_text, one_driver, shared_pool
from .fragment_calls import as_received, require_results, with_derivatives
from .sampling import leaf_samples

T = TypeVar("T")

_IMAGE_SHAPE = (8, 8, 4)


class _Call(NamedTuple):
    """One call that has been made."""

    signature: Signature
    arguments: Arguments
    textures: dict[str, Array]  # the arguments that are samplers, as the shader reads them
    results: dict[str, Array]  # by leaf, with a row for each case
    mediump: bool


class Function:
    """A GLSL function with all its overloads, on one driver. It is compiled once."""

    def __init__(self, library: AnyPath, name: str, driver: str | None, settings: Settings) -> None:
        __tracebackhide__ = True
        if not isinstance(name, str):
            raise HarnessError("the function's name must be a string")
        self._file, self._pickled = _load(library, name, settings)
        self._driver, self._timeout = one_driver(driver), settings.timeout
        self._overloads, warning = self._ask(tasks.open_function)
        if warning:
            warn(warning)

    def __repr__(self) -> str:
        return f"<{self._file}: {'; '.join(map(str, self._overloads))}>"

    def __call__(self, *arguments: Any, uniforms: Values | None = None) -> Any:
        """The result, with a row for each case. With `out` parameters, a tuple of all."""
        __tracebackhide__ = True
        call = self._call(arguments, uniforms)
        leaves = {k: a if call.arguments.varying else a[0] for k, a in call.results.items()}
        results = tuple(assemble(part, leaves) for part in call.signature.outputs)
        return results[0] if call.signature.outputs == [call.signature.result] else results

    def verify(
        self,
        reference: Any,
        *arguments: Any,
        uniforms: Values | None = None,
        atol: float | None = None,
        rtol: float | None = None,
    ) -> float:
        """Assert that the results equal `reference(*arguments)`, or `reference` if it is an array.

        Returns the worst error as a share of its derived bound, or of the tolerance.
        """
        __tracebackhide__ = True
        tolerance = Tolerance.given(atol, rtol)
        call = self._call(arguments, uniforms)
        signature, (arrays, varying, count, _) = call.signature, call.arguments
        label = f"{signature.span.place}: '{signature.name}'"
        has_floats = any(a.dtype.kind == "f" for a in (*arrays.values(), *call.results.values()))
        cases = Cases(
            label,
            ("case", "cases"),
            (count,),
            arrays | call.textures,
            [key for key in varying if len(arrays[key]) == count],
            call.results,
            MEDIUMP if call.mediump and has_floats else HIGHP,
        )

        def formula(given: dict[str, Any]) -> list[Any]:
            __tracebackhide__ = True
            result = reference(*(for_reference(part, given) for part in signature.inputs))
            return _expected(label, signature.outputs, result)

        if callable(reference):
            return verify_cases(cases, formula, tolerance)
        return verify_cases(cases, _expected(label, signature.outputs, reference), tolerance)

    def samples(
        self,
        count: int = 1000,
        *,
        seed: int = 0,
        low: float | None = None,
        high: float | None = None,
    ) -> tuple[Any, ...]:
        """An argument for each parameter, from `harness.samples` with a seed of its own."""
        signature, *others = self._overloads
        if others:
            raise self._ambiguous("it has overloads", self._overloads)
        images = [part for part in signature.inputs if str(part.type) == "sampler2D"]
        for leaf in (x for part in signature.inputs if part not in images for x in part.leaves()):
            if leaf.type.base not in DTYPES:
                raise HarnessError(f"there are no samples of '{leaf.key}', a {leaf.type}")
        leaves = {
            leaf.key: leaf_samples(leaf, count, seed, index, low, high, unit=False)
            for index, leaf in enumerate(numeric_leaves(signature.inputs))
        }
        rng = np.random.default_rng(seed)
        return tuple(
            rng.random(_IMAGE_SHAPE, np.float32) if part in images else assemble(part, leaves)
            for part in signature.inputs
        )

    def _call(self, values: Sequence[Any], uniforms: Values | None) -> _Call:
        __tracebackhide__ = True
        index, arguments = self._choose(values)
        signature = self._overloads[index]
        samplers = {p: v for p, v in zip(signature.inputs, values, strict=True) if p.is_sampler}
        own = {variable_of(part): value for part, value in samplers.items()}
        leaves = numeric_leaves(signature.inputs)
        words = arguments.words(leaves)
        try:
            given = read_given({}, {**named("uniforms", uniforms, "names to arrays"), **own})
            if signature.fragment_use:
                given = with_derivatives(given, leaves, arguments)
            called = self._ask(tasks.call_function, index, words, given)
        except HarnessError as error:
            message = str(error)
            for part in samplers:
                message = message.replace(variable_of(part), part.name)
            raise type(error)(message) from None
        # A sampler that the function never reads is not sent to the driver.
        textures = {p.name: called.textures.get(variable_of(p), np.zeros(1)) for p in samplers}
        if signature.fragment_use:
            require_results(signature, called.words)
        if given.attributes and called.arguments is not None:
            arguments = as_received(arguments, signature, called.arguments)
        results = from_words(signature.outputs, called.words)
        return _Call(signature, arguments, textures, results, called.mediump)

    def _choose(self, values: Sequence[Any]) -> tuple[int, Arguments]:
        """The overload that the shapes fit; of several, the one nearest to the arrays' types."""
        __tracebackhide__ = True
        fitting, problems = {}, []
        for index, signature in enumerate(self._overloads):
            try:
                fitting[index] = fit(signature, values)
            except HarnessError as error:
                problems.append(f"{signature.span.place}: {signature}: {error}")
        if not fitting and len(problems) == 1:
            raise HarnessError(problems[0])
        if not fitting:
            raise HarnessError("\n  ".join(["no overload takes these arguments:", *problems]))
        fewest = min(arguments.conversions for arguments in fitting.values())
        best = [index for index, arguments in fitting.items() if arguments.conversions == fewest]
        if len(best) > 1:
            why = "the arguments fit more than one overload"
            raise self._ambiguous(why, [self._overloads[index] for index in best])
        return best[0], fitting[best[0]]

    def _ambiguous(self, why: str, signatures: list[Signature]) -> HarnessError:
        name, types = signatures[0].name, (str(each.type) for each in signatures[0].parameters)
        return HarnessError(
            f"{self._file}: '{name}' is ambiguous, since {why}; choose one by its signature, "
            f'as in "{name}({", ".join(types)})":{listing(signatures)}'
        )

    def _ask(self, task: Callable[..., T], *arguments: Any) -> T:
        __tracebackhide__ = True
        worker = shared_pool().worker(self._driver)
        try:
            return worker.call(task, self._pickled, *arguments, timeout=self._timeout)
        except HarnessError as error:
            place = f"{self._file}: " if isinstance(error, DriverError) else ""
            raise type(error)(f"{place}{error}") from None


def _load(library: AnyPath, name: str, settings: Settings) -> tuple[str, bytes]:
    """What messages call a library, and the function's spec, source and name, pickled."""
    with as_file(library) as path:
        # Text has no folder of its own, so its includes are also sought in the current one.
        own, beside = (Path(TEXT_NAME), (Path(),)) if is_text(library) else (path, ())
        settings = replace(settings, include_dirs=settings.include_dirs + beside)

        def renamed(message: object) -> str:
            text = str(message).replace(shown(path), shown(own))
            return text.replace(f"{shown(path.parent)}, ", "") if beside else text

        try:
            spec, source = open_library(path, settings)
        except HarnessError as error:
            raise HarnessError(renamed(error)) from None
        if vulkan.is_vulkan(source):
            source = vulkan.for_opengl(source, spec.defines)
        lines = [line._replace(file=own) if line.file == path else line for line in source.lines]
        source = replace(source, lines=lines, problems=list(map(renamed, source.problems)))
    return shown(own), pickle.dumps((replace(spec, shader=own, origin=own), source, name))


def _expected(label: str, outputs: list[Part], result: Any) -> list[Any]:
    """A reference's result, as a value for each leaf."""
    is_tuple = isinstance(result, tuple) and len(result) == len(outputs)
    if len(outputs) == 1 and not (is_tuple and outputs[0].name != "return"):
        result = (result,)
    if not isinstance(result, tuple | list) or len(result) != len(outputs):
        names = ", ".join(part.name for part in outputs)
        raise HarnessError(f"{label} has out parameters, so its reference must give ({names})")
    return [leaf for pair in zip(outputs, result, strict=True) for leaf in flatten(*pair)]
