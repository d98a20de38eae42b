"""Putting a shader's source together as its own program would, from what the project holds."""

from ..base.files import shown
from ..glsl import holes, three
from ..glsl.hosts import LANGUAGES
from ..glsl.sniffing import is_macro_name
from ..glsl.source import Source, Text, load_source
from ..glsl.tokens import Line
from ..spec.model import Spec
from .includes import IncludeSearch
from .listing import Listing
from .preamble import preamble_of
from .supplies import Supplies


class Assembly:
    """One shader's text, and what has been found for it so far."""

    def __init__(
        self, spec: Spec, text: Text, prelude: Text | None, listing: Listing, strict: bool
    ) -> None:
        self.spec, self.text, self.listing = spec, text, listing
        self.prelude = prelude
        self.supplies = Supplies(spec.shader, listing)
        # A strict run, or a spec that leaves nothing open, takes the shader at its word.
        self.is_lenient = spec.infer and not spec.versions and not strict
        self.is_embedded = spec.shader.suffix.lower() in LANGUAGES
        self.headers: list[Text] = []
        self.left_out: list[str] = []  # the holes that were taken for headers
        self._macros: dict[str, Line] = {}
        self._notes: list[str] = []

    def completed(self) -> tuple[Source, list[str]]:
        """The source with all that the project supplies, and a note of each thing."""
        has_features = any(name.startswith("USE_") for name in self.spec.defines)
        stand_ins = self.is_lenient and not has_features and three.takes_stand_ins(self.text.code)
        is_three = three.looks_like_a_material(self.text.code)
        search = IncludeSearch(self.spec.shader, self.listing, stand_ins, is_three)
        headers, text = [self._filled(each) for each in self.headers], self._filled(self.text)
        preamble = preamble_of(self.spec, self.prelude)
        source = load_source(self.spec.shader, text, preamble, search, headers)
        notes = list(dict.fromkeys(search.notes + self._notes))
        return source.preceded_by(list(self._macros.values())), notes

    def supply(self, names: list[str]) -> bool:
        """Add the first of these names that the project has. False if it has none."""
        for name in names:
            if is_macro_name(name) and name not in self._macros and (value := self._number(name)):
                self._macros[name] = Line(f"#define {name} {value}", self.spec.shader, 0)
                return True
            header = self.supplies.header(name) if self.is_lenient else None
            if header and header not in self.headers:
                self.headers.insert(0, header)  # an earlier header may be what needs it
                self._notes.append(f"put {shown(header.file)} before it, for '{name}'")
                return True
        return False

    def _number(self, name: str) -> str | None:
        found = self.supplies.number(name)
        if found:
            self._notes.append(f"took {name} = {found.text} from {found.line.place}")
        return found.text if found else None

    def _filled(self, text: Text) -> Text:
        if holes.HOLE not in text.code:
            return text
        apart = holes.between_declarations(text.code) if self.is_lenient else set()

        def value_of(expression: str) -> str | None:
            name = holes.name_in(expression)
            if name in self.spec.defines:
                return None
            if self.is_lenient and (choice := holes.when_off(expression)):
                self._notes.append(f"took the program's '{choice[0][:60]}' to be false")
                return choice[1]
            is_constant = is_macro_name(name) and holes.constant_in(expression)
            if expression not in apart:
                number = self._number(name) if is_constant else None
                return number and holes.spelled(number, expression)
            self.left_out.append(expression[:60])
            self._notes.append(f"left out '{expression[:60]}', which the program puts in")
            return ""

        return text._replace(code=holes.with_values(text.code, value_of))
