"""Refresh docs/paper.md and its pictures from a full ``tmasim reproduce``."""

import re
import tempfile
from pathlib import Path

from PIL import Image

from tmasim.analysis.paper.published import SEQUENCES
from tmasim.analysis.paper.reproduction import PICTURES, reproduce
from tmasim.analysis.paper.text import as_markdown

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- What follows is written by benchmarks/paper_page.py. -->\n"


def copy_small(source: Path, name: str) -> None:
    """Copy a plot with a palette, which makes it a third of the size."""
    with Image.open(source) as image:
        image.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE).save(DOCS / "img" / name, optimize=True)


def main() -> None:
    """Rewrite all of the page that follows the mark."""
    page = DOCS / "paper.md"
    with tempfile.TemporaryDirectory() as scratch:
        tables = as_markdown(reproduce(Path(scratch), SEQUENCES))
        for name in PICTURES:
            copy_small(Path(scratch, name), f"paper-{name}")
    tables = re.sub(r"\]\((\w+\.png)\)", r"](img/paper-\1)", tables)
    page.write_text(f"{page.read_text(encoding='utf-8').partition(MARK)[0]}{MARK}\n{tables}", encoding="utf-8")
    print(f"Wrote {page}. Check the text above its tables against them.")


if __name__ == "__main__":
    main()
