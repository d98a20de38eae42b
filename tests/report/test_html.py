"""The HTML report in real Chromium, drawn from the records of real runs."""

import json
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from harness.base.errors import DriverMissingError
from harness.record.compare import compare
from harness.record.results import Check, Coverage, Edit, Picture, Record
from harness.record.storage import load_record, loads
from harness.report.html import render

MARKUP = "</script><!--<img src=x onerror=\"document.title='run'\">&amp;</pre></style>"
STOPS = ("crash", "timeout")
INPUTS = {
    "m": ("uniform mat4", "model"),
    "v": ("uniform mat4", "view"),
    "lens": ("uniform mat4", "projection"),
    "each": ("in mat4", "instance"),
    "p": ("in vec3", "position"),
    "n": ("in vec3", "normal"),
    "t": ("in vec3", "tangent"),
    "light": ("uniform vec3", "light in world"),
}
NORMAL_MATRIX = "transpose(inverse(mat3(m)))"
POINT, CLIP = "(m * vec4(p, 1)).xyz", "(lens * v * m * vec4(p, 1))"


def shader(inputs, *outputs, spec="", version="330 core"):
    """Each output is a declaration, a claim and an expression."""
    named = [(declared.split()[1], claim, value) for declared, claim, value in outputs]
    lines = [f"#version {version}", "/* harness", spec, "[inputs]"]
    lines += [f'{name} = "{INPUTS[name][1]}"' for name in inputs.split()]
    lines += ["[outputs]", *(f'{name} = "{claim}"' for name, claim, _ in named), "*/"]
    lines += [f"{INPUTS[name][0]} {name};" for name in inputs.split()]
    lines += [f"out {declared};" for declared, _, _ in outputs]
    lines += ["void main() {", *(f"\t{name} = {value};" for name, _, value in named), "}"]
    return "\n".join(lines) + "\n"


def normal(value, inputs="m n", **options):
    return shader(inputs, ("vec3 normal", "normal in world", value), **options)


RIGHT, WRONG = normal(f"{NORMAL_MATRIX} * n"), normal("mat3(m) * n")
# Named so that neither the alphabet nor the record puts the failures first.
SHADERS = {
    "a-right": RIGHT,
    "b-shortcut": normal("mat3(m) * n", spec='valid-for = "similarity"\nbreaks-on = ["shear"]'),
    "c-broken": normal("undeclared"),
    "d-modern": normal(f"{NORMAL_MATRIX} * n", version="450 core"),
    "instanced": normal(f"{NORMAL_MATRIX} * (n + 0.0 * each[0].xyz)", "m each n"),
    "unbroken": normal(f"{NORMAL_MATRIX} * n", spec='breaks-on = ["shear", "tiny"]'),
    "wrong": shader(
        "m p n t",
        ("vec3 place", "position in world", POINT),
        ("vec3 normal", "normal in world", "mat3(m) * n"),
        ("vec3 tangent", "tangent in world", f"{NORMAL_MATRIX} * t"),
    )
    + f"// {MARKUP}\nout float spare;\n",
}
RINGS = shader(
    "m v lens p n light",
    ("vec3 unmoved", "position in world", "mat3(m) * p"),
    ("vec3 clamped", "position in world", "(m * vec4(min(p, 5.0), 1)).xyz"),
    ("vec3 nudged", "position in world", f"{POINT} * 1.0001"),
    ("vec4 flat_w", "position in clip", f"vec4({CLIP}.xyz, 1)"),
    ("vec3 undivided", "position in ndc", f"{CLIP}.xyz"),
    ("vec3 stretched", "unit normal in world", f"{NORMAL_MATRIX} * n"),
    ("vec3 half_nan", "normal in world", f"{NORMAL_MATRIX} * n * sqrt(n.x + 0.1)"),
    ("float dark", "diffuse", f"-dot(normalize({NORMAL_MATRIX} * n), light)"),
)


