import re
from pathlib import Path
from textwrap import indent

ROOT = Path(__file__).parent.parent
README = (ROOT / "README.md").read_text(encoding="utf-8")


def block(language):
    return re.search(rf"```{language}\n(.*?)```", README, re.DOTALL)[1]


def test_the_example_runs_as_printed(write, cli, need):
    need("llvmpipe")
    assert block("glsl") == (ROOT / "examples" / "lit.vert").read_text()
    write("examples/lit.vert", block("glsl"))
    done = cli("check", "examples/lit.vert")
    assert done.returncode == 1
    assert indent(block("text"), "  ") in done.stdout


def test_every_link_leads_somewhere():
    links = [
        (page, link)
        for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"))
        for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for page, link in links if not (page.parent / link).exists()] == []
