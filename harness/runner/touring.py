"""Planning a target's combinations of defines. It runs in the driver's process."""

from contextlib import suppress
from dataclasses import replace

from ..base.errors import DriverError, HarnessError, LimitError
from ..base.files import shown, unsaved
from ..base.settings import Settings, define_options
from ..binding.compiler import Shader, compile_shader
from ..drivers.interface import Driver
from ..glsl import three
from ..glsl.diagrams import Combination
from ..glsl.preprocessor import expand_macros
from ..glsl.reach import Reach
from ..glsl.sides import SideKey, Sides
from ..glsl.source import Source
from ..glsl.stages import select_stage
from ..glsl.tokens import Line, identifiers
from ..project.blame import is_own_mistake
from ..project.combinations import Blocked, Compiled, Planner, Tour
from ..project.opening import Opening, later_opening, open_later_stage, open_shader
from ..project.pairing import Partner, known_partners
from ..project.refusals import Refusal
from ..project.target import Target
from ..record.results import Check, Finding
from ..report.wording import plural
from ..rules.table import WARNING
from .left_out import driver_macros
from .policy import apply_policy
from .tasks import Progress

RULE = "branch-not-compiled"
_ADVICE = (
    "  If the host supplies what is lacking, give it under defines or prelude.\n"
    "  If no host makes this combination, list it under exclude-defines."
)


def plan_combinations(
    driver: Driver, progress: Progress, target: Target, settings: Settings
) -> list[Target]:
    """A target under each combination. None at all, if this driver can compile none."""
    with unsaved(settings.texts):
        partners = known_partners(target, settings)
        # A later stage that never compiles must not keep the vertex stage's branches unvisited.
        for chosen in [partners, []] if partners else [partners]:
            try:
                program = _Program(driver, progress, target, chosen, settings)
            except HarnessError:
                continue  # it cannot be read, which its own check will say
            if planned := program.targets():
                return planned
    return []