@pytest.fixture(scope="module")
def run(tmp_path_factory, need):
    need("llvmpipe", "softpipe")

    def run(shaders, *drivers):
        folder = tmp_path_factory.mktemp("run")
        for name, text in shaders.items():
            (folder / f"{name}.vert").write_text(text)
        command = [sys.executable, "-m", "harness", "check", ".", "--json=run.json"]
        command += ["--html=run.html", "--matrices=8", "--vertices=16", "--jobs=1"]
        command += [f"--driver={driver}" for driver in drivers]
        subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
        record = load_record(folder / "run.json")
        assert (folder / "run.html").read_text(encoding="utf-8") == render(record)
        return record

    return run


@pytest.fixture(scope="module")
def saved(run):
    return run(SHADERS, "llvmpipe", "softpipe")


@pytest.fixture
def record(saved):
    return deepcopy(saved)


@pytest.fixture(scope="module")
def comparison(run):
    # The two drivers round a square root differently, so this one drifts.
    same = normal(f"normalize({NORMAL_MATRIX} * n)")
    old = {"a-mended": WRONG, "gone": RIGHT, "same": same, "spoilt": RIGHT}
    new = {"a-mended": RIGHT, "added": WRONG, "same": same, "spoilt": WRONG}
    return compare(run(old, "llvmpipe"), run(new, "softpipe"))


@pytest.fixture(scope="module")
def rings(run):
    return run({"rings": RINGS}, "llvmpipe")


@pytest.fixture(scope="module")
def browser(missing):
    try:
        from playwright.sync_api import sync_playwright

        from harness.drivers.webgl import ARGUMENTS, find_chromium

        chromium = find_chromium()
    except (ImportError, DriverMissingError) as error:
        missing(str(error))
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=ARGUMENTS)


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def show(tab, tmp_path):
    """Open a report. No test may cause a console message, or a request for anything else."""
    complaints, numbers = [], count()
    listeners = {
        "console": lambda message: complaints.append(message.text),
        "pageerror": lambda error: complaints.append(str(error)),
        "request": lambda request: request.is_navigation_request() or complaints.append(request),
    }

    def show(record, comparison=None, scheme="light", width=1280):
        path = tmp_path / f"{next(numbers)}.html"
        path.write_text(render(record, comparison), encoding="utf-8")
        tab.emulate_media(color_scheme=scheme)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(path.as_uri())
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield show
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert complaints == []


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def names(page):
    return [name.removesuffix(".vert") for name in texts(page, ".shader:visible h3")]


def card(page, name):
    return page.locator(f".shader:has(h3:text-is('{name}.vert'))")


def row(place, family):
    cells = place.locator(f"tr:has(th:text-is('{family}')) td").all_text_contents()
    return [cell.split()[0] for cell in cells]


def only(record, name):
    return replace(record, checks=[c for c in record.checks if c.shader == f"{name}.vert"])


def picture(record, output):
    [drawn] = [f.picture for f in record.checks[0].findings if f.output == output]
    return drawn, *(np.array(points) for points in (drawn.shape, drawn.expected, drawn.actual))


def test_failures_come_first_and_open(show, record):
    page = show(record)
    assert names(page)[:4] == ["instanced", "unbroken", "wrong", "c-broken"]
    assert texts(page, ".shader[open] h3") == texts(page, "h3")[:4]
    assert texts(page, "h1") == ["3 of 7 shaders failed, 1 could not be checked"]
    assert texts(page, ".meaning") == ["Exit status 2: a check could not be made."]


def test_maps_have_a_column_for_each_output_and_varied_matrix(show, record):
    page = show(record)
    assert row(card(page, "wrong"), "shear") == ["pass", "FAIL", "FAIL"]
    assert row(card(page, "b-shortcut"), "shear") == ["breaks"]
    assert row(card(page, "b-shortcut"), "ill-conditioned") == ["(fail)"]
    assert texts(card(page, "instanced"), "th[scope=col]") == ["model", "instance", "all"]
    assert row(card(page, "instanced"), "rotation") == ["pass", "FAIL", "FAIL"]
    assert texts(card(page, "wrong"), ".run h4") == ["fail on llvmpipe, softpipe"]


