"""The life of the server, in a VS Code with no folder open. Each test goes on from where the last one ended."""

import os
import re
import signal

import pytest
from playwright.sync_api import expect

from tests.editors import stand_in_build
from tests.editors.setting import PROGRAM, SCRIPTS, wait_until
from tests.editors.workbench import start_workbench


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    folder, home = tmp_path_factory.mktemp("loose") / "my files", tmp_path_factory.mktemp("home")
    folder.mkdir()
    (folder / "main.cix").write_text(PROGRAM.replace("1000", "missing"))
    (home / "config" / "pip").mkdir(parents=True)
    (home / "config" / "pip" / "pip.conf").write_text("[install]\nno-index = true\ncompile = false\n")
    with start_workbench(home, folder, "main.cix", opens_folder=False) as started:
        [package] = home.glob("extensions/cix.*/dist/package")
        stand_in_build.replace_source(package, home / "verdict")
        yield started
        (home / "verdict").write_text("fail")


@pytest.fixture
def code(window, request):
    yield window
    window.screenshot(request.node.name)


def test_a_dismissed_offer_leaves_a_way_to_install_and_a_failure_says_why(code):
    storage(code).parent.mkdir(parents=True, exist_ok=True)
    storage(code).write_text("A file, where the extension needs a folder.")
    expect(code.notification("The Cix server was not found")).to_be_visible()
    code.command("Notifications: Clear All Notifications")
    code.status("cix.server").get_by_text("Install Cix").click()
    expect(code.notification("the server could not be installed")).to_contain_text("Not a directory")
    code.command("Notifications: Clear All Notifications")

    storage(code).unlink()
    running, abandoned = [storage(code) / "environments" / name for name in ("running", "abandoned")]
    for other_version in running, abandoned:
        other_version.mkdir(parents=True)
    (abandoned / "unused").touch()
    os.utime(abandoned / "unused", (0, 0))
    code.status("cix.server").get_by_text("Install Cix").click()
    expect(code.squiggles).to_have_count(1)
    expect(code.status("cix.server")).to_be_hidden()
    wait_until(lambda: (running / "unused").exists() and not abandoned.exists(), code.log)


def test_the_own_copy_runs_builds_and_debugs(code):
    code.replace_word(7, 27, "4321")
    for key, shown, typed, answer in ("Control+F5", "run main.cix", "3", "4330"), ("F5", "relay.py", "2", "4325"):
        code.focus_source()
        code.page.keyboard.press(key)
        expect(code.page.locator(".part.panel")).to_contain_text(shown)
        code.page.locator(".terminal-wrapper.active").click()
        code.page.keyboard.type(f"{typed}\n")
        expect(code.terminal).to_contain_text(answer)
    expect(code.page.locator(".debug-toolbar")).to_be_hidden()
    code.focus_source()
    code.page.keyboard.press("Control+Shift+B")
    wait_until((code.folder / "main.out.iasm").exists, code.terminal.inner_text)


def test_a_failed_build_changes_nothing_and_the_next_one_takes_over(code):
    verdict = code.home / "verdict"
    verdict.write_text("fail")
    code.configure(compile=True)
    wait_until(lambda: "The server stays interpreted" in code.log(), code.log)
    wait_until(lambda: stand_in_build.FAILURE in code.log(), code.log)
    expect_answers(code)

    [interpreted] = storage(code).glob("environments/*/interpreted")
    (interpreted / "in use").touch()
    verdict.write_text("")
    code.command("Cix: Install Server")
    expect(code.page.locator(".statusbar")).to_contain_text("Compiling a faster Cix server")
    expect_answers(code)
    assert "/compiled/bin/python" not in code.log()
    verdict.write_text("pass")
    wait_until(lambda: "/compiled/bin/python -I -m cix_lsp" in code.log(), code.log)
    expect_answers(code)
    assert (interpreted / "in use").exists()
    expect(code.notification("")).to_have_count(0)


def test_a_server_is_replaced_quietly_and_started_again_until_it_keeps_dying(code):
    server, started = code.home / "cix-lsp", code.home / "started"
    server.write_text(f"#!/bin/sh\necho $$ >> '{started}'\nexec '{SCRIPTS / 'cix-lsp'}'\n")
    server.chmod(0o755)
    started.touch()
    logged = len(code.log())
    code.configure(compile=False, path=str(server))
    for count in 1, 2, 3:
        wait_until(lambda count=count: len(started.read_text().split()) == count, code.log)
        expect_answers(code)
        expect(code.notification("")).to_have_count(0)
        assert count > 1 or "[error]" not in code.log()[logged:]
        os.kill(int(started.read_text().split()[-1]), signal.SIGKILL)
    expect(code.notification("has died 3 times")).to_be_visible()
    code.command("Notifications: Clear All Notifications")
    code.status("cix.server").get_by_text("Restart Cix").click()
    expect_answers(code)

    code.configure(compile=False, path="/bin/false")
    expect(code.notification("")).to_have_text([re.compile("/bin/false did not start as a server")])
    expect(code.status("cix.server")).to_be_visible()


def storage(code):
    return code.home / "data" / "User" / "globalStorage" / "cix.cix"


def expect_answers(code):
    """Only a running server makes a squiggle come and go."""
    code.replace_word(7, 27, "missing")
    expect(code.squiggles).to_have_count(1)
    code.replace_word(7, 27, "4321")
    expect(code.squiggles).to_have_count(0)
