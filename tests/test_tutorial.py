"""Every command of the tutorial runs, and prints what the page shows."""

import re
import subprocess

import pytest

from tests.tools import ROOT, SCRIPTS

BEFORE_THE_TOOLS, _, WITH_THE_TOOLS = (ROOT / "docs/tutorial.md").read_text().partition("## 4.")


def commands_in(text):
    """Each command, and the output that stands below it."""
    for block in re.findall(r"(?s)```console\n(.*?)```", text):
        yield from re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block)


@pytest.mark.parametrize(
    "text",
    [BEFORE_THE_TOOLS, pytest.param(WITH_THE_TOOLS, marks=pytest.mark.slow)],
    ids=["paper", "hardware"],
)
def test_the_commands_print_what_the_page_shows(tmp_path, text):
    commands = list(commands_in(text))
    assert len(commands) >= 6
    for command, shown in commands:
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, env=SCRIPTS, capture_output=True, text=True
        )
        assert done.returncode == (1 if shown.startswith("FAIL") else 0), done.stderr
        printed = done.stderr if shown.startswith("warning") else done.stdout
        pattern = re.escape(shown).replace(r"\.\.\." + "\\\n", ".*").replace(r"\.\.\.", ".*")
        assert re.fullmatch(pattern, printed, re.DOTALL), f"$ {command}\n{printed}"
