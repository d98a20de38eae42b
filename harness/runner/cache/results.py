"""Checks by all that they depend on.

The key holds what is known beforehand. Which files a check needs shows only as it runs, so those
facts are kept beside the result, and each is tested before the result is used.
"""

import json
import os
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module

from ...base.errors import HarnessError
from ...base.facts import OF_A_PATH, Facts, Question, answer, digest
from ...base.settings import Settings
from ...project.target import Target
from ...record.results import Check
from ...record.storage import check_from
from ..process import Worker
from .identity import Identity, identify, recall
from .store import Store
from .surroundings import surroundings

# By the target's index and the driver's name.
Found = dict[tuple[int, str], Check]

_FAULT = "a fault in glsl-harness itself"


class Cache:
    """The cache, as one command uses it."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.drivers: dict[str, Identity | None] = {}
        self.hits = self.wanted = 0
        self._surroundings = surroundings()

    def find_all(
        self, names: Sequence[str], targets: Sequence[Target], settings: Settings
    ) -> tuple[dict[str, dict[str, str]], Found] | None:
        """Each driver's description and every check, if no driver need be started at all."""
        known = {n: each for n in names if (each := recall(n, self.store, self._surroundings))}
        if len(known) < len(names):
            return None
        found: Found = {}
        answers: Facts = {}
        for index, target in enumerate(targets):
            for name, driver in known.items():
                check = self._get(driver, target, settings, answers)
                if not check:
                    return None
                found[index, name] = check
        self.hits += len(found)
        self.wanted += len(found)
        return {name: driver.info for name, driver in known.items()}, found

    def find(
        self, workers: Sequence[Worker], targets: Sequence[Target], settings: Settings
    ) -> Found:
        """Those checks that need not be made again on these workers' drivers."""
        found: Found = {}
        answers: Facts = {}
        for worker in workers:
            if worker.name not in self.drivers:
                self.drivers[worker.name] = identify(worker, self.store, self._surroundings)
            if driver := self.drivers[worker.name]:
                for index, target in enumerate(targets):
                    if check := self._get(driver, target, settings, answers):
                        found[index, worker.name] = check
        self.hits += len(found)
        self.wanted += len(workers) * len(targets)
        return found

    def keep(self, target: Target, settings: Settings, check: Check, facts: Facts) -> None:
        driver = self.drivers[check.driver]
        # A fault may be for want of memory, and so not happen again.
        if not driver or any(_FAULT in finding.text for finding in check.findings):
            return
        data = json.loads(json.dumps(check, default=vars))
        try:
            survives = check_from(data) == check
        except HarnessError:
            survives = False
        if survives:
            self.store.put(self._key(driver, target, settings), [list(facts.items()), data])

    def _get(
        self, driver: Identity, target: Target, settings: Settings, answers: Facts
    ) -> Check | None:
        kept = self.store.get(self._key(driver, target, settings))
        if not kept:
            return None
        facts, data = kept
        for words, earlier in facts:
            question: Question = tuple(words)
            if question not in answers:
                answers[question] = _ask_again(question, target)
            if answers[question] != earlier:
                return None
        return check_from(data)

    def _key(self, driver: Identity, target: Target, settings: Settings) -> str:
        """Messages give paths from the working folder, so that is part of it."""
        asked = replace(target, search=0), settings
        return digest(self._surroundings, driver.digest, os.getcwd(), asked)


def _ask_again(question: Question, target: Target) -> str:
    if question[0] not in OF_A_PATH:
        # A search is known only once its module is loaded, which few runs need.
        import_module(f"...project.{question[0].partition('.')[0]}", __package__)
    return answer(question, target.search)
