"""What all sub-commands share, and ``lsfo app``."""

import json
import sys

import numpy as np
import pytest

from lsfo_app.cli import COMMANDS, main, terminal
from lsfo_app.cli.common import count_or_share, names


def test_without_a_command_it_lists_them(capsys):
    assert main([]) == 0
    listed = capsys.readouterr().out.split()
    assert {"app", "fit", "tradeoff", "compare", "reproduce"} <= set(listed)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(capsys, name):
    with pytest.raises(SystemExit, match="0"):
        main([name, "--help"])
    assert capsys.readouterr().out.startswith(f"usage: lsfo {name}")


def test_app_hands_its_options_to_streamlit(monkeypatch, tmp_path):
    calls = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda arguments, **_: calls.append(arguments))
    monkeypatch.chdir(tmp_path)
    assert main(["app", "--server.port", "8600", "--server.headless=true"]) == 0
    [(run, script, *options)] = calls
    assert (run, options) == ("run", ["--server.port", "8600", "--server.headless=true"])
    assert (tmp_path / script).is_file()


@pytest.mark.parametrize(("text", "value"), [("400", 400), ("1%", 0.01), ("0.7%", 0.007), ("0", 0)])
def test_outliers_are_a_count_or_a_share(text, value):
    assert count_or_share(text) == value


def test_a_name_with_a_comma_goes_in_quotes():
    assert names('a, "size, cm",b') == ("a", "size, cm", "b")


def test_json_has_no_infinity(capsys):
    terminal.print_json({"ratios": np.array([1.5, np.inf]), "n": np.int64(2)})
    assert json.loads(capsys.readouterr().out) == {"ratios": [1.5, None], "n": 2}


def test_a_files_text_cannot_steer_the_terminal(capsys):
    terminal.print_notices(["a\x1b[2Jb\nc"])
    assert capsys.readouterr().err == "Note: a [2Jb c\n"


@pytest.mark.parametrize(
    ("live", "expected"), [(False, "Radii 25%\n"), (True, f"\rRadii 25%\r{' ' * 9}\r")]
)
def test_progress_goes_to_standard_error(capsys, monkeypatch, live, expected):
    monkeypatch.setattr(terminal, "LOG_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: live)
    with terminal.terminal_progress() as progress:
        progress("Radii", 0.25)
    assert capsys.readouterr() == ("", expected)
