"""Requests that are absurd, and machines that are short of something."""

import json
import subprocess
import sys
import time

import pytest

from blockcoder import Design, generate
from blockcoder.commands.shared import heartbeat
from blockcoder.model.stored.manifest import to_manifest
from tests.tools import TEXTBOOK, cli

SOUND = json.dumps(to_manifest(TEXTBOOK, "x"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"patterns": []', '"patterns": [' + "[]," * 2_000_000 + "[]]", "too large"),
        ('"G": [', '"G": [' + '"1",' * 100_000, "size limit"),
        ('"t": 1', '"t": ' + "9" * 5000, "5,000 digits"),
        ('"label": ""', r'"label": "\ud800"', "label"),
        ('"label": ""', r'"label": "\u001b[2J"', "label"),
    ],
    ids=range(5),
)
def test_a_damaged_manifest(tmp_path, capsys, old, new, cause):
    (tmp_path / "x.json").write_text(SOUND.replace(old, new))
    assert cli("info", "--code", tmp_path / "x.json") == 2
    shown = capsys.readouterr()
    assert cause in shown.err and "\x1b" not in shown.err + shown.out


def test_a_stored_folder_opens_whatever_its_label(tmp_path):
    generate(TEXTBOOK.with_label("\x1b\ud800"), tmp_path)
    assert Design.load(tmp_path).code.label == "\x1b\ud800" and cli("report", tmp_path) == 0


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("info --k 4 --t " + "9" * 4000, "digits"),
        ("info --k 4 --t " + "9" * 5000, "digits"),
        ("probe --n 7 --k 4 --port none --baud 99999999999", "baud rate"),
        ("info -G \x1b[2Jnone", "\\x1b"),
    ],
    ids=range(4),
)
def test_an_absurd_argument(capsys, words, cause):
    assert cli(*words.split()) == 2
    shown = capsys.readouterr().err
    assert cause in shown and len(shown) < 300


@pytest.mark.parametrize("command", ["prove", "synth"])
def test_too_little_address_space_is_no_failed_check(tmp_path, command):
    generate(TEXTBOOK, tmp_path)
    script = f'ulimit -v 4000000; exec "$0" -m blockcoder {command} "$1"'
    done = subprocess.run(["sh", "-c", script, sys.executable, tmp_path], capture_output=True)
    assert done.returncode == 2 and b"ulimit -v" in done.stderr and b"Traceback" not in done.stderr


def test_a_slow_command_shows_what_it_is_doing(capsys, monkeypatch):
    monkeypatch.setattr(heartbeat, "FIRST_SECONDS", 0.01)
    shown = ""
    with heartbeat.heartbeat():
        heartbeat.stage("Thinking")
        for _ in range(1000):
            time.sleep(0.01)
            if shown := capsys.readouterr().err:
                break
    assert shown.startswith("Thinking ...")
