import { randomUUID } from "node:crypto";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

const POLL_MILLISECONDS = 16;
const LATEST = "screen.png";

/** Shows the picture that a running program, or the debugger, keeps in a file. The panel opens at the first one. */
export class Screen implements vscode.Disposable {
  private run: { folder: string; name: string; timer: NodeJS.Timeout; hasDrawn: boolean } | undefined;
  private panel: vscode.WebviewPanel | undefined;
  private picture = "";
  /** Each debug session has a file of its own, and opens the panel once. */
  private debuggersFile: string | undefined;

  dispose(): void {
    this.finish();
    this.panel?.dispose();
  }

  /** Gives the file for the pictures of a new run. */
  watch(name: string): string {
    this.finish();
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "cix-screen-"));
    this.run = { folder, name, timer: setInterval(() => this.showNewest(), POLL_MILLISECONDS), hasDrawn: false };
    return path.join(folder, LATEST);
  }

  finish(): void {
    if (this.run !== undefined) {
      clearInterval(this.run.timer);
      this.showNewest();
      fs.rmSync(this.run.folder, { recursive: true, force: true });
      this.run = undefined;
    }
  }

  /** Shows the picture of the debugger's current moment. Without a file, nothing had been drawn by then. */
  showMoment(name: string, file: string | null): void {
    // The file goes when the session ends, which may be before its last event is handled.
    if (file === null || fs.existsSync(file)) {
      this.show(name, file, file !== null && file !== this.debuggersFile);
      this.debuggersFile = file ?? this.debuggersFile;
    }
  }

  /** A picture is moved out of the program's way, so whatever is in its place next is a new one. */
  private showNewest(): void {
    if (this.run === undefined) {
      return;
    }
    const { folder, name, hasDrawn } = this.run;
    const taken = path.join(folder, "shown.png");
    try {
      fs.renameSync(path.join(folder, LATEST), taken);
    } catch {
      return;
    }
    this.show(name, taken, !hasDrawn);
    this.run.hasDrawn = true;
  }

  private show(name: string, file: string | null, reveals: boolean): void {
    this.picture = file === null ? "" : `data:image/png;base64,${fs.readFileSync(file, "base64")}`;
    if (reveals) {
      this.panel ??= this.createPanel();
      this.panel.title = `${name} · screen`;
      this.panel.reveal(undefined, true);
    }
    void this.panel?.webview.postMessage(this.picture);
  }

  private createPanel(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel("cix.screen", "", place, { enableScripts: true });
    // The page asks for the picture whenever it is loaded, as it is each time that its tab comes to the front.
    panel.webview.onDidReceiveMessage(() => panel.webview.postMessage(this.picture));
    panel.webview.html = page(randomUUID());
    panel.onDidDispose(() => {
      this.panel = undefined;
    });
    return panel;
  }
}

function page(nonce: string): string {
  const policy = `default-src 'none'; img-src data:; style-src 'nonce-${nonce}'; script-src 'nonce-${nonce}'`;
  return `<!DOCTYPE html>
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <style nonce="${nonce}">
      img { position: fixed; inset: 4%; width: 92%; height: 92%; object-fit: contain; image-rendering: pixelated; }
    </style>
    <img alt="The program's screen" hidden>
    <script nonce="${nonce}">
      const image = document.querySelector("img");
      addEventListener("message", ({ data }) => { image.src = data; image.hidden = !data; });
      acquireVsCodeApi().postMessage("loaded");
    </script>`;
}
