import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SNIPPETS = [
    snippet
    for page in ("README.md", "docs/python.md")
    for snippet in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
]
assert SNIPPETS


@pytest.mark.parametrize("snippet", SNIPPETS, ids=range(len(SNIPPETS)))
def test_the_manuals_snippets_run(snippet):
    subprocess.run([sys.executable, "-W", "error", "-c", snippet], check=True, cwd=ROOT)


def test_the_environment_moves_a_sax_script_over():
    script = "import xml.sax; assert type(xml.sax.make_parser()).__module__ == 'saxifrage.sax'"
    subprocess.run(
        [sys.executable, "-c", script], check=True, env=os.environ | {"PY_SAX_PARSER": "saxifrage.sax"}
    )
