"""Working out a spec for a shader that has none. docs/own-shaders.md gives the rules."""
