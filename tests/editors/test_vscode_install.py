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
