"""The docs on the catalogue say what a real run says."""

import re
from dataclasses import replace
from textwrap import dedent

from catalogue_page import PAGE, page

import harness

TEXT = PAGE.read_text(encoding="utf-8")


def test_the_page_is_current(results):
    assert page(TEXT, results) == TEXT, "run python scripts/catalogue_page.py"


def test_the_page_follows_the_results(results):
    changed = [replace(r, status="fail") if r.family == "mirror" else r for r in results]
    [row] = re.findall(r"\| \[matrix\].*", page(TEXT, changed))
    assert "| rigid, uniform-scale," in row
    assert row.endswith("| mirror |")


def test_every_link_leads_to_a_file():
    links = re.findall(r"\]\(([^#)]+)\)", TEXT)
    assert links
    assert [link for link in links if not (PAGE.parent / link).is_file()] == []


def test_the_example_of_a_new_variant_passes(write):
    text = PAGE.with_name("adding.md").read_text(encoding="utf-8")
    [source] = re.findall(r"```glsl\n(.*?)```", text, re.DOTALL)
    results = harness.check(write("over-scale.vert", dedent(source)), driver="llvmpipe")
    assert results.ok, results