def test_a_failure_is_explained_once_with_its_source(show, record):
    wrong, check = card(show(record), "wrong"), only(record, "wrong").checks[0]
    assert len(check.findings) == wrong.locator(".ring svg").count() == 2
    assert texts(wrong, ".diagnosis") == [finding.text for finding in check.findings]
    assert texts(wrong, ".repeat code:visible") == [check.command] * 2
    assert texts(wrong, ".listing code") == [SHADERS["wrong"]]
    lines = SHADERS["wrong"].splitlines()
    marked = [lines[int(number.split()[1]) - 1] for number in texts(wrong, ".numbers b")]
    assert marked == texts(wrong, "mark")
    assert [line.split()[0] for line in marked] == ["normal", "tangent"]


def test_each_break_that_did_not_happen_is_shown(show, record):
    unbroken = card(show(record), "unbroken")
    assert unbroken.locator("td:has-text('DID NOT BREAK')").count() == 2
    assert len(set(texts(unbroken, ".diagnosis"))) == 2


def test_reasons_notes_and_drivers_are_given(show, record):
    record.absent = {"zink": "no Vulkan loader"}
    only(record, "a-right").checks[0].notes = ["a remark"]
    record.checks += [Check.stopped(f"{s}.vert", "softpipe", s, f"why {s}") for s in STOPS]
    page = show(record)
    assert "undeclared" in texts(card(page, "c-broken"), ".reason")[0]
    skipped = only(record, "d-modern").checks[1]
    assert skipped.verdict == "skip"
    assert texts(card(page, "d-modern"), ".reason") == [skipped.message]
    assert [texts(card(page, s), ".reason") for s in STOPS] == [[f"why {s}"] for s in STOPS]
    [gist] = texts(card(page, "c-broken"), ".gist")
    assert ("undeclared" in gist, "c-broken" in gist) == (True, False)
    assert texts(card(page, "a-right"), ".notes li") == ["a remark"]
    llvmpipe, _, zink = texts(page, "#drivers li")
    assert record.drivers["llvmpipe"]["renderer"] in llvmpipe
    assert zink == "zinkno Vulkan loaderleft out"


def test_coverage_places_and_fixes_are_shown(show, record):
    for check in only(record, "wrong").checks:
        check.coverage = Coverage(["place"], ["uv"], {"spare": MARKUP}, {"time": "0"})
        check.findings[0].fix = [Edit("wrong.vert", 20, 1, 20, 8, "mat3(m)", MARKUP)]
        check.findings[0].file, check.findings[0].line = "wrong.vert", 20
        check.results[0].flaky = True
    wrong = card(show(record), "wrong")
    assert texts(wrong, ".coverage li") == [
        "checked: place",
        "independent of the geometry: uv",
        f"unchecked: spare ({MARKUP})",
        "held fixed: time (0)",
    ]
    assert texts(wrong, "summary .count") == [
        "1 of 3 outputs checked, 1 independent of the geometry"
    ]
    assert texts(wrong, "summary .gaps, summary .flaky") == ["flaky", "1 unchecked, 1 held fixed"]
    assert texts(wrong, ".finding h4 small")[0].startswith("at wrong.vert:20,")
    assert texts(wrong, ".edits")[0].endswith(f"wrong.vert:20mat3(m){MARKUP}")


def test_the_odd_driver_is_marked(show, record):
    third = deepcopy(only(record, "a-right").checks[0])
    for part in (third, *third.results):
        part.driver = MARKUP
    third.verdict = third.results[0].status = "fail"
    record.checks.append(third)
    page = show(record)
    table = page.locator(".across").first
    assert texts(table, "thead th") == ["shader", "llvmpipe", "softpipe", MARKUP, "GLSL"]
    assert texts(table, "tbody th, td") == ["a-right.vert", "pass", "pass", "▶ fail", "not known"]
    assert f"{MARKUP} is the odd one out by its verdict on 1 shader." in texts(page, "#agreement p")
    assert not show(only(record, "d-modern")).locator("#agreement").count()


@pytest.mark.slow
def test_only_a_complete_pass_looks_like_one(show, record):
    passed = only(record, "a-right")
    skipped = replace(record, checks=only(record, "d-modern").checks[1:])
    cut_short = replace(passed, complete=False)
    failed = only(record, "wrong")

    def banner(*arguments):
        page = show(*arguments)
        green = page.locator("header.pass").count() == 1
        return green, page.text_content("h1"), page.text_content(".meaning").split()[2]

    assert banner(passed) == (True, "1 shader passed", "0:")
    assert banner(failed) == (False, "1 of 1 shader failed", "1:")
    assert banner(cut_short) == (False, "Incomplete run", "2:")
    assert banner(skipped) == banner(Record(0)) == (False, "Nothing was checked", "2:")
    assert banner(passed, compare(passed, passed)) == (True, "No change", "0:")
    assert banner(failed, compare(failed, failed)) == (False, "No change", "0:")
    assert banner(skipped, compare(skipped, skipped)) == (False, "Nothing was compared", "2:")
    assert banner(passed, compare(cut_short, passed)) == (False, "Incomplete run. No change", "0:")


