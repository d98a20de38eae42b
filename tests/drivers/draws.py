"""Tasks for the workers, which link shaders and capture their outputs from the given draws."""

from harness.drivers.interface import Stages
from harness.glsl.pipeline import FRAGMENT
from harness.glsl.versions import parse_version


def capture(driver, progress, versions, text, draws, compatibility=False):
    """None if the driver has none of the versions."""
    for version in map(parse_version, versions):
        if not driver.lacks(version, compatibility):
            stages = Stages(f"#version {version}\n{text}\n", version, compatibility)
            program = driver.link(stages, ["result"])
            try:
                return program.capture(draws)
            finally:
                program.release()
    return None


def draw(driver, progress, versions, texts, outputs, corners, draws, compatibility=False):
    """What a vertex and a fragment shader draw, in the first version that the driver has."""
    version = next(v for v in map(parse_version, versions) if not driver.lacks(v, compatibility))
    vertex, fragment = (Stages(f"#version {version}\n{t}\n", version, compatibility) for t in texts)
    program = driver.link_pair(vertex, fragment._replace(stage=FRAGMENT), outputs, corners)
    try:
        return program.capture(draws)
    finally:
        program.release()
