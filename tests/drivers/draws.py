"""A task for the workers, which links a shader and captures `result` from the given draws."""

from harness.drivers.interface import Stages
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
