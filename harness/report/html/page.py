"""The document around the parts."""

from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from ...base.version import __version__
from ...record.compare import Comparison
from ...record.results import Record
from .agreement import agreement_section
from .comparison import changes_section
from .filters import Filters
from .markup import Html, join, tag
from .overview import banner, drivers_section, outcome_of
from .shaders import shaders_section


def render(record: Record, comparison: Comparison | None = None) -> str:
    """The page for a run; with `comparison`, what changed on the way to that run comes first."""
    style, script = _asset("report.css"), _asset("report.js")
    policy = (
        f"default-src 'none'; style-src {_hash(style)}; script-src {_hash(script)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    outcome, filters = outcome_of(record, comparison), Filters(record, comparison)
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{outcome.headline} · glsl-harness"),
        tag("link", rel="icon", href="data:,"),  # or a served page asks for /favicon.ico
        tag("style", style),
    )
    main = tag(
        "main",
        banner(outcome),
        drivers_section(record),
        agreement_section(record),
        filters.controls(),
        changes_section(comparison, filters) if comparison else None,
        shaders_section(record, comparison, filters),
    )
    body = tag("body", main, tag("footer", f"glsl-harness {__version__}"), tag("script", script))
    return str(join(Html("<!doctype html>\n"), tag("html", head, body, lang="en"), "\n"))


def _asset(name: str) -> Html:
    return Html(Path(__file__).with_name(name).read_text(encoding="utf-8"))


def _hash(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"
