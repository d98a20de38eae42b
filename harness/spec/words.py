"""How a spec's own words are read: in any letter case, and with any kind of space between."""

_NO_BREAK_SPACES = dict.fromkeys(map(ord, "\u00a0\u2007\u202f"), " ")


def plain_spaces(text: str) -> str:
    """The text without the no-break spaces that pasting from a web page brings along."""
    return text.translate(_NO_BREAK_SPACES)


def folded(text: str) -> str:
    """One of our own words or phrases, as the tables spell it. Never a name from the shader."""
    return " ".join(text.lower().split())
