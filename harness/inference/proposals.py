"""What to hold each output to. The name gives the quantity; a trial gives at most the space."""

from collections.abc import Mapping

import numpy as np

from ..binding.outputs import Output
from ..model.names import words
from ..model.quantities import KINDS, Quantity
from ..spec.model import UNCHECKED
from .conventions import is_named_as_a_sky
from .misfits import doubt_about
from .named_place import NamedPlace
from .output_flow import OutputFlow, has_local_light
from .output_names import FRAME, Role
from .questions import Question, quoted
from .readings import Reading
from .trial import Trial

_FRAME_KINDS = ("tangent", "bitangent", "normal")
# Later kinds take their space from earlier ones.
_ORDER = ("position", "", "normal", "tangent", "bitangent")


class Proposals:
    """The outputs of one trial, each claimed, asked about, or left to the baking law."""

    def __init__(self, trial: Trial, reading: Reading, roles: Mapping[str, Role]) -> None:
        self.trial, self.reading = trial, reading
        # With the shader's own geometry, a rig can compute more than the inputs give it.
        mesh = reading.inventory.kinds - {"eye"}
        self._given = {kind for kind in _ORDER if kind and KINDS[kind].sources(mesh)}
        self.claimed: dict[str, Output] = {}
        self.doubted: list[Output] = []  # each with the claim that seems likelier
        self.questions: list[Question] = []
        self.excuses: dict[str, str] = {}  # why an output that is named as geometry has no formula
        self.misfits: list[Output] = []  # wrong even on rigid matrices, asked about or not
        self.known: set[str] = set()  # the keys of those misfits that match a known mistake
        self.lacking: list[Output] = []  # transformed, but not made from an input of their kind
        # For each space, an output that is in it.
        self._positions: dict[str, str] = {}
        self._normals: dict[str, str] = {}
        self._without_w: list[Output] = []  # named as the position, and in clip space
        self._has_local_position = False  # named so, as it is for lighting in object space
        for output in trial.rig.outputs:
            self._place(output.key, output.claim)
            if not trial.fits(output, output.claim):
                self.misfits.append(output)
        stated = {(o.variable, c) for o in trial.rig.outputs for c in o.components}
        left_out = {key.removesuffix(".xyz") for key in trial.rig.spec.unchecked}
        parts = [part for key, role in roles.items() for part in self._parts(key, role)]
        for key, role in sorted(parts, key=lambda part: _ORDER.index(part[1].kind)):
            vector = trial.output(key)
            overlap = stated & {(vector.variable, component) for component in vector.components}
            if not overlap and key not in left_out and key not in trial.rig.spec.laws:
                self._decide(vector, self._flow(vector).refined(role))
        if not self.misfits:
            self._check_pairing(roles)

    def insist_on(self, key: str) -> None:
        """Claim an output that was in doubt, so that it fails."""
        self.claimed |= {output.key: output for output in self.doubted if output.key == key}
        self.doubted = [output for output in self.doubted if output.key != key]
        self.questions = [question for question in self.questions if question.key != key]
        self.known.add(key)

    def _parts(self, key: str, role: Role) -> list[tuple[str, Role]]:
        if role.kind != FRAME:
            return [(key, role)]
        columns = [f"{key}[{index}]" for index in range(3)]
        rows = [f"transpose({key})[{index}]" for index in range(3)]
        # The normal is the one vector of the three that owes nothing to the tangent.
        is_matrix = self.trial.output(columns[2]).variable.type.columns > 1
        mixed = is_matrix and self.trial.reads("tangent", self.trial.output(columns[2]))
        transposed = mixed and not self.trial.reads("tangent", self.trial.output(rows[2]))
        pairs = zip(rows if transposed else columns, _FRAME_KINDS, strict=True)
        return [(part, role._replace(kind=kind)) for part, kind in pairs]

    def _flow(self, output: Output) -> OutputFlow:
        return OutputFlow(self.reading, self.trial.rig.shader.module, output.variable.name)

    def _named_place(self, output: Output, role: Role) -> NamedPlace:
        return NamedPlace(self.trial, self.reading, output, role)

    def _decide(self, vector: Output, role: Role) -> None:
        xyz = vector._replace(components=vector.components[:3])
        if vector.size == 4:
            xyz = xyz._replace(key=f"{vector.key}.xyz")
        if self.reading.geometry and role.kind and self._flow(vector).is_unwritten:
            if role.plain and role.kind in self._given:  # there is no mesh to read off it
                doubt = f"{vector.key} is never written"
                self.questions.append(Question("outputs", xyz.key, doubt, quoted(UNCHECKED)))
        elif vector.key == "gl_Position":
            if self.trial.can_compute("position"):
                self._hold(vector, Quantity("position", self.reading.last_space), role)
            else:
                self.lacking.append(vector)
        elif not role.kind:
            self._unnamed(xyz, role)
        elif not self.trial.can_compute(role.kind) or not (
            role.kind in self._given
            or self._flow(xyz).is_transformed
            or (role.kind == "position" and self._named_place(xyz, role).is_unpacked)
        ):
            self._without_input(xyz, role)
        elif role.kind == "position":
            self._position(vector, xyz, role)
        else:
            self._direction(vector, xyz, role)

    def _unnamed(self, output: Output, role: Role) -> None:
        """Claimed only if it is a quantity to the last bits, or a normal with a known mistake."""
        if role.is_other or self.trial.has_inputs_of_its_own(output):
            return
        space = self.trial.space_of(output)
        if space in ("world", "view") and role.space in ("", space):
            for kind in ("position", "normal", "tangent"):
                claim = Quantity(kind, space)
                if kind in self.trial.rig.given and self.trial.surely_fits(output, claim):
                    self._hold(output, claim, role)
                    return
            if role.is_normal and self.trial.is_known_mistake(output, Quantity("normal", space)):
                self._hold(output, Quantity("normal", space), role)

    def _without_input(self, output: Output, role: Role) -> None:
        flow, doubt = self._flow(output), ""
        is_placed = bool(self._positions.keys() - {"object"}) or flow.is_transformed
        is_made = (is_placed and "position" in flow.kinds) or flow.is_decoded_normal
        is_left = is_made and flow.ignores_the_model and self.reading.first_space == "object"
        is_left = is_left and not (flow.is_transformed and self.reading.parts)
        is_the_position = flow.kinds == {"position"} and not flow.is_built
        if role.plain and role.kind in ("tangent", "bitangent") and is_the_position:
            doubt = f"{output.key} is named as a {role.kind}, but is the position as a direction"
        elif role.plain and role.kind == "normal" and is_left:
            doubt = f"{output.key} is made from the mesh in object space, and never meets the model"
        elif role.plain and flow.is_transformed:
            self.lacking.append(output)
        if doubt:
            self.questions.append(Question("outputs", output.key, doubt, quoted(UNCHECKED)))
        self.excuses[output.key] = f"no input is a {role.kind}"

    def _position(self, whole: Output, xyz: Output, role: Role) -> None:
        trial, found, place = self.trial, self._space_of(xyz), self._named_place(xyz, role)
        if self._flow(xyz).is_view_translation and role.plain and role.space == "view":
            self._mistaken_eye(xyz)
            return
        if not place.is_vertex(found):
            is_mesh = any(trial.reads(kind, xyz) for kind in ("normal", "tangent"))
            is_moved = is_mesh and found in ("world", "view")
            is_other = role.space in ("world", "view") and self._flow(xyz).is_other_attributes
            if role.plain and (is_moved or is_other) and not trial.reads("position", xyz):
                doubt = f"{whole.key} is named as a position, but is not made from one"
                self._ask(xyz, doubt, Quantity("position", role.space or found), UNCHECKED)
                return
            self.excuses[whole.key] = "it is not the vertex's position"
            return
        space = self._stated(role) or found
        seen = Quantity("position", "view")
        if found == "view" and "space" in words(xyz.key) and trial.fits(xyz, seen, sign=-1):
            doubt = f"{whole.key} is named as a position in view space, but is that negated"
            self._ask(xyz, doubt, seen, Quantity("view vector", "view"))
            return
        if found == "view" and place.is_a_ray_in_view:
            self._positions.setdefault("view", xyz.key.removesuffix(".xyz"))
        if excuse := place.other_use(found, space):
            self.excuses[whole.key] = excuse
            return
        if not found and role.space in ("", "object"):
            doubt = f"{whole.key} is moved, but not as far as world space"
            self._ask(xyz, doubt, Quantity("position", "world"), UNCHECKED)
            self.misfits.append(xyz._replace(claim=Quantity("position", "world")))
            return
        if space == "clip" and whole.size == 3:
            if not trial.fits(xyz, Quantity("position", "ndc")):
                self.excuses[whole.key] = "it is a clip position without its w"
                if role.plain and not role.space:
                    self._without_w.append(xyz)
                return
            space = "ndc"
        if space == "world" and found == "object" and not self.reading.can_reach_the_world:
            doubt = f"{whole.key} is the position as it comes, which is right only with no model"
            self._ask(xyz, doubt, Quantity("position", "object"), Quantity("position", "world"))
            return
        keeps_w = space == "clip" or (whole.size == 4 and np.allclose(trial.values(whole)[3], 1))
        self._hold(whole if keeps_w else xyz, Quantity("position", space), role)

    def _mistaken_eye(self, output: Output) -> None:
        """A name such as viewPos may also mean the origin in view space, but cameraPos cannot."""
        name, eye = set(words(output.key)), Quantity("eye", "world")
        if name & {"camera", "world"} and "space" not in name and self.trial.can_compute("eye"):
            self.claimed[output.key] = output._replace(claim=eye)
        else:
            doubt = f"{output.key} is the view matrix's translation, and the eye is its inverse's"
            self.questions.append(Question("outputs", output.key, doubt, quoted(eye, UNCHECKED)))

    def _direction(self, whole: Output, xyz: Output, role: Role) -> None:
        trial, kind = self.trial, role.kind
        stated, found = self._stated(role), self._space_of(xyz)
        output = whole if whole.size == 4 and self._w_belongs(whole, kind, found) else xyz
        beside = self._normals if kind != "normal" and self._normals else self._positions
        placed = [space for space in beside if space != "object"]
        module = trial.rig.shader.module
        is_lit_locally = self._has_local_position or has_local_light(self.reading, module)
        is_lit_elsewhere = placed and not (kind == "normal" and is_lit_locally)
        is_seen = found == "view" or (found == "clip" and not self.reading.can_reach_the_world)
        meant = Quantity(kind, placed[0] if placed else "view" if is_seen else "world")
        if stated == "object" and not found:
            self.excuses[output.key] = "it is skinned or instanced, but not in world space"
        elif stated in ("object", "world", "view"):
            self._hold(output, Quantity(kind, stated), role)
        elif stated:
            self.excuses[output.key] = f"it is in {stated} space"
        elif found == "object" and self.reading.never_turns and trial.reads(kind, xyz):
            self._hold(output, Quantity(kind, "world"), role)
        elif found in ("object", "") and not is_lit_elsewhere and not trial.is_blank(xyz):
            is_passed_on = trial.reads(kind, xyz) or kind not in trial.rig.given
            what = "is left in object space" if is_passed_on else f"ignores the {kind}"
            doubt = f"{output.key} {what}"
            self._ask(
                output,
                doubt,
                meant,
                Quantity(kind, "object") if found and is_passed_on else UNCHECKED,
            )
        elif found not in ("world", "view"):
            self._hold(output, meant, role)
        elif beside and found not in beside and trial.fits(output, Quantity(kind, found)):
            space, other = next(iter(beside.items()))
            doubt = f"{output.key} is in {found} space, but {other} beside it is in {space} space"
            # Whatever the answer, it must be right in the space that it is in.
            self.claimed[output.key] = output._replace(claim=Quantity(kind, found))
            answers = quoted(meant, Quantity(kind, found))
            self.questions.append(Question("outputs", output.key, doubt, answers))
        else:
            self._hold(output, Quantity(kind, found), role)

    def _w_belongs(self, whole: Output, kind: str, space: str) -> bool:
        """Whether w is the handedness, or what a 4×4 product left there, and not other data."""
        trial, w = self.trial, whole._replace(components=whole.components[3:])
        if kind == "tangent" and trial.rig.setup.handed and np.allclose(abs(trial.values(w)), 1):
            return True
        if space not in ("world", "view") or not trial.reads(kind, w):
            return False
        is_junk = trial.probe.follows_translation(trial.rig.subjects[0], w)
        if not is_junk or not trial.is_known_mistake(whole, Quantity(kind, space)):
            return False
        if np.allclose((trial.values(whole) ** 2).sum(axis=0), 1, atol=0.01):
            return True  # normalised with the junk, which has then spoiled the length
        doubt = f"{whole.key}.w holds translation, which is harmless only if nothing reads it"
        answers = quoted(Quantity(kind, space), UNCHECKED)
        self.questions.append(Question("outputs", f"{whole.key}.xyz", doubt, answers))
        return False

    def _check_pairing(self, roles: Mapping[str, Role]) -> None:
        """A normal that names its space is held to it, so it is the position that is in doubt."""
        named = [(s, key) for s, key in self._normals.items() if key in self.claimed]
        for output in self._without_w if named and not self._positions else ():
            meant, normal = named[0]
            doubt = f"{output.key} is in clip space, but {normal} beside it is in {meant} space"
            self._ask(output, doubt, Quantity("position", meant), UNCHECKED)
        if not named or self._normals.keys() & self._positions.keys():
            return
        for space, key in self._positions.items():
            role = roles.get(key.removesuffix(".xyz"))
            if key in self.claimed and role and role.kind and not role.space:
                meant, normal = named[0]
                doubt = f"{key} is in {space} space, but {normal} beside it is in {meant} space"
                output = self.claimed.pop(key)
                self._ask(output, doubt, Quantity("position", meant), output.claim)

    def _hold(self, output: Output, claim: Quantity, role: Role) -> None:
        """Claim it, unless it is so far off that the claim is likelier to be wrong than it is."""
        trial, key = self.trial, output.key
        winding = claim._replace(kind="face normal")
        if role.may_follow_winding and trial.fits_under(
            "mirror", trial.rig.subjects[:1], output, winding
        ):
            claim = winding
        encoded = claim._replace(kind="encoded normal")
        may_be_encoded = claim.kind == "normal" and claim.kind in self._given
        if may_be_encoded and not trial.fits(output, claim) and trial.fits(output, encoded):
            self._place(key, claim)
            claim = encoded
        output = output._replace(claim=claim)
        if not trial.fits(output, claim):
            placed = claim._replace(space="world")
            if claim.space == "object" and "model" in words(key) and trial.fits(output, placed):
                what = "is named for model space, but has been through the model matrix"
                self._ask(output, f"{key} {what}", placed, claim)
                return
            if claim.kind == "bitangent" and self._has_other_convention(output):
                self.excuses[key] = "it is cross(tangent, normal), and no input says which is meant"
                return
            is_drawn = key == "gl_Position"
            is_certain = is_drawn and (self.reading.forgets_w or self._flow(output).is_out_of_order)
            is_vacuous = trial.unbound_inputs(output) and trial.is_collapsed
            known = is_certain or (not is_vacuous and trial.is_known_mistake(output, claim))
            # Like tangentViewDir, a name can mean "in tangent space".
            is_other = claim.kind == "tangent" and trial.reads("position", output)
            is_made_up = claim.kind not in self._given and not is_drawn
            if not known and (is_other or is_made_up or not role.plain):
                self.excuses[key] = f"it is not the {claim}"
                return
            doubt = doubt_about(trial, self.reading, output, known)
            if not doubt and not known and self._may_be_meant(output, role):
                doubt = f"{key} is not the {claim}, and fits no known mistake; it may be meant so"
            self.misfits.append(output)
            if known:
                self.known.add(key)
            if doubt:
                self._ask(output, doubt, claim, UNCHECKED)
                return
        self.claimed[key] = output
        if not (claim.space == "object" and role.space):
            self._place(key, claim)
        elif claim.kind == "position":
            self._has_local_position = True

    def _may_be_meant(self, output: Output, role: Role) -> bool:
        """A position may be deformed on purpose, and so may whatever is made from one."""
        undeformed = "gl_Position" in self.claimed and not self.misfits
        if self.trial.is_blank(output) or (undeformed and role.space):
            return False
        deformed = self.questions and any(o.claim.kind == "position" for o in self.misfits)
        is_position = output.claim.kind == "position"
        return bool(is_position or deformed or self.trial.reads("position", output))

    def _has_other_convention(self, output: Output) -> bool:
        rig = self.trial.rig
        unsigned = "bitangent" not in rig.given and not rig.setup.handed
        return unsigned and self.trial.fits(output, output.claim, sign=-1)

    def _space_of(self, output: Output) -> str:
        space = self.trial.space_of(output)
        return self.reading.first_space if space == "object" else space

    def _stated(self, role: Role) -> str:
        return self.reading.first_space if role.space == "object" else role.space

    def _place(self, key: str, claim: Quantity) -> None:
        table = {"position": self._positions, "normal": self._normals}.get(claim.kind, {})
        if claim == Quantity("position", "object") and is_named_as_a_sky(self.trial.rig.shader):
            return  # it is the direction in which to look the sky up
        if claim.space in ("object", "world", "view") and key != "gl_Position":
            table.setdefault(claim.space, key)

    def _ask(self, output: Output, doubt: str, likelier: Quantity, other: Quantity | str) -> None:
        self.doubted.append(output._replace(claim=likelier))
        self.questions.append(Question("outputs", output.key, doubt, quoted(likelier, other)))
