"""The formats that a compute shader's image can have, by the names of GLSL's layout qualifiers."""

from typing import NamedTuple


class Format(NamedTuple):
    code: int  # GL's internal format
    channels: int
    dtype: str  # of the texels as GL takes them
    base: str  # float, int or uint: what the shader reads

    @property
    def normalised(self) -> bool:
        return self.base == "float" and self.dtype == "u1"


# For each suffix: the codes of its r, rg and rgba formats, the dtype and the base type.
_SUFFIXES = {
    "32f": ((0x822E, 0x8230, 0x8814), "f4", "float"),
    "16f": ((0x822D, 0x822F, 0x881A), "f4", "float"),
    "8": ((0x8229, 0x822B, 0x8058), "u1", "float"),
    "32i": ((0x8235, 0x823B, 0x8D82), "i4", "int"),
    "16i": ((0x8233, 0x8239, 0x8D88), "i2", "int"),
    "8i": ((0x8231, 0x8237, 0x8D8E), "i1", "int"),
    "32ui": ((0x8236, 0x823C, 0x8D70), "u4", "uint"),
    "16ui": ((0x8234, 0x823A, 0x8D76), "u2", "uint"),
    "8ui": ((0x8232, 0x8238, 0x8D7C), "u1", "uint"),
}
FORMATS = {
    channels + suffix: Format(code, len(channels), dtype, base)
    for suffix, (codes, dtype, base) in _SUFFIXES.items()
    for channels, code in zip(("r", "rg", "rgba"), codes, strict=True)
}
