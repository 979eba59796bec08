"""Prints docs/bench-cards.md to bench-cards.pdf, one card to a page. It needs Chromium or Chrome."""

import shutil
from pathlib import Path

from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright

CARDS = Path(__file__).parent / "bench-cards.md"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
# The page is as narrow as A4 and as short as US Letter, so that it prints on either.
STYLE = """<title>Bench cards</title><style>
@page { size: 210mm 279mm; margin: 15mm }
body { font: 12pt/1.25 sans-serif; margin: 0 }
h2 { break-before: page; margin: 0; font-size: 20pt; border-bottom: 2pt solid }
li p { margin: 0 }
li { margin: 4pt 0 }
table { border-collapse: collapse; width: 100%; margin: 6pt 0; font-size: 10.5pt }
th, td { border: 0.5pt solid #777; padding: 3pt 5pt; text-align: left; vertical-align: top }
td:first-child { width: 34% }
</style>"""

if __name__ == "__main__":
    text = CARDS.read_text(encoding="utf-8")
    with sync_playwright() as playwright:
        path = next(filter(None, map(shutil.which, BROWSERS)), None)
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.set_content(STYLE + MarkdownIt().enable("table").render(text[text.index("## ") :]))
        page.pdf(path=CARDS.with_suffix(".pdf"), prefer_css_page_size=True)
