"""A task for a driver's process: the rows of a check as far as those of a pose."""

import numpy as np
from response import prepare

from harness.project.opening import open_shader
from harness.project.target import Target


def fails_under_a_pose(driver, progress, path, settings):
    """Only claimed rows are run, and a failure in one of those fails the check."""
    with np.errstate(all="ignore"), open_shader(driver, Target(path), settings) as shader:
        sides, _ = prepare(shader, progress)
        rows = (row for side in sides for row in side.claimed_rows(settings))
        others = []
        for row in rows:
            if row.cell.family == "pose" and _failed(row):
                return True
            others.append(row)
        # A stage that has no translation holds no pose, and a similarity is the nearest to one.
        has_pose = any(row.cell.family == "pose" for row in others)
        nearest = (row for row in others if row.cell.family in ("rotation", "uniform-scale"))
        return not has_pose and any(map(_failed, nearest))


def _failed(row):
    return any(tally.status == "fail" for tally in row.tallies.values())
