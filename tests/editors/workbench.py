"""VS Code with the packaged extension: code-server, driven through Chromium."""

import contextlib
import json
import os
import re
import signal
import subprocess
from urllib.parse import quote, urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.editors.install import EDITORS, ROOT, find_chromium
from tests.editors.setting import PATIENCE, SCREENSHOTS, environment, program, wait_until

PACKAGE = ROOT / "vscode-extension" / "cix.vsix"
SETTINGS = {
    "chat.disableAIFeatures": True,
    "debug.openDebug": "openOnSessionStart",
    "editor.cursorBlinking": "solid",
    "editor.minimap.enabled": False,
    "extensions.autoCheckUpdates": False,
    "files.autoSave": "off",
    "files.hotExit": "off",
    "git.enabled": False,
    "security.workspace.trust.startupPrompt": "never",
    "telemetry.telemetryLevel": "off",
    "terminal.integrated.gpuAcceleration": "off",  # So that the terminal's text is in the page.
    "terminal.integrated.stickyScroll.enabled": False,  # It would be there twice.
    "update.mode": "none",
    "workbench.colorTheme": "Dark Modern",
    "workbench.quickOpen.closeOnFocusLost": False,  # An editor or a terminal may take the focus a moment late.
    "workbench.reduceMotion": "on",
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "workbench.startupEditor": "none",
}
# The palette is slow, and every test takes these steps.
KEYS = [
    {"key": "f4", "command": "editor.action.forceRetokenize"},
    {"key": "f6", "command": "workbench.action.focusFirstEditorGroup"},
    {"key": "f7", "command": "workbench.action.revertAndCloseActiveEditor"},
]
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class Workbench:
    def __init__(self, page, folder, home):
        self.page = page
        self.home = home
        self.folder = folder
        self.source = page.locator(".editor-group-container").nth(0)
        self.beside = page.locator(".editor-group-container").nth(1)
        self.squiggles = self.source.locator(".squiggly-error")
        self.prompt = page.locator(".quick-input-box input")
        self.terminal = page.locator(".terminal-wrapper.active .xterm-rows")

    def command(self, title):
        self.page.keyboard.press("F1")
        self.pick(title, ">" + title)

    def pick(self, label, typed=None):
        """Chooses from the list that is open."""
        self.prompt.fill(typed or label)
        self.page.locator(".quick-input-list .label-name").get_by_text(label, exact=True).first.click()

    def focus_source(self):
        """A click on its tab would do it from a timer, which a busy browser runs after the next keys."""
        self.page.keyboard.press("F6")
        expect(self.source.locator(".monaco-editor.focused")).to_be_visible()

    def open(self, name, text):
        """Makes this the only open file."""
        (self.folder / name).write_text(text)
        self.focus_source()
        while (tabs := self.page.locator(".tabs-container .tab").count()) > 0:
            self.page.keyboard.press("F7")
            expect(self.page.locator(".tabs-container .tab")).to_have_count(tabs - 1)
        self.switch_to(name)
        expect(self.line(self.source, text.splitlines()[0])).to_be_visible()

    def switch_to(self, name):
        self.page.keyboard.press("Control+P")
        self.pick(os.path.basename(name), str(self.folder / name))
        expect(self.source.locator(".tab.active")).to_contain_text(os.path.basename(name))

    def configure(self, **settings):
        """Replaces the machine's settings of the server."""
        _write_json(self.home, "Machine/settings", {f"cix.server.{name}": value for name, value in settings.items()})

    def choose(self, item, label):
        self.status(item).click()
        self.pick(label)

    def log(self):
        return "".join(path.read_text() for path in sorted(self.home.glob("data/logs/*/*/cix.cix/*.log")))

    def line(self, group, text):
        return group.locator(".view-line").filter(has_text=words(text)).first

    def click(self, group, text):
        """Playwright's own click would scroll the editor."""
        box = wait_until(self.line(group, text).bounding_box, lambda: f"{text} is not in sight")
        self.page.mouse.click(box["x"] + 2, box["y"] + box["height"] / 2)

    def go_to(self, line, column):
        """Unlike a click, this cannot miss when a hint or a lens moves the text."""
        self.focus_source()
        self.page.keyboard.press("Control+G")
        self.prompt.fill(f":{line}:{column}")
        self.prompt.press("Enter")
        self.expect_cursor(line, column)

    def expect_cursor(self, line, column):
        expect(self.status("status.editor.selection")).to_contain_text(f"Ln {line}, Col {column}")

    def replace_word(self, line, column, text):
        self.go_to(line, column)
        self.page.keyboard.press("Control+D")
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Escape")

    def expect_stop(self, function, line):
        """Waits until the debugger's top frame is there."""
        top = self.page.locator(".debug-call-stack .stack-frame").first
        expect(top).to_contain_text(re.compile(rf"^{function}\b.*\D{line}:\d+$"))

    def variable(self, name):
        named = self.page.locator(".name").get_by_text(re.compile(rf"^{name}\b"))
        return self.page.locator(".debug-variables .monaco-list-row").filter(has=named).first

    def status(self, id):
        return self.page.locator(f'.statusbar-item[id$="{id}"]')

    def notification(self, text):
        return self.page.locator(".notification-list-item").filter(has_text=text)

    def screenshot(self, name):
        self.page.screenshot(path=SCREENSHOTS / f"{name}.png")


