"""The examples in the README and the docs run."""

import re
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

from gitamer._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCKS = {page.name: re.findall(r"```(python|sh)\n(.*?)```", page.read_text(), re.DOTALL) for page in PAGES}


@pytest.mark.parametrize("page", [name for name, blocks in BLOCKS.items() if re.search("gitamer ", str(blocks))])
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    names = {}
    for language, code in BLOCKS[page]:
        if language == "python":
            exec(code, names)
        for command in re.findall(r"(?:^|&& )gitamer (.*)", code, re.MULTILINE):
            assert main(shlex.split(command, comments=True)) == 0, command
    plt.close("all")
