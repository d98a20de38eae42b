"""The front end: text in, one parsed module out. No other package reads GLSL."""
