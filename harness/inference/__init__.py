"""Working out a spec for a shader that has none. See docs/own-shaders.md."""
