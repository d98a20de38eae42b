"""What the scenes for one shader must hold."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..model.cameras import CAMERAS
from ..model.encodings import Encoding
from ..model.families import FAMILIES
from ..model.matrices import spoken
from ..model.packing import Packing
from ..model.spaces import Crossing, Graph, graph_of
from ..model.stage_inputs import KINDS, StageInput
from ..model.stages import STAGES, SUBJECTS


@dataclass(frozen=True)
class Setup:
    """The stages of one shader, and the kind of data that it takes."""

    chain: tuple[str, ...] = ("model", "view", "projection")  # in the order in which they act
    cameras: tuple[str, ...] = CAMERAS
    bone_count: int = 0
    influences: int = 1  # bones on each vertex
    handed: bool = False  # tangents have a handedness
    flat: bool = False  # positions have no z
    aim_from: str | None = None  # put half of the positions, given in this space, near the frustum
    shared: frozenset[str] = frozenset()  # streams that feed a uniform, so are constant in a draw
    cheap_claims: bool = False  # their reference needs little memory, so blocks can be large
    branches: tuple[str, ...] = ()  # the stages that are not on the main chain
    sorted_weights: bool = False
    # How many components each has.
    stage_inputs: Mapping[StageInput, int] = field(default_factory=dict, hash=False)
    # By stage, for those that are not given as plain matrices.
    encodings: Mapping[str, Encoding] = field(default_factory=dict, hash=False)
    textures: Mapping[str, Packing] = field(default_factory=dict, hash=False)

    @property
    def graph(self) -> Graph:
        return graph_of(self.chain, self.branches)

    @property
    def stages(self) -> tuple[str, ...]:
        return self.chain + self.branches

    @property
    def subjects(self) -> tuple[str, ...]:
        """The stages that the families vary, the model first."""
        return tuple(name for name in SUBJECTS if name in self.chain)

    @property
    def unblended(self) -> tuple[str, ...]:
        """The per-bone stages that are multiplied into the bones before those are blended."""
        return tuple(n for n in self.chain if STAGES[n].per_bone and not STAGES[n].blended)

    @cached_property
    def deformed(self) -> frozenset[str]:
        """The inputs of the mesh that a stage changes before any matrix acts on them."""
        kinds = (KINDS[source.kind] for source in self.stage_inputs)
        return frozenset(kind.deforms for kind in kinds if kind.deforms)

    def node(self, space: str) -> int:
        """On the main chain, how many stages lie between object space and this one."""
        return self.graph.node(space)

    def path(self, source: str, target: str) -> list[Crossing]:
        return self.graph.path(self.node(source), self.node(target))

    def crossed(self, source: str, target: str) -> tuple[str, ...]:
        """The stages on the way between two spaces, whichever way each is taken."""
        return tuple(name for name, _ in self.path(source, target))

    def between(self, lower: str, upper: str) -> tuple[str, ...]:
        """The stages that lead from one space to the other; none if the way needs an inverse."""
        path = self.path(lower, upper)
        return tuple(name for name, _ in path) if all(c.forwards for c in path) else ()

    def families(self, subject: str) -> tuple[str, ...]:
        """The families that a subject can be given."""
        return self.encodings[subject].families if subject in self.encodings else tuple(FAMILIES)

    def examples(self, subject: str, family: str) -> tuple[str, ...]:
        """The family's simple matrices, in words, that a subject can be given."""
        texts, encoding = FAMILIES[family].examples, self.encodings.get(subject)
        if encoding is None:
            return texts
        matrices = np.array([spoken(text) for text in texts])
        trials = zip(texts, matrices, encoding.nearest(matrices), strict=True)
        return tuple(text for text, matrix, held in trials if np.allclose(held, matrix))
