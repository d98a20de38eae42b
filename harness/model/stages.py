"""The matrices that a vertex can pass through. A new one is one entry in STAGES."""

from typing import NamedTuple


class Stage(NamedTuple):
    """One matrix on the way from a mesh to the screen: an edge in the graph of spaces."""

    # How scenes choose it: "family" (as the row says), "pose" (a moderate one), or as a
    # camera's "view" or "projection".
    sample: str
    # It is the identity in the rows in which this other stage is.
    moves_with: str = ""
    # There is one matrix for each bone, and a vertex picks among them by its joints.
    per_bone: bool = False
    # A vertex's bones are blended here, with the per-bone stages before it multiplied in.
    blended: bool = False
    # On a branch, it takes the place of a stage of the main chain.
    branch: str = ""
    replaces: str = ""
    # A scene that has this stage has these too.
    needs: tuple[str, ...] = ()

    @property
    def varied(self) -> bool:
        """Whether it is a subject: it has rows of its own, and a spec says where it is valid."""
        return self.sample == "family" and not self.moves_with

    @property
    def camera(self) -> bool:
        return self.sample in ("view", "projection")


# The main chain, in the order in which it acts on a vertex.
_CHAIN = {
    "bind_shape": Stage("pose", "bones"),
    "inverse_bind": Stage("pose", "bones", per_bone=True),
    "bones": Stage("family", per_bone=True, blended=True),
    "inverse_mesh": Stage("pose", "bones"),
    "instance": Stage("family"),
    "model": Stage("family"),
    "parent": Stage("family"),
    "view": Stage("view"),
    "projection": Stage("projection"),
}


def _previous(name: str) -> Stage:
    stage = _CHAIN[name]
    moves_with = "" if stage.camera else name
    return stage._replace(moves_with=moves_with, branch="previous", replaces=name, needs=(name,))


# The stages that most shaders are made of.
MATRICES = ("bones", "instance", "model", "view", "projection")

STAGES = {
    **_CHAIN,
    "light_view": Stage("view", branch="light", replaces="view", needs=("light_projection",)),
    "light_projection": Stage(
        "projection", branch="light", replaces="projection", needs=("light_view",)
    ),
    **{f"previous_{name}": _previous(name) for name in MATRICES},
}

SUBJECTS = tuple(dict.fromkeys(["model", *(n for n in reversed(STAGES) if STAGES[n].varied)]))
BRANCHES = tuple(dict.fromkeys(stage.branch for stage in STAGES.values() if stage.branch))