def words(text):
    """The editor draws spaces as U+00A0."""
    return re.compile(r"\s+".join(map(re.escape, text.split())))


@contextlib.contextmanager
def start_workbench(home, folder, first_file, trusted=True, opens_folder=True):
    if not PACKAGE.exists() or find_chromium() is None:
        pytest.skip("the package or Chromium is missing: run `make test-editors`")
    expect.set_options(timeout=PATIENCE * 1000)
    with _serve(home, trusted) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=BROWSER_FLAGS)
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(PATIENCE * 1000)
        payload = json.dumps([["openFile", f"vscode-remote://{address}{quote(str(folder / first_file))}"]])
        window = {"folder": folder} if opens_folder else {"ew": "true"}
        page.goto(f"http://{address}/?" + urlencode(window | {"payload": payload}))
        page.locator(".view-line").first.wait_for()
        yield Workbench(page, folder, home)


def _write_json(home, name, content):
    path = home / "data" / f"{name}.json"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps(content))


@contextlib.contextmanager
def _serve(home, trusted):
    """No `cix-lsp` is on the PATH that the extension gets."""
    # The last keeps a test from starting a build that takes minutes.
    files = {"User/settings": SETTINGS, "User/keybindings": KEYS, "Machine/settings": {"cix.server.compile": False}}
    for name, content in files.items():
        _write_json(home, name, content)
    (home / "config.yaml").write_text("auth: none\n")
    # The launcher runs the first `node` that it finds, and needs its own.
    folders = [str(EDITORS / "bin"), *os.environ["PATH"].split(os.pathsep)]
    path = os.pathsep.join(each for each in folders if not os.path.exists(os.path.join(each, "cix-lsp")))
    variables = environment(home) | {"HOME": str(home), "PATH": path, "EXTENSIONS_GALLERY": "{}"}
    command = [program("code-server"), "--config", home / "config.yaml", "--user-data-dir", home / "data"]
    command += ["--extensions-dir", home / "extensions", "--disable-telemetry", "--disable-update-check"]
    # It also splits its arguments at spaces, which the checkout's path may hold.
    (home / PACKAGE.name).write_bytes(PACKAGE.read_bytes())
    subprocess.run([*command, "--install-extension", home / PACKAGE.name], env=variables, check=True)

    command += ["--bind-addr", "127.0.0.1:0", "--disable-proxy", "--ignore-last-opened"]
    command += ["--disable-workspace-trust"] if trusted else []
    log = home / "code-server.log"
    with log.open("w") as output:
        server = subprocess.Popen(command, env=variables, stdout=output, stderr=output, start_new_session=True)
    try:
        listening = re.compile(r"listening on http://([\d.:]+)")
        wait_until(lambda: listening.search(log.read_text()), log.read_text)
        yield listening.search(log.read_text())[1]
    finally:
        os.killpg(server.pid, signal.SIGKILL)  # The language server would outlive the browser.
        server.wait()
