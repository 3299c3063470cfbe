/**
 * The extension's own copy of Cix. The interpreted one is ready in seconds; the compiled one takes minutes to build,
 * so it follows in the background, and nothing is lost if it cannot be built.
 */

import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import * as vscode from "vscode";
import { execute, type Installation, inEnvironment, ON_WINDOWS, onPath } from "./locating";
import { messageOf } from "./messages";

type Kind = "compiled" | "interpreted";

const PYTHONS = ["python3", "python", "py", "python3.14", "python3.13", "python3.12", "python3.11"];
const DAY_MILLISECONDS = 24 * 60 * 60 * 1000;
/** A file in the folder of another version's copy. A window that runs that copy removes it every day. */
const UNUSED = "unused";
const UNUSED_DAYS = 30;
const BUILD_RECORD = "compiling.log";

export class Installer implements vscode.Disposable {
  private readonly environments: string;
  private home: string | undefined;
  private daily: NodeJS.Timeout | undefined;
  private isCompiling = false;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.environments = path.join(context.globalStorageUri.fsPath, "environments");
  }

  dispose(): void {
    clearInterval(this.daily);
  }

  /** Whether the user has had a copy installed before, perhaps by an earlier version of the extension. */
  get wasAccepted(): boolean {
    return fs.existsSync(this.environments);
  }

  find(): Installation | undefined {
    const python = this.pythonOf("compiled") ?? this.pythonOf("interpreted");
    if (python === undefined) {
      return undefined;
    }
    // Without -I, Python would look for the module in the workspace first.
    const module = (name: string) => ({ command: python, args: ["-I", "-m", name] });
    return { server: module("cix_lsp"), compiler: module("cix"), adapter: module("cix_dap") };
  }

  /** Replaces a copy only if it is broken, since another window may be running it. Throws an error that says what to do. */
  async install(): Promise<void> {
    const options = { location: vscode.ProgressLocation.Notification, title: "Installing the Cix server" };
    await vscode.window.withProgress(options, async (progress) => {
      progress.report({ message: "looking for Python" });
      const python = await findPython();
      progress.report({ message: "unpacking", increment: 30 });
      try {
        await execute(python, this.scriptArguments("interpreted"));
        if (!this.isCompiling) {
          fs.rmSync(this.pathOf(BUILD_RECORD), { force: true });
        }
      } catch (error) {
        this.log.error(messageOf(error));
        const reason = messageOf(error).trim().split("\n").at(-1);
        throw new Error(
          `the server could not be installed (${reason}). Install Cix with pip, and set cix.server.path.`,
        );
      }
    });
  }

  /** Keeps this version's copy, and removes those that no window has run for a long time. */
  keepInUse(): void {
    const tidy = () => this.tidy().catch((error) => this.log.warn(messageOf(error)));
    this.daily ??= setInterval(tidy, DAY_MILLISECONDS);
    void tidy();
  }

  /** Tries once for each installing. Resolves to whether there is now a faster copy. */
  async compile(): Promise<boolean> {
    // Detached, python.exe would open a console window.
    const python = inEnvironment(this.pathOf("interpreted"), ON_WINDOWS ? "pythonw" : "python");
    const record = this.pathOf(BUILD_RECORD);
    const isWanted = vscode.workspace.getConfiguration("cix").get("server.compile") && !this.pythonOf("compiled");
    if (!python || !isWanted || fs.existsSync(record)) {
      return false;
    }
    // It is detached and writes to a file, so that it finishes even if this window is closed.
    const output = fs.openSync(record, "wx");
    const stdio = ["ignore" as const, output, output];
    const build = spawn(python, this.scriptArguments("compiled"), { detached: true, windowsHide: true, stdio });
    fs.closeSync(output);
    this.isCompiling = true;
    const ended = once(build, "exit").finally(() => (this.isCompiling = false));
    const options = { location: vscode.ProgressLocation.Window, title: "Compiling a faster Cix server" };
    const [status] = await vscode.window.withProgress(options, () => ended);
    if (status !== 0) {
      this.log.warn(`The server stays interpreted: ${fs.readFileSync(record, "utf8")}`);
    }
    return status === 0;
  }

  private async tidy(): Promise<void> {
    const own = this.pathOf(UNUSED);
    await fs.promises.rm(own, { force: true });
    for (const name of await fs.promises.readdir(this.environments)) {
      const mark = path.join(this.environments, name, UNUSED);
      const marked = fs.statSync(mark, { throwIfNoEntry: false })?.mtimeMs;
      if (marked === undefined && mark !== own) {
        await fs.promises.writeFile(mark, "");
      } else if (marked !== undefined && Date.now() - marked > UNUSED_DAYS * DAY_MILLISECONDS) {
        await fs.promises.rm(path.dirname(mark), { recursive: true, force: true });
      }
    }
  }

  private pythonOf(kind: Kind): string | undefined {
    return inEnvironment(this.pathOf(kind), "python");
  }

  private scriptArguments(kind: Kind): string[] {
    return ["-I", this.context.asAbsolutePath("install_server.py"), kind, path.dirname(this.pathOf(kind))];
  }

  /** The folder is named for the package's content, so that an updated extension never runs an old server. */
  private pathOf(name: string): string {
    if (this.home === undefined) {
      const carried = this.context.asAbsolutePath(path.join("dist", "package"));
      const hash = createHash("sha256");
      for (const file of fs.readdirSync(carried).sort()) {
        hash.update(fs.readFileSync(path.join(carried, file)));
      }
      this.home = path.join(this.environments, hash.digest("hex").slice(0, 12));
    }
    return path.join(this.home, name);
  }
}

async function findPython(): Promise<string> {
  for (const python of PYTHONS.flatMap((name) => onPath(name) ?? [])) {
    try {
      await execute(python, ["-I", "-c", "import sys; sys.exit(sys.version_info < (3, 11))"]);
      return python;
    } catch {
      // It is too old or broken; the next one may do.
    }
  }
  throw new Error('the server needs Python 3.11 or later on PATH. Install it, then run "Cix: Install Server".');
}
