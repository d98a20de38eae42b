"""Whether a command uses the cache, and what it says of that."""

import os
from argparse import Namespace

from ..base.settings import Settings
from ..report.wording import plural
from ..runner.cache.results import Cache
from ..runner.cache.store import Store, user_folder


def cache_for(options: Namespace, settings: Settings) -> Cache | None:
    """A record and a repeated run say what the driver does now, so they are never recalled."""
    is_refused = options.no_cache or os.environ.get("GLSL_HARNESS_NO_CACHE")
    if is_refused or settings.recording or getattr(options, "repeat", None):
        return None
    folder = user_folder()
    return Cache(Store(folder)) if folder else None


def cache_lines(cache: Cache | None) -> list[str]:
    if not cache or not cache.hits:
        return []
    share = f"{cache.hits:,} of {plural(cache.wanted, 'result')}"
    return [f"{share} came from the cache; --no-cache turns it off."]
