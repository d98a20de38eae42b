"""Write docs/rules.md from the table of rules and its examples."""

from pathlib import Path

from harness.base.files import write_text
from harness.rules.manual import page

PAGE = Path(__file__).parent.parent / "docs" / "rules.md"

if __name__ == "__main__":
    write_text(PAGE, page())
