"""scripts/soak.py, and the sample of the soak that CI runs."""

import pytest
import soak

from harness.project.discover import catalogue

MATRIX = (catalogue() / "points/matrix.vert").read_text(encoding="utf-8")


def run(*arguments, driver="llvmpipe"):
    return soak.main([f"--driver={driver}", "--jobs=1", *map(str, arguments)])


@pytest.mark.parametrize(("driver", "seed"), [("llvmpipe", 1), ("softpipe", 3)])
def test_a_seeded_sample_has_no_false_alarm(need, capsys, driver, seed):
    need(driver)
    sizes = ["--matrices=8", "--vertices=32"]
    assert run("--sample=6", "--seeds=2", f"--seed={seed}", *sizes, driver=driver) == 0
    assert capsys.readouterr().out.count(" 0 false alarms") == 3


def test_a_soak_reports_its_worst_case(capsys):
    assert run(catalogue() / "planes", "--seeds=2") == 0
    # Three shaders, which claim 12, 5 and 13 families.
    cases = 2 * 30 * 32 * 64
    summary = f"given on llvmpipe: 3 shaders, 0 skipped, {cases:,} cases; 0 false alarms; worst"
    assert summary in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "alarm"),
    [
        ("matrix * point", "point * matrix", "seed 0, world_point, pose model: fails"),
        ("[inputs]", 'breaks-on = ["shear"]\n[inputs]', "seed 0: no break on shear"),
        ("matrix * point", "matrix * pint", "pint"),
    ],
)
def test_whatever_would_not_be_green_is_an_alarm(write, capsys, old, new, alarm):
    assert run(write("wrong.vert", MATRIX.replace(old, new)), "--seeds=1") == 1
    assert alarm in capsys.readouterr().out


def test_a_soak_that_skips_everything_is_not_green(need):
    need("gles")
    assert run(catalogue() / "builtins/mvp.vert", driver="gles") == 2
