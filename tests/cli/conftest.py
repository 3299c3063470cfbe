import pytest

from cix.cli.main import main


@pytest.fixture
def cix_in(tmp_path, monkeypatch, capsys):
    """Writes files into the current folder, and runs a command. Gives its status and all that it says."""
    monkeypatch.chdir(tmp_path)

    def run(files, command):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return main(command.split()), "".join(capsys.readouterr())

    return run