def test_filters(show, record):
    page = show(record)
    page.fill("#text", "Missing-Inverse tangent")
    assert names(page) == ["wrong"]
    page.select_option("#driver", label="softpipe")
    assert all("--driver softpipe" in text for text in texts(page, ".repeat code:visible"))
    page.fill("#text", "")
    page.select_option("#status", "skip")
    assert names(page) == ["d-modern"]
    page.click("#open")
    assert texts(page, ".run:visible h4") == ["skip on softpipe"]
    page.select_option("#driver", label="llvmpipe")
    assert (names(page), texts(page, "#shown")) == ([], ["0 of 7 shown"])
    page.select_option("#status", "pass")
    assert names(page) == ["a-right", "b-shortcut", "d-modern"]


def test_the_keyboard_is_enough(show, record):
    page = show(record)
    page.keyboard.press("Tab")
    page.keyboard.type("a-right")
    for _ in range(5):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert names(page) == ["a-right"]
    assert page.locator(".map:visible").count() == 1


def test_it_reads_without_scripts(browser, record):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.set_content(render(record))
        assert card(page, "wrong").locator(".map").is_visible()
        assert not page.is_visible("#filters")


def test_the_policy_refuses_any_other_script(browser, record):
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(render(record) + "<script>document.title = 'run'</script>")
        assert page.is_visible("#filters")
        assert page.title() != "run"


def test_users_text_stays_text(show, record):
    odd, seen = f"{MARKUP}\ud800\u202e\0", rf"{MARKUP}\ud800\u202e\x00"
    check = only(record, "wrong").checks[0]
    check.shader = check.driver = check.command = check.message = check.source = odd
    check.notes = [odd]
    for result in check.results:
        result.shader = result.driver = result.matrix = result.diagnosis = odd
        result.output, result.family = result.output + odd, result.family + odd
    for output in check.outputs:
        output.name, output.claim, output.holds = output.name + odd, odd, {odd: [odd]}
    check.findings = [replace(check.findings[0], output=odd, diagnosis=odd, text=odd)]
    check.findings[0].picture.caption = odd
    record = Record(0, drivers={odd: {"renderer": odd}}, absent={odd: odd}, checks=[check])
    page = show(record, compare(Record(0), record))
    for place in ("h3", ".diagnosis", ".reason", ".notes li", ".repeat code", "#drivers b"):
        assert texts(page, place)[0] == seen
    for place in (".listing code", ".ring", "thead", "tbody th", ".change", ".pairs", "#driver"):
        assert seen in texts(page, place)[0]
    assert [page.locator(name).count() for name in ("img", "script", "style")] == [0, 1, 1]
    page.fill("#text", MARKUP)
    page.select_option("#driver", label=seen)
    assert names(page) == [seen]


CONTRASTS = """() => {
  const luminance = (colour) => colour.match(/[\\d.]+/g).slice(0, 3)
    .map((c) => (c /= 255) <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4)
    .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
  const behind = (node) => {
    const colour = getComputedStyle(node).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? behind(node.parentElement) : colour;
  };
  const contrast = (node, paint) => {
    const pair = [getComputedStyle(node)[paint], behind(node)].map(luminance);
    return Math.max(...pair) / Math.min(...pair);
  };
  const nodes = [...document.querySelectorAll("main *")];
  const written = nodes.filter((n) => [...n.childNodes].some((c) => c.nodeType === 3));
  return {
    page: luminance(behind(document.body)),
    text: written.map((n) => contrast(n, n.matches("text") ? "fill" : "color")),
    lines: nodes.filter((n) => n.matches("path:not(.grid)")).map((n) => contrast(n, "stroke")),
  };
}"""


