"""Plays the example through a pseudo-terminal, and reads the screen as a person would."""

import re
import shutil
from pathlib import Path

import pytest

from cix import api
from cix.cli.main import main
from tests.library.test_real_terminal import on_the_real_terminal
from tests.support.terminals import CIX, DOWN, LEFT, RIGHT, UP, Terminal

TETRIS = Path(__file__).parents[1] / "examples" / "tetris"


def well(terminal):
    """The colour of each square that is taken, by its column and row."""
    cells = {(x, y): terminal.screen.buffer[y][2 + 2 * x] for x in range(10) for y in range(20)}
    return {place: cell.bg for place, cell in cells.items() if cell.data == "["}


def falling(terminal):
    """The highest row of the only piece, and its squares from that row down."""
    squares = well(terminal)
    top = min((y for _, y in squares), default=0)
    return top, {(x, y - top) for x, y in squares}


@pytest.mark.posix
def test_a_game_from_the_first_piece_to_the_last():
    with Terminal(CIX, "run", TETRIS / "main.cix", "-DSEED=1") as terminal:
        # The pieces are J, Z, L, S and I. The first falls by itself.
        flat, upright = {(3, 0), (3, 1), (4, 1), (5, 1)}, {(4, 0), (5, 0), (4, 1), (4, 2)}
        terminal.wait_until(lambda: falling(terminal)[0] > 0 and falling(terminal)[1] == flat)
        assert set(well(terminal).values()) == {"blue"} and terminal.gives_keys and terminal.screen.cursor.hidden
        terminal.type(UP)
        terminal.wait_until(lambda: falling(terminal)[1] == upright)

        terminal.type(f"z{DOWN}{LEFT * 3} {LEFT * 3}  {LEFT * 3} {RIGHT * 3} ")
        terminal.wait_for("Lines       1")
        bottom = {x: color for (x, y), color in well(terminal).items() if y == 19}
        assert bottom == {0: "blue", 1: "red", 2: "red", 5: "white"}
        score = int(re.search(r"Score +(\d+)", terminal.text)[1])
        assert score > 100

        terminal.type(" " * 20)
        assert terminal.finish() == 0 and terminal.is_restored
        assert int(re.fullmatch(r"Game over. You scored (\d+)\.", terminal.text.split("\n")[-1])[1]) > score


def test_its_own_tests_pass(capsys):
    assert main(["test", str(TETRIS)]) == 0
    assert "8 passed" in capsys.readouterr().out


def test_on_the_real_machine_the_pieces_pile_up(tmp_path):
    rules = shutil.copytree(TETRIS, tmp_path / "shallow") / "game.cix"
    rules.write_text(rules.read_text("utf-8").replace("ROWS = 20", "ROWS = 4"))
    assert on_the_real_terminal(api.build(rules.with_name("main.cix"))).endswith("Game over. You scored 0.\n")
