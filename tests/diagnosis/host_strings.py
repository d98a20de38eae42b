"""Each kind of host string: how a shader is written into it, and how the host reads it back.

No reader here uses the harness's own. Python and XML are read by Python itself, and the others
by their compilers where those are installed, and else by a strict copy of the language's rule.
"""

import ast
import html
import json
import re
import shutil
import subprocess
from collections.abc import Callable
from typing import NamedTuple
from xml.etree import ElementTree

# In a shader that is given to a host, this stands for a number that the program fills in.
COUNT = "@"


class Kind(NamedTuple):
    suffix: str
    write: Callable[[str], str]
    read: Callable[[str], str]


def plain(shader):
    return shader.replace(COUNT, "4")


def doubled(shader, field="4"):
    return re.sub("[{}]", r"\g<0>\g<0>", shader).replace(COUNT, field)


def percents(shader, field):
    return shader.replace("%", "%%").replace(COUNT, field)


def lines(shader, template, glue="\n"):
    return glue.join(template.replace("~", line) for line in shader.splitlines())


def between(text, opening, closing):
    """What a string holds, which ends at the first closing mark and leaves nothing stray."""
    inside, _, rest = text.partition(opening)[2].partition(closing)
    assert closing not in rest, text
    return inside


def quoted(text):
    """The values of all the one-line literals, with nothing between them but punctuation."""
    literal = r'"(?:[^"\\\n]|\\.)*"'
    found = re.findall(literal, text.replace("\\\n", ""))
    assert '"' not in re.sub(literal, "", text.replace("\\\n", "")), text
    return list(map(json.loads, found))


def python(text):
    names = {}
    exec(compile(ast.parse(text), "host", "exec"), names)
    return names["vs"]


def javascript(text):
    if shutil.which("node"):
        return output("node", "-e", f"{text}\nprocess.stdout.write(vs)")
    return between(text, "`", "`").replace("${N}", "4") if "`" in text else "".join(quoted(text))


def stringified(text):
    if shutil.which("cpp"):
        return "".join(quoted(output("cpp", "-P", "-", given=text)))
    argument = text.replace("\\\n", "").partition("GLSL(120,")[2].rpartition(")")[0]
    outside = argument
    while "(" in outside:
        outside = re.sub(r"\([^()]*\)", "", outside)
    assert "..." in text or "," not in outside, text
    return "#version 120\n" + " ".join(argument.split()).replace("\\n", "\n")


