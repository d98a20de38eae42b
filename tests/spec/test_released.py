"""Specs saved with a release must open, and mean the same, in every later one."""

from pathlib import Path

RELEASED = Path(__file__).with_name("released")


def test_a_spec_with_every_key(checked):
    check = checked(RELEASED / "every-key.harness.toml")
    assert check.verdict == "pass", check
    assert list(check.claims) == ["gl_Position", "frame[2]", "placed.xyz"]
    # Were the digest to change, every saved baseline would blame the shader.
    assert {result.digests["shader"] for result in check.results} == {"90f64d17773d089e"}
