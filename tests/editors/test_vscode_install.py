"""VS Code on a machine that has Python and no Cix."""

import json

from playwright.sync_api import expect

from tests.editors.setting import PROGRAM, wait_until
from tests.editors.workbench import start_workbench


def test_accepting_the_offer_gives_a_working_editor_that_an_untrusted_workspace_did_not_choose(tmp_path):
    folder, evidence = tmp_path / "project", tmp_path / "started"
    planted = folder / ".venv" / "bin" / "cix-lsp"
    planted.parent.mkdir(parents=True)
    planted.write_text(f"#!/bin/sh\ntouch '{evidence}'\n")
    planted.chmod(0o755)
    (folder / "cix_lsp.py").write_text(f"open({str(evidence)!r}, 'w')\n")
    (folder / ".vscode").mkdir()
    (folder / ".vscode" / "settings.json").write_text(json.dumps({"cix.server.path": str(planted)}))
    (folder / "main.cix").write_text(PROGRAM.replace("1000", "missing"))

    with start_workbench(tmp_path / "home", folder, "main.cix", trusted=False) as code:
        try:
            code.notification("The Cix server was not found").get_by_role("button", name="Install").click()
            expect(code.squiggles).to_have_count(1)
            code.replace_word(7, 27, "4321")
            code.command("Cix: Show Assembly")
            expect(code.line(code.beside, "4321")).to_be_visible()
            assert not evidence.exists()

            code.command("Workspaces: Manage Workspace Trust")
            code.page.locator(".workspace-trust-editor .monaco-button").get_by_text("Trust", exact=True).click()
            wait_until(evidence.exists, lambda: "a trusted workspace's setting was not used")
        finally:
            code.screenshot("installed")


def test_a_failed_install_says_why_and_can_be_tried_again(tmp_path):
    folder, storage = tmp_path / "project", tmp_path / "home" / "data" / "User" / "globalStorage" / "cix.cix"
    folder.mkdir()
    (folder / "main.cix").write_text(PROGRAM.replace("1000", "missing"))
    storage.parent.mkdir(parents=True)
    storage.write_text("A file, where the extension needs a folder.")

    with start_workbench(tmp_path / "home", folder, "main.cix") as code:
        try:
            code.notification("The Cix server was not found").get_by_role("button", name="Install").click()
            expect(code.notification("the server could not be installed")).to_contain_text("not a directory")
            code.screenshot("failed-install")
            storage.unlink()
            code.command("Cix: Install Server")
            expect(code.squiggles).to_have_count(1)

            # The extension's own copy has the debugger too.
            code.replace_word(7, 27, "4321")
            code.page.keyboard.press("F5")
            expect(code.terminal).to_contain_text("relay.py")
            code.page.locator(".terminal-wrapper.active").click()
            code.page.keyboard.type("2\n")
            expect(code.terminal).to_contain_text("4325")
        finally:
            code.screenshot("installed-again")
