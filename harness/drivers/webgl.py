"""WebGL 2 in the system's Chromium: ANGLE's compiler on SwiftShader. webgl.js does the GL."""

import json
import os
import re
import shutil
from base64 import b64decode, b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import Error, sync_playwright

from ..base.arrays import Array
from ..base.errors import (
    CompileError,
    DriverCrashError,
    DriverError,
    DriverMissingError,
    UnsupportedError,
)
from ..glsl.pipeline import FRAGMENT, VERTEX
from ..glsl.versions import Version
from . import cells
from .interface import Block, ComputeProgram, Draws, Layout, Program, Stages, Variable, gl_type

CHROMIUM_SETTING = "GLSL_HARNESS_CHROMIUM"
ARGUMENTS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def find_chromium() -> str:
    setting = os.environ.get(CHROMIUM_SETTING)
    names = [setting] if setting else ["chromium", "chromium-browser", "google-chrome", "chrome"]
    for name in names:
        if path := shutil.which(name):
            return path
    if setting:
        raise DriverMissingError(f"{CHROMIUM_SETTING} names no program: {setting}")
    raise DriverMissingError(f"no Chromium on PATH, and {CHROMIUM_SETTING} is not set")


def start(name: str) -> "WebGLDriver":
    return WebGLDriver(find_chromium())


class WebGLDriver:
    """A blank page in a headless browser, whose WebGL 2 context runs the shaders."""

    captures_struct_members = False  # ANGLE links one for capture, and then writes nothing

    def __init__(self, chromium: str) -> None:
        self._playwright = sync_playwright().start()
        launch = self._playwright.chromium.launch
        # SwiftShader is a Vulkan driver, which these variables would replace with another.
        environment = {name: value for name, value in os.environ.items() if name[:3] != "VK_"}
        try:
            self._browser = launch(executable_path=chromium, args=ARGUMENTS, env={**environment})
        except Error as error:
            said = re.findall(r"\[err\] *(\S.*)", error.message) or error.message.splitlines()
            raise DriverMissingError(f"{chromium} did not start: {said[0]}") from None
        self._page = self._browser.new_page()
        self._page.add_script_tag(content=Path(__file__).with_suffix(".js").read_text())
        self.info: dict[str, str] = self.call("start")
        self.info["version"] += f", Chromium {self._browser.version}"

    def call(self, function: str, *arguments: object) -> Any:
        try:
            # One JSON string: Playwright's own serialiser is slow on large values.
            reply = json.loads(self._page.evaluate("serve", json.dumps([function, arguments])))
        except Error as error:
            raise DriverCrashError(error.message.partition("\n")[0]) from None
        if "lost" in reply:
            raise DriverCrashError("the WebGL context was lost")
        if "log" in reply:
            raise CompileError(reply["log"])
        if "error" in reply:
            raise DriverError(reply["error"])
        return reply.get("value")

    def lacks(self, version: Version, compatibility: bool) -> str | None:
        if version.number in (100, 300) and not compatibility:
            return None
        return f"it runs only GLSL 100 and 300 es, not {version}"

    def compile_log(self, stages: Stages) -> str | None:
        if stages.stage not in (VERTEX, FRAGMENT):
            raise UnsupportedError("it has no shaders of that stage")
        try:
            self.call("compile", stages.text, stages.stage)
        except CompileError as error:
            return str(error)
        return None

    def link_log(self, program: Sequence[Stages]) -> str | None:
        try:
            self.call("release", self.call("link", *(each.text for each in program), [])["id"])
        except CompileError as error:
            return str(error)
        return None

    def outputs(self, stages: Stages) -> None:
        return None

    def link(self, stages: Stages, captured: Sequence[str]) -> Program:
        return _Program(self, self.call("link", stages.text, stages.fragment, list(captured)))

    def link_pair(
        self, vertex: Stages, fragment: Stages, outputs: Sequence[Variable], corners: int
    ) -> Program:
        return _Pair(self, self.call("link", vertex.text, fragment.text, []), outputs, corners)

    def link_compute(self, stages: Stages) -> ComputeProgram:
        raise UnsupportedError("it has no shaders of that stage")


class _Program:
    """A program that lives in the page, known here by its number."""

    def __init__(self, driver: WebGLDriver, linked: dict[str, Any]) -> None:
        self._driver, self._id = driver, linked["id"]
        self.blocks = [Block(name, i, size) for i, (name, size) in enumerate(linked["blocks"])]
        self.captured = [_variable(*listed) for listed in linked["captured"]]
        variables = [_variable(*listed)._replace(attribute=True) for listed in linked["attributes"]]
        for name, code, length, block, *place in linked["uniforms"]:
            layout = Layout(self.blocks[block], *place) if block >= 0 else None
            variables.append(_variable(name, code, length)._replace(layout=layout))
        self.inputs = {v.name: v for v in variables if not v.name.startswith("gl_")}

    def capture(self, draws: Draws) -> Array:
        width = sum(variable.type.size * variable.length for variable in self.captured)
        data = b64decode(self._driver.call("capture", self._id, self._request(draws), width))
        return np.frombuffer(data, np.float32).reshape(draws.rows, draws.vertices, width)

    def _request(self, draws: Draws) -> dict[str, object]:
        return {
            "count": draws.count,
            "vertices": draws.vertices,
            "instances": draws.instances,
            "samplers": [[v.name, v.length] for v in self.inputs.values() if v.type.opaque],
            "attributes": [self._described(n, v) for n, v in draws.attributes.items()],
            "perInstance": [
                self._described(name, np.broadcast_to(values, (draws.count, *values.shape[1:])))
                for name, values in draws.per_instance.items()
            ],
            "uniforms": [
                self._described(name, values) | {"transpose": name in draws.transposed}
                for name, values in draws.uniforms.items()
                if not self.inputs[name].type.opaque
            ],
            "textures": [
                self._described(name, texels) | {"linear": linear, "repeat": repeat}
                for name, (texels, linear, repeat) in draws.sampled(self.inputs).items()
            ],
            "blocks": [{"index": b.index_} | _encoded(data) for b, data in draws.blocks.items()],
        }

    def release(self) -> None:
        self._driver.call("release", self._id)

    def _described(self, name: str, values: Array) -> dict[str, object]:
        return {"name": name} | self.inputs[name].type._asdict() | _encoded(values)


class _Pair(_Program):
    """A vertex and a fragment shader, which draw into targets."""

    def __init__(
        self, driver: WebGLDriver, linked: dict[str, Any], outputs: Sequence[Variable], corners: int
    ) -> None:
        super().__init__(driver, linked)
        self.captured, self._corners = list(outputs), corners
        self._targets = cells.targets(outputs, lambda name: driver.call("locate", self._id, name))

    def capture(self, draws: Draws) -> Array:
        drawn = [target for target in self._targets if target.location >= 0]
        layout = {
            "corners": self._corners,
            "side": cells.SIDE,
            "places": cells.PLACES,
            "unwritten": cells.UNWRITTEN,
            "targets": [[target.location, target.type.base] for target in drawn],
        }
        read = self._driver.call("draw", self._id, self._request(draws), layout)
        pixels = {
            target.location: np.frombuffer(b64decode(data), np.uint32)
            for target, data in zip(drawn, read, strict=True)
        }
        return cells.interleaved(self._targets, pixels, draws.rows, draws.vertices // self._corners)


def _variable(name: str, code: int, length: int) -> Variable:
    return Variable(name.removesuffix("[0]"), gl_type(code), length)


def _encoded(values: Array) -> dict[str, object]:
    return {"shape": values.shape, "data": b64encode(values.tobytes()).decode()}
