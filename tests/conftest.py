"""Fixtures for tests that write a shader and look at its check."""

import pytest

from harness.api import shared_pool
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.report.terminal import shader_text
from harness.runner import batch


class Checked:
    def __init__(self, check):
        self.verdict, self.message, self.results = check.verdict, check.message, check.results
        self.text = shader_text([check])
        self.claims = {output.name: output.claim for output in check.outputs}
        self.diagnoses = {finding.output: finding.diagnosis for finding in check.findings}
        self.warnings = [warning.rule for warning in check.warnings]
        self.outcome = "warn" if check.verdict == "pass" and check.warnings else check.verdict
        broken = [r for r in check.results if r.contradicts_claim]
        self.culprits = {result.matrix for result in broken} - {"all"}

    def __repr__(self):
        return self.text


@pytest.fixture
def checked(need):
    """Check one shader or spec, on a small run."""

    def checked(path, driver="llvmpipe", **settings):
        need(driver)
        pool = shared_pool()
        small = Settings(**{"matrices": 8, "vertices": 16} | settings)
        [check] = batch.run(pool, pool.select([driver]), discover([path]), small).checks
        return Checked(check)

    return checked
