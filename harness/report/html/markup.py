"""Building HTML so that a plain string is always text, and never markup."""

from html import escape

from ..wording import printable

_VOID = ("input", "link", "meta")


class Html(str):
    """Finished markup."""


def join(*children: str | None) -> Html:
    return Html("".join(c if isinstance(c, Html) else _text(c) for c in children if c))


def tag(name: str, /, *children: str | None, **attributes: str | float | bool | None) -> Html:
    """An element. In an attribute's name, `class_` is class and `aria_label` is aria-label."""
    opening = name
    for key, value in attributes.items():
        if value is not None and value is not False:
            opening += " " + key.rstrip("_").replace("_", "-")
            opening += "" if value is True else f'="{escape(printable(str(value)))}"'
    return Html(f"<{opening}>" if name in _VOID else f"<{opening}>{join(*children)}</{name}>")


def verbatim(text: str, kind: str) -> Html:
    # The inner element keeps a leading newline, which a bare <pre> would drop.
    return tag("pre", tag("samp", text), class_=kind)


def scrolling(label: str, *children: str, kind: str = "") -> Html:
    """What may be wider than a phone. It takes the focus, so that arrow keys can scroll it."""
    classes = f"scroll {kind}".strip()
    return tag("div", *children, class_=classes, tabindex=0, role="group", aria_label=label)


def _text(text: str) -> str:
    return escape("\t".join(map(printable, text.split("\t"))), quote=False)
