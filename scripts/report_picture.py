"""Redo docs/report.png, the manual's picture of the report on examples/lit.vert."""

import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from harness.drivers.webgl import ARGUMENTS, find_chromium

ROOT = Path(__file__).resolve().parent.parent
SHADER = ROOT / "examples" / "lit.vert"
PICTURE = ROOT / "docs" / "report.png"
DRIVERS = ("llvmpipe", "softpipe")
WIDTH = 1400
# The picture ends below these.
PARTS = (".maps .run", ".finding", ".notes")


def write_report(report: Path) -> None:
    command = [sys.executable, "-m", "harness", "check", SHADER.name, f"--html={report}"]
    command += [f"--driver={name}" for name in DRIVERS]
    # From the shader's own folder, so that the report names no absolute path.
    done = subprocess.run(command, cwd=SHADER.parent, capture_output=True, text=True)
    if done.returncode != 1:
        sys.exit(f"{SHADER.name} should fail its check:\n{done.stdout}{done.stderr}")


def photograph(report: Path) -> None:
    with sync_playwright() as playwright:
        # Coloured fringes on the text would make the file much larger.
        options = [*ARGUMENTS, "--disable-lcd-text"]
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=options)
        page = browser.new_page(viewport={"width": WIDTH, "height": 2000}, color_scheme="light")
        page.goto(report.as_uri())
        boxes = [page.locator(part).first.bounding_box() for part in PARTS]
        bottom = max(box["y"] + box["height"] for box in boxes if box)
        page.screenshot(path=PICTURE, clip={"x": 0, "y": 0, "width": WIDTH, "height": bottom + 12})


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        write_report(report)
        photograph(report)
    print(f"Wrote {PICTURE.relative_to(ROOT)}: {PICTURE.stat().st_size:,} bytes")


if __name__ == "__main__":
    main()