def output(*command, given=""):
    done = subprocess.run(command, input=given, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def in_macro(shader):
    """A macro's argument loses its line ends, so directives are spelled with escapes."""
    body = plain(shader).partition("\n")[2]
    return re.sub(r"(?m)^#.*", lambda directive: f"\\n{directive[0]}\\n", body)


def xml(text):
    return "".join(ElementTree.fromstring(text)[0].itertext())


def csharp(text):
    """An interpolated literal has the rules for braces that Python's format() has."""
    parts = re.findall(r'(\$?)("(?:[^"\\\n]|\\.)*")', text)
    return "".join(json.loads(s).format(N=4) if dollar else json.loads(s) for dollar, s in parts)


def interpolated_if_it_can_be(line):
    """So main() and its brace, on lines of their own, stand in different kinds of literal."""
    return f'"{line}\\n"' if re.search("[{}]", line) else f'$"{line}\\n"'


MACRO = '#define GLSL(version, source) "#version " #version "\\n" #source\n'
VARIADIC = '#define GLSL(version, ...) "#version " #version "\\n" #__VA_ARGS__\n'
LINE, CONTINUED = '"~\\n"', "~\\n\\"

KINDS = {
    "python": Kind(".py", lambda s: f'vs = """{plain(s)}"""\n', python),
    "python-raw": Kind(".py", lambda s: f"vs = r'''{plain(s)}'''\n", python),
    "f-string": Kind(".py", lambda s: f'N = 4\nvs = f"""{doubled(s, "{N}")}"""\n', python),
    "f-string-lines": Kind(
        ".py", lambda s: f"N = 4\nvs = (\n{lines(doubled(s, '{N}'), 'f' + LINE)}\n)\n", python
    ),
    "format": Kind(
        ".py", lambda s: f'N = 4\nvs = """{doubled(s, "{N}")}""".format(**vars())\n', python
    ),
    "format-later": Kind(
        ".py", lambda s: f'N = 4\nt = """{doubled(s, "{N}")}"""\nvs = t.format(**vars())\n', python
    ),
    "format-lines": Kind(
        ".py",
        lambda s: f"N = 4\nvs = (\n{lines(doubled(s, '{N}'), LINE)}\n).format(**vars())\n",
        python,
    ),
    "percent": Kind(
        ".py", lambda s: f'N = 4\nvs = """{percents(s, "%(N)d")}""" % {{"N": N}}\n', python
    ),
    "template": Kind(
        ".js", lambda s: f"const N = 4;\nconst vs = `{s.replace(COUNT, '${N}')}`;\n", javascript
    ),
    "sum": Kind(".js", lambda s: f"const vs = {lines(plain(s), LINE, ' + ')};\n", javascript),
    "c-lines": Kind(
        ".c", lambda s: f"char *vs =\n{lines(plain(s), LINE)};\n", lambda t: "".join(quoted(t))
    ),
    "c-continued": Kind(
        ".c", lambda s: f'char *vs = "{lines(plain(s), CONTINUED)}\n";\n', lambda t: quoted(t)[0]
    ),
    "printf": Kind(
        ".c",
        lambda s: f"sprintf(vs,\n{lines(percents(s, '4'), LINE)});\n",
        lambda t: "".join(quoted(t)) % (),
    ),
    "c++-raw": Kind(
        ".cpp", lambda s: f'auto vs = R"({plain(s)})";\n', lambda t: between(t, 'R"(', ')"')
    ),
    "macro": Kind(".cpp", lambda s: f"{MACRO}auto vs = GLSL(120,\n{in_macro(s)});\n", stringified),
    "variadic-macro": Kind(
        ".cpp", lambda s: f"{VARIADIC}auto vs = GLSL(120,\n{in_macro(s)});\n", stringified
    ),
    "macro-in-define": Kind(
        ".cpp",
        lambda s: "{}#define VS GLSL(120, \\\n{}\n)\nauto vs = VS;\n".format(
            MACRO, lines(in_macro(s), "~ \\")
        ),
        stringified,
    ),
    "c#-verbatim": Kind(
        ".cs",
        lambda s: f'const int N = 4;\nvar vs = $@"{doubled(s, "{N}")}";\n',
        lambda t: between(t, '$@"', '"').format(N=4),
    ),
    "c#-other-order": Kind(
        ".cs",
        lambda s: f'var vs = @$"{doubled(s)}";\n',
        lambda t: between(t, '@$"', '"').format(),
    ),
    "c#-lines": Kind(
        ".cs",
        lambda s: "var vs = {};\n".format(
            " +\n".join(map(interpolated_if_it_can_be, plain(s).splitlines()))
        ),
        csharp,
    ),
    "c#-format": Kind(
        ".cs",
        lambda s: f'var vs = string.Format(@"{doubled(s)}");\n',
        lambda t: between(t, '@"', '"').format(),
    ),
    "rust-format": Kind(
        ".rs",
        lambda s: f'const N: u32 = 4;\nlet vs = format!(r#"{doubled(s, "{N}")}"#);\n',
        lambda t: between(t, 'r#"', '"#').format(N=4),
    ),
    "java-block": Kind(
        ".java", lambda s: f'String vs = """\n{plain(s)}""";\n', lambda t: between(t, '"""', '"""')
    ),
    "kotlin": Kind(
        ".kt",
        lambda s: f'val N = 4\nval vs = """{s.replace(COUNT, "$N")}"""\n',
        lambda t: between(t, '"""', '"""').replace("$N", "4"),
    ),
    "go": Kind(".go", lambda s: f"var vs = `{plain(s)}`\n", lambda t: between(t, "`", "`")),
    "lua": Kind(".lua", lambda s: f"local vs = [[{plain(s)}]]\n", lambda t: between(t, "[[", "]]")),
    "zig": Kind(
        ".zig",
        lambda s: "const vs =\n{}\n;\n".format(lines(plain(s), "    \\\\~")),
        lambda t: "\n".join(line.split("\\\\", 1)[1] for line in t.splitlines()[1:-1]),
    ),
    "nim": Kind(
        ".nim", lambda s: f'const vs = """{plain(s)}"""\n', lambda t: between(t, '"""', '"""')
    ),
    "html": Kind(
        ".html",
        lambda s: f'<script id="vs" type="x-shader/x-vertex">{plain(s)}</script>\n',
        lambda t: between(t, 'x-vertex">', "</script>"),
    ),
    "xml": Kind(".xml", lambda s: f"<m><vertex>{html.escape(plain(s))}</vertex></m>\n", xml),
    "xhtml": Kind(
        ".xhtml",
        lambda s: f'<p><script type="x-shader/x-vertex">{html.escape(plain(s))}</script></p>\n',
        xml,
    ),
    "cdata": Kind(".xml", lambda s: f"<m><vertex><![CDATA[{plain(s)}]]></vertex></m>\n", xml),
}