class _Program:
    """The stages of one program, as the planner tries combinations on them."""

    def __init__(
        self,
        driver: Driver,
        progress: Progress,
        target: Target,
        partners: list[Partner],
        settings: Settings,
    ) -> None:
        self.driver, self.progress, self.settings = driver, progress, settings
        self.target, self.partners, vertex = target, partners, Opening(target, settings)
        self.spec = vertex.spec
        later = (later_opening(self.spec, p.stage, p.text, target, settings) for p in partners)
        self.openings = [vertex, *later]
        self.sources = list(map(_source, self.openings))
        layers, names = self.openings[0].layers, identifiers(" ".join(s.code for s in self.sources))
        self.axes = {
            name: choices
            for layer in reversed(layers)
            for name, choices in layer.axes.items()
            if name in names and name not in self.spec.defines
        }
        self.exclusions = [each for layer in layers for each in layer.exclusions]

    def targets(self) -> list[Target]:
        target = self.target
        if not self.axes and not any(Sides(source.lines).all for source in self.sources):
            return [target]
        try:
            self.reach = Reach(self.sources, self._predefined(), self.axes)
            given = self.spec.defines
            tour = Planner(self.reach, self._compile, self.axes, self.exclusions, given).tour()
        except LimitError as error:
            hint = "hold some macros fixed with -D or defines"
            raise LimitError(f"{error}; {hint}") from None
        if not tour.combinations:
            return []
        errors, warnings = self._judged(tour)
        first, *others = map(target.under, tour.combinations)
        return [
            self._with_remarks(first, _notes(tour), warnings),
            # A side may well have no 3D transform, as one for drawing on the screen has none.
            *(replace(each, searched=True) for each in others),
            *(replace(target.under(each.combination), optional=False) for each in errors),
        ]

    def _judged(self, tour: Tour) -> tuple[list[Refusal], list[Finding]]:
        """The refusals that are errors, and a warning for each of the rest. Each is told once."""
        errors = {each.complaint: each for each in tour.refused}
        warnings: dict[str, Finding] = {}
        for blocked in tour.blocked:
            side, refusal, _ = blocked
            if refusal.complaint in errors or refusal.complaint in warnings:
                continue
            if self._is_mistake(blocked):
                errors[refusal.complaint] = refusal
            else:
                what = "no combination compiles this branch"
                warnings[refusal.complaint] = _warning(what, side.line, refusal)
        if (plain := tour.plain) and plain.complaint not in {*errors, *warnings}:
            line = next(iter(plain.lines), Line("", self.spec.shader, 1))
            warnings[plain.complaint] = _warning(
                "it compiles only with further defines", line, plain
            )
        return list(errors.values()), list(warnings.values())

    def _predefined(self) -> dict[str, str]:
        """A shader that needs a define to compile still says which version it is of."""
        versions = [(0, text) for _, text in self.sources[0].versions]
        empty = Source([Line("void main() { gl_Position = vec4(0.0); }", self.spec.shader, 0)])
        try:
            shader = open_shader(self.driver, self.target, self.settings)
        except DriverError:
            raise
        except HarnessError:
            with suppress(HarnessError):
                shader = compile_shader(self.driver, self.spec, replace(empty, versions=versions))
                return driver_macros(shader, self.sources)
            return {}
        with shader:
            return driver_macros(shader, self.sources)

    def _compile(self, combination: Combination) -> Compiled | Refusal:
        self.progress(0)
        texts = []
        sides: set[SideKey] = set()
        target, stages = self.target.under(combination), list[Shader]()
        try:
            with open_shader(self.driver, target, self.settings) as vertex:
                vertex.link([])  # a function may be declared and left to the host
            stages.append(vertex)
            for stage, _, text in self.partners:
                stages.append(open_later_stage(vertex, stage, text, target, self.settings))
            for shader in stages:
                texts.append(tuple(token.text for token in expand_macros(shader.lines)))
                sides |= Sides(shader.source.lines).kept(shader.lines)
        except DriverError:
            raise
        except HarnessError as error:
            index = min(len(stages), len(self.partners))
            return Refusal(combination, index, self.reach.texts[index], error)
        return Compiled(tuple(texts), sides)

    def _is_mistake(self, blocked: Blocked) -> bool:
        refusal = blocked.refusal
        source, opening = self.sources[refusal.stage], self.openings[refusal.stage]
        is_whole = any(source.lines[row].number > 0 for row, _ in source.versions)
        kept = self.reach.kept(refusal.text, refusal.combination)
        listing = opening.assembly().listing
        is_settled = blocked.is_exhausted or refusal.is_of_syntax
        return is_settled and is_own_mistake(blocked.side, refusal, kept, is_whole, listing)

    def _with_remarks(self, target: Target, notes: list[str], warnings: list[Finding]) -> Target:
        remarks = Check(target.name, "", "pass", notes=notes, warnings=warnings)
        apply_policy(remarks, self.spec, self.settings)
        return replace(target, remarks=remarks)


def _source(opening: Opening) -> Source:
    """Before any driver has seen it, since it may compile only under some combination."""
    spec = opening.spec
    source = select_stage(spec.shader, opening.assembly().completed()[0], spec.shader_stage)[0]
    return three.with_usual_prefix(source)[0]


def _warning(what: str, line: Line, refusal: Refusal) -> Finding:
    options = " ".join(define_options(refusal.combination.items())) or "no further define"
    text = (
        f"{line.place}: warning: {what} [{RULE}]\n  With {options}: {refusal.complaint}\n{_ADVICE}"
    )
    return Finding(
        None, RULE, text, None, shown(line.file), line.number, level=WARNING, advice=_ADVICE
    )


def _notes(tour: Tour) -> list[str]:
    total = len(tour.visited) + sum(map(len, tour.missed.values()))
    share = f"{len(tour.visited):,} of {total:,} {'branch' if total == 1 else 'branches'}"
    notes = [f"--all-defines visited {share} in {plural(len(tour.combinations), 'combination')}"]
    for reason, sides in tour.missed.items():
        rows: dict[str, list[str]] = {}
        for side in sides:
            rows.setdefault(shown(side.line.file), []).append(str(side.line.number))
        places = "; ".join(f"{file}:{', '.join(numbers)}" for file, numbers in rows.items())
        notes.append(f"not visited: {reason} {places}")
    return notes