@pytest.mark.slow
@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_contrast_meets_wcag_aa(show, record, comparison, scheme):
    for arguments in ((record,), (comparison.new, comparison), (replace(record, complete=False),)):
        measured = show(*arguments, scheme=scheme).evaluate(CONTRASTS)
        assert (measured["page"] > 0.5) == (scheme == "light")
        assert min(measured["text"]) >= 4.5
        assert min(measured["lines"]) >= 3


def test_nothing_is_told_by_colour_alone(show, record):
    page = show(record)
    glyph = "node => getComputedStyle(node, '::before').content"
    glyphs = {page.eval_on_selector(f"td.{kind}", glyph) for kind in "pfb"}
    assert len(glyphs - {"none"}) == 3
    dashes = "node => getComputedStyle(node).strokeDasharray"
    assert page.eval_on_selector(".ring path.expected", dashes) != "none"
    assert page.eval_on_selector(".ring path.actual", dashes) == "none"


def test_a_phone_does_not_scroll_sideways(show, record, comparison):
    only(record, "wrong").checks[0].shader = "long" * 40
    for arguments in ((record,), (comparison.new, comparison)):
        page = show(*arguments, width=360)
        page.click("#open")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_charts_mark_errors_over_the_bound(show, record):
    place, wrong, _ = card(show(record), "wrong").locator(".chart").all()
    assert [chart.locator("path.lost").count() for chart in (place, wrong)] == [0, 1]
    labels = texts(wrong, "text")
    assert labels[:5] == ["1", "10", "100", "1000", "1e4"]
    assert labels[-2:] == ["condition number of the model matrix", "relative error"]


def test_comparison_lists_changes_by_kind_with_regressions_first(show, comparison):
    page = show(comparison.new, comparison)
    assert texts(page, "h1") == ["4 regressions, 14 missing results"]
    assert texts(page, ".kind .badge") == ["regression", "missing", "fix", "new", "drift"]
    [regression] = texts(page, ".regression .change")
    assert regression.startswith("spoilt.vert on softpipe: pass -> fail")
    assert regression.endswith("(the shader and the driver changed)")
    assert texts(page, ".change:has-text('same.vert')")[0].endswith("(the driver changed)")
    assert names(page)[:2] == ["spoilt", "added"]
    page.select_option("#status", "regression")
    assert (texts(page, ".change:visible"), names(page)) == ([regression], ["spoilt"])
    assert page.locator(".kind:visible").count() == 1


def test_a_record_with_only_the_required_fields(show, record):
    fields = ("shader", "driver", "output", "family", "status", "expected", "ratio", "diagnosis")
    results = [{name: getattr(r, name) for name in fields} for r in only(record, "wrong").results]
    bare = {"format": 1, "seed": 0, "drivers": record.drivers, "results": results}
    wrong = card(show(loads(json.dumps(bare), "bare.json")), "wrong")
    assert row(wrong, "shear") == ["pass", "FAIL", "FAIL"]
    assert "normal: missing-inverse-transpose" in texts(wrong, ".gist")[0]


ODD_POINTS = [[], [1.0], [0.0, 0.0], None, [9e299, -9e299, 1.0], [5e-324, 0.0], [-9e299, 9e299]]


def test_a_record_with_odd_values(show, record):
    check = only(record, "wrong").checks[0]
    record = replace(record, checks=[check])
    clouds = [[], *([point] * 2 for point in ODD_POINTS), ODD_POINTS, ODD_POINTS[2::3]]
    pictures = [
        Picture("", arrows, [point or [] for point in shape], expected, actual)
        for arrows in (True, False)
        for index, expected in enumerate(clouds)
        for offset, actual in enumerate(clouds)
        # Every pair of the three meets, without every triple.
        for shape in [clouds[(index + offset) % len(clouds)] if arrows else []]
    ]
    check.findings = [
        replace(check.findings[0], diagnosis=str(index), text="x:999: ", picture=drawn)
        for index, drawn in enumerate(pictures)
    ]
    check.outputs[0].conditioning = [[], [1.0], [0, 0, 0], [-1, 1, 1], [1, -1, 1], [5e-324] * 4]
    check.outputs[1].conditioning = [[9e299, 9e299, 5e-324]]
    check.outputs[2].holds = {}
    check.results[0].output, check.results[1].family, check.results[2].ratio = None, None, -9e299
    # Chromium complains on the console of any path that is not all numbers.
    page = show(record)
    assert page.locator(".finding").count() == len(pictures)
    assert page.locator(".chart").count() == 3


