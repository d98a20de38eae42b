"""What to hold each output to. Its name gives the quantity, and its type gives the space."""

from collections.abc import Mapping

import numpy as np

from ..binding.outputs import Output
from ..geometry.anchors import refined
from ..geometry.types import ALONG_THE_SURFACE, SURFACE
from ..geometry.vector_names import FRAME, Role
from ..geometry.words import words
from ..model.quantities import KINDS, Quantity
from ..spec.model import UNCHECKED, Constant
from .doubts import Doubt, about_output
from .misfits import doubt_about, is_only_stored, unlike_its_name
from .named_place import is_the_vertex, is_unpacked, other_use
from .readings import Reading
from .trial import Trial

_FRAME_KINDS = ("tangent", "bitangent", "normal")
# Later kinds take their space from earlier ones.
_ORDER = ("position", "", "normal", "tangent", "bitangent")


class Proposals:
    """The outputs of one trial, each claimed, in doubt, or left to the laws."""

    def __init__(self, trial: Trial, reading: Reading, roles: Mapping[str, Role]) -> None:
        self.trial, self.reading = trial, reading
        # With the shader's own geometry, a rig can compute more than the inputs give it.
        mesh = reading.inventory.kinds - {"eye"}
        self._given = {kind for kind in _ORDER if kind and KINDS[kind].sources(mesh)}
        self.claimed: dict[str, Output] = {}
        self.doubted: list[Output] = []  # each with the claim that its name makes
        self.doubts: list[Doubt] = []
        self.excuses: dict[str, str] = {}  # why an output that is named as geometry has no formula
        self.misfits: list[Output] = []  # wrong even on rigid matrices, in doubt or not
        self.known: set[str] = set()  # the keys of those misfits that are mistakes for certain
        self.lacking: list[Output] = []  # transformed, but not made from an input of their kind
        self._spaces: dict[str, list[str]] = {"position": [], "normal": []}  # that outputs are in
        for output in trial.rig.outputs:
            self._note_space(output.key, output.claim)
            if not trial.fits(output, output.claim):
                self.misfits.append(output)
        spec = trial.rig.spec
        stated = {(o.variable, c) for o in trial.rig.outputs for c in o.components}
        settled = {key.removesuffix(".xyz") for key in (*spec.unchecked, *spec.laws, *spec.motions)}
        parts = [part for key, role in roles.items() for part in self._parts(key, role)]
        parts.sort(key=lambda part: (part[0] != "gl_Position", _ORDER.index(part[1].kind)))
        for key, role in parts:
            output = trial.output(key)
            is_stated = any((output.variable, each) in stated for each in output.components)
            if not is_stated and key not in settled:
                self._decide(output, refined(role, trial.vector(output)))

    def insist_on(self, key: str) -> None:
        """Claim an output that was in doubt, so that it fails."""
        self.claimed |= {output.key: output for output in self.doubted if output.key == key}
        self.doubted = [output for output in self.doubted if output.key != key]
        self.doubts = [doubt for doubt in self.doubts if key not in doubt.outputs]
        self.known.add(key)

    def _parts(self, key: str, role: Role) -> list[tuple[str, Role]]:
        if role.kind != FRAME:
            return [(key, role)]
        value = self.trial.module.output(key)
        is_by_rows = value is not None and self.trial.types.matrix(value).leads_in
        keys = (f"transpose({key})[{i}]" if is_by_rows else f"{key}[{i}]" for i in range(3))
        return [(k, role._replace(kind=kind)) for k, kind in zip(keys, _FRAME_KINDS, strict=True)]

    def _decide(self, whole: Output, role: Role) -> None:
        trial, xyz = self.trial, whole._replace(components=whole.components[:3])
        if whole.size == 4:
            xyz = xyz._replace(key=f"{whole.key}.xyz")
        is_unwritten = not trial.module.problem and not trial.module.writes_to(whole.variable.name)
        if self.reading.geometry and role.kind and is_unwritten:
            if role.plain and role.kind in self._given:  # there is no mesh to read off it
                what, host = f"{whole.key} is never written", "nothing reads it"
                self.doubts.append(about_output("never-written", what, host, xyz.key, UNCHECKED))
        elif whole.key == "gl_Position":
            if trial.can_compute("position"):
                self._hold(whole, Quantity("position", self.reading.last_space), role)
            else:
                self.lacking.append(whole)
        elif not role.kind:
            self._unnamed(xyz, role)
        elif not self._has_a_source(xyz, role):
            self._without_input(xyz, role)
        elif role.kind == "position":
            self._position(whole, xyz, role)
        else:
            self._direction(whole, xyz, role)

    def _has_a_source(self, xyz: Output, role: Role) -> bool:
        """Whether the mesh, or what the shader makes in its place, gives a formula its input."""
        is_made = self.trial.vector(xyz).stages or (
            role.kind == "position" and is_unpacked(self.trial, self.reading, xyz, role)
        )
        return self.trial.can_compute(role.kind) and bool(role.kind in self._given or is_made)

    def _unnamed(self, output: Output, role: Role) -> None:
        """Claimed only if it is a quantity to the last bits, or a normal with a known mistake."""
        trial = self.trial
        if role.is_other or trial.inputs_of_its_own(output):
            return
        space = trial.space_of(output)
        if space not in ("world", "view") or role.space not in ("", space):
            return
        for kind in ("position", "normal", "tangent"):
            if kind in trial.rig.given and trial.surely_fits(output, Quantity(kind, space)):
                self._hold(output, Quantity(kind, space), role)
                return
        normal = Quantity("normal", space)
        if trial.kinds(output) == {"normal"} and trial.is_known_mistake(output, normal):
            self._hold(output, normal, role)

    def _without_input(self, output: Output, role: Role) -> None:
        trial, key, vector = self.trial, output.key, self.trial.vector(output)
        self.excuses[key] = f"no input is a {role.kind}"
        is_moved = bool(vector.stages)
        is_placed = is_moved or set(self._spaces["position"]) - {"object"}
        is_decoded = any("normal" in words(each) for each in trial.unbound_inputs(output))
        is_of_the_mesh = (is_placed and "position" in trial.kinds(output)) or is_decoded
        skips_the_model = trial.stages(output).isdisjoint(trial.rig.subjects)
        needs_it = self.reading.first_space == "object" and not self.reading.never_turns
        if not role.plain:
            return
        if role.kind == "normal" and is_of_the_mesh and skips_the_model and needs_it:
            what = f"{key} is made from the mesh in object space, and never meets the model"
            host = "a later stage transforms it, or the mesh is never turned"
            self.doubts.append(about_output("left-in-object-space", what, host, key, UNCHECKED))
        elif is_moved or (
            role.kind == "position" and is_unpacked(trial, self.reading, output, role)
        ):
            self.lacking.append(output)

    def _position(self, whole: Output, xyz: Output, role: Role) -> None:
        trial, reading, found = self.trial, self.reading, self._space_of(xyz)
        if not is_the_vertex(trial, reading, xyz, role):
            kinds = trial.kinds(xyz)
            if role.plain and kinds and kinds <= SURFACE and found in ("world", "view"):
                self._doubt(xyz._replace(claim=Quantity("position", role.space or found)))
            self.excuses[whole.key] = "it is not the vertex's position"
            return
        space = self._stated(role) or found
        if excuse := other_use(trial, reading, xyz, role, space):
            self.excuses[whole.key] = excuse
        elif not found and role.space in ("", "object"):
            self.excuses[whole.key] = "it is skinned or instanced, but not in world space"
            self.misfits.append(xyz._replace(claim=Quantity("position", "world")))
        elif space == "clip" and whole.size == 3:
            if trial.fits(xyz, Quantity("position", "ndc")):
                self._hold(xyz, Quantity("position", "ndc"), role)
            else:
                self.excuses[whole.key] = "it is a clip position without its w"
        elif (space, found) == ("world", "object") and not reading.can_reach_the_world:
            what, host = f"{whole.key} is the position as it comes", "the mesh has no model matrix"
            claims = (Quantity("position", "object"), Quantity("position", "world"))
            self.doubted.append(xyz._replace(claim=claims[1]))
            self.doubts.append(about_output("left-in-object-space", what, host, xyz.key, claims[0]))
        elif space not in KINDS["position"].spaces:
            self.excuses[whole.key] = f"it is in {space} space"
        else:
            has_w = space == "clip" or (whole.size == 4 and np.allclose(trial.values(whole)[3], 1))
            self._hold(whole if has_w else xyz, Quantity("position", space), role)

    def _direction(self, whole: Output, xyz: Output, role: Role) -> None:
        trial, kind = self.trial, role.kind
        stated, found = self._stated(role), self._space_of(xyz)
        output = whole if whole.size == 4 and self._w_belongs(whole, kind, found) else xyz
        beside = (kind != "normal" and self._spaces["normal"]) or self._spaces["position"]
        placed = [space for space in beside if space != "object"]
        is_seen = found == "view" or (found == "clip" and not self.reading.can_reach_the_world)
        meant = Quantity(kind, placed[0] if placed else "view" if is_seen else "world")
        if stated == "object" and not found:
            self.excuses[output.key] = "it is skinned or instanced, but not in world space"
        elif stated in ("object", "world", "view"):
            self._hold(output, Quantity(kind, stated), role)
        elif stated or found == "tangent":
            self.excuses[output.key] = f"it is in {stated or found} space"
        elif found in ("world", "view"):
            self._hold(output, Quantity(kind, found), role)
        elif found == "object" and self.reading.never_turns and kind in trial.kinds(xyz):
            self._hold(output, Quantity(kind, "world"), role)
        elif found == "clip" or trial.is_blank(xyz) or (placed and not self._is_local(xyz, kind)):
            self._hold(output, meant, role)
        else:
            self._left_in_object_space(output._replace(claim=meant), found)

    def _is_local(self, output: Output, kind: str) -> bool:
        """Whether there is a sign that the lighting, if there is any, is done in object space."""
        trial = self.trial
        outputs = trial.module.flow.outputs.items()
        lights = (trial.types.vector(value) for key, value in outputs if "light" in words(key))
        has_a_local_ray = any(each.space == "object" and each.parts for each in lights)
        is_lit_here = kind == "normal" and (has_a_local_ray or "object" in self._spaces["position"])
        return is_lit_here or is_only_stored(trial, output)

    def _left_in_object_space(self, output: Output, found: str) -> None:
        trial, key, kind = self.trial, output.key, output.claim.kind
        is_passed_on = kind in trial.kinds(output) or kind not in trial.rig.given
        if not is_passed_on:
            self._doubt(output)
            return
        local = Quantity(kind, "object")
        is_copy = bool(found) and kind in trial.rig.given and trial.fits(output, local)
        what = f"{key} is left in object space"
        host = "a later stage transforms it, or the lights are in object space"
        self.doubted.append(output)
        settled = local if is_copy else UNCHECKED
        self.doubts.append(
            about_output("left-in-object-space", what, host, key, settled, output.claim)
        )

    def _w_belongs(self, whole: Output, kind: str, space: str) -> bool:
        """Whether w is the handedness, or what a 4×4 product left there, and not other data."""
        trial, w = self.trial, whole._replace(components=whole.components[3:])
        if kind == "tangent" and trial.rig.setup.handed and np.allclose(abs(trial.values(w)), 1):
            return True
        if space not in ("world", "view") or kind not in trial.kinds(w):
            return False
        is_junk = trial.probe.follows_translation(trial.rig.subjects[0], w)
        if not is_junk or not trial.is_known_mistake(whole, Quantity(kind, space)):
            return False
        if np.allclose((trial.values(whole) ** 2).sum(axis=0), 1, atol=0.01):
            return True  # normalised with the junk, which has then spoiled the length
        what, key = f"{whole.key}.w holds translation", f"{whole.key}.xyz"
        claim = Quantity(kind, space)
        self.doubts.append(about_output("translation-leak", what, "nothing reads w", key, claim))
        return False

    def _hold(self, output: Output, claim: Quantity, role: Role) -> None:
        """Claim it, unless it is so far off that the claim is likelier to be wrong than it is."""
        trial, key, first = self.trial, output.key, self.trial.rig.subjects[:1]
        winding, encoded = (claim._replace(kind=f"{how} normal") for how in ("face", "encoded"))
        self._note_space(key, claim)
        if role.may_follow_winding and trial.fits_under("mirror", first, output, winding):
            claim = winding
        elif claim.kind == "normal" and "normal" in self._given and not trial.fits(output, claim):
            claim = encoded if trial.fits(output, encoded) else claim
        output = output._replace(claim=claim)
        own = self._possible_signs(output) if claim.kind in SURFACE else []
        if not trial.fits(output, claim):
            self._misfit(output, role)
        elif (
            own and not trial.fits_under("mirror", first, output, claim) and self._is_sound(output)
        ):
            self.excuses[key] = f"its sign under a mirror may be up to {', '.join(own)}"
        else:
            self.claimed[key] = output

    def _possible_signs(self, output: Output) -> list[str]:
        """The inputs with no meaning by which the host could turn a vector round."""
        trial, drawn = self.trial, self.trial.module.inputs_to("gl_Position")
        held = {key for key, source in self.reading.bound.items() if isinstance(source, Constant)}
        return sorted(trial.inputs_of_its_own(output) | (held & trial.inputs(output) - set(drawn)))

    def _is_sound(self, output: Output) -> bool:
        return not self.trial.types.conflicts(self.trial.value(output))

    def _misfit(self, output: Output, role: Role) -> None:
        trial, key, claim = self.trial, output.key, output.claim
        placed = claim._replace(space="world")
        if claim.space == "object" and "model" in words(key) and trial.fits(output, placed):
            what = f"{key} is named for model space, but has been through the model matrix"
            self.doubted.append(output._replace(claim=placed))
            self.doubts.append(about_output("wrong-space", what, "that is meant", key, placed))
            return
        if claim.kind == "bitangent" and self._has_other_convention(output):
            self.excuses[key] = "it is cross(tangent, normal), and no input says which is meant"
            return
        is_drawn = key == "gl_Position"
        is_vacuous = trial.unbound_inputs(output) and trial.is_collapsed
        is_known = (is_drawn and self.reading.forgets_w) or (
            not is_vacuous and trial.is_known_mistake(output, claim)
        )
        # Like tangentViewDir, a name can mean "in tangent space".
        is_other = claim.kind in ALONG_THE_SURFACE and "position" in trial.kinds(output)
        is_made_up = claim.kind not in self._given and not is_drawn
        if not is_known and (is_other or is_made_up or not role.plain):
            self.excuses[key] = f"it is not the {claim}"
            return
        self.misfits.append(output)
        if is_known or (trial.certain_conflicts(output) and not is_vacuous):
            self.known.add(key)
        if doubt := doubt_about(trial, self.reading, output):
            self.known.discard(key)
            self._doubt(output, doubt)
        elif key in self.known or self._is_convicted_by_formula(output, role):
            self.claimed[key] = output
        else:
            self._doubt(output)

    def _is_convicted_by_formula(self, output: Output, role: Role) -> bool:
        """A formula convicts only where every input that reaches the output has a meaning.

        Even so, a position may be deformed on purpose, and so may whatever is made from one.
        """
        trial = self.trial
        if trial.is_blank(output) and not trial.inputs(output):
            return True
        is_deformed = any(each.claim.kind == "position" for each in self.doubted)
        is_deformed |= "gl_Position" in (*self.reading.laws, *self.reading.motions)
        if trial.unbound_inputs(output) or output.key == "gl_Position":
            return False
        if is_deformed:  # a shortcut is one, whatever becomes of the position
            conflicts = trial.types.conflicts(trial.value(output))
            return bool(conflicts) and not trial.rig.shader.spec.valid_for
        is_of_the_position = output.claim.kind == "position" or "position" in trial.kinds(output)
        return trial.is_plain(output) and bool(role.space or not is_of_the_position)

    def _has_other_convention(self, output: Output) -> bool:
        rig = self.trial.rig
        unsigned = "bitangent" not in rig.given and not rig.setup.handed
        return unsigned and self.trial.fits(output, output.claim, sign=-1)

    def _space_of(self, output: Output) -> str:
        space = self.trial.space_of(output)
        return self.reading.first_space if space == "object" else space

    def _stated(self, role: Role) -> str:
        return self.reading.first_space if role.space == "object" else role.space

    def _note_space(self, key: str, claim: Quantity) -> None:
        if claim.space in ("object", "world", "view") and key != "gl_Position":
            self._spaces.get(claim.kind, []).append(claim.space)

    def _doubt(self, output: Output, doubt: Doubt | None = None) -> None:
        self.doubted.append(output)
        self.doubts.append(doubt or unlike_its_name(output))
