"""The code blocks of the docs, for tests that follow them."""

import re

from support.paths import CHECKOUT


def code_block(page, language):
    """Returns the page's first block in that language."""
    text = (CHECKOUT / "docs" / page).read_text(encoding="utf-8")
    return re.search(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)[1]