@pytest.mark.slow
@pytest.mark.parametrize("drivers_agree", [True, False])
def test_100_shaders_on_six_drivers_are_under_5_mb(show, record, drivers_agree):
    check, checks = only(record, "wrong").checks[0], []
    for number in range(600):
        place = {"shader": f"folder/{number // 6}.vert", "driver": f"driver-{number % 6}"}
        results = [replace(result, **place) for result in check.results]
        if not drivers_agree:
            results[number % 6].status = "inconclusive"
        checks.append(replace(check, **place, results=results))
    large = Record(0, drivers={c.driver: record.drivers["llvmpipe"] for c in checks}, checks=checks)
    html = render(large)
    assert len(html.encode()) < 5_000_000
    if drivers_agree:
        page = show(large)
        assert [page.locator(part).count() for part in (".map", ".shader[open]")] == [100, 5]
    else:
        assert html.count("<table") == 600


def test_rendering_needs_no_numpy():
    code = (
        "import sys; from harness.report import html; from harness.record import results;"
        "html.render(results.Record(0));"
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_rings_show_normals_across_the_outline_and_tangents_along_it(record):
    for output, cosine in (("normal", 0), ("tangent", 1)):
        _, shape, expected, actual = picture(only(record, "wrong"), output)
        chords = np.roll(shape, -1, axis=0) - np.roll(shape, 1, axis=0)
        chords /= np.linalg.norm(chords, axis=1, keepdims=True)
        assert np.ptp(shape, axis=0) == pytest.approx([4, 2])  # under scale(2, 1, 1)
        assert (chords * expected).sum(axis=1) == pytest.approx(cosine, abs=1e-5)
        worst = np.degrees(np.arccos((expected * actual).sum(axis=1).min()))
        assert worst == pytest.approx(36.87, abs=0.01)


@pytest.mark.slow
def test_rings_show_positions(rings):
    drawn, _, expected, actual = picture(rings, "unmoved")
    assert not drawn.arrows
    assert expected - actual == pytest.approx(np.tile([1, 0], (24, 1)), abs=1e-6)
    assert "too little to see" in picture(rings, "nudged")[0].caption


@pytest.mark.parametrize("output", ["clamped", "flat_w", "undivided"])
def test_rings_show_faults_far_out_in_w_and_after_the_divide(rings, output):
    _, _, expected, actual = picture(rings, output)
    extent = np.ptp(expected, axis=0)
    assert extent.min() > extent.max() / 4
    assert np.abs(actual - expected).max() > extent.max() / 10


def test_rings_show_lengths_and_scalars(rings):
    _, _, expected, actual = picture(rings, "stretched")
    assert actual == pytest.approx(expected / 2, abs=1e-6)  # under scale(2)
    _, shape, expected, actual = picture(rings, "dark")
    assert expected == pytest.approx(shape * shape[:, :1], abs=1e-6)  # lit along x
    assert actual == pytest.approx(-expected, abs=1e-6)


def test_pictures_fill_their_frame_and_mark_what_is_not_finite(show, rings):
    rings = deepcopy(rings)
    findings = {finding.output: finding.picture for finding in rings.checks[0].findings}
    far = findings["unmoved"]
    far.expected, far.actual = (
        [[1e5 + x / 1e3, y / 1e3] for x, y in points] for points in (far.expected, far.actual)
    )
    page = show(rings)
    boxes = page.eval_on_selector_all(
        ".ring svg",
        """all => all.map((svg) => [svg.getBBox(), svg.viewBox.baseVal]).map(([box, frame]) =>
          [box.x, box.y, Math.max(box.width / frame.width, box.height / frame.height)])""",
    )
    assert len(boxes) == 8
    assert all(x >= 0 and y >= 0 and 0.85 < share <= 1 for x, y, share in boxes)
    crosses = page.get_attribute(".ring path.lost", "d").count("M")
    assert 0 < crosses == findings["half_nan"].actual.count(None) < 24
