import re

import pytest

from support import ROOT, run

EXAMPLES = {
    f"{page}-{number}": example
    for page in ("README.md", "docs/python.md")
    for number, example in enumerate(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL))
}


def test_both_pages_have_examples():
    assert {"README.md-0", "docs/python.md-0"} <= EXAMPLES.keys()


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_runs_by_itself_in_an_empty_folder(name, tmp_path):
    run(EXAMPLES[name], folder=tmp_path)
