/**
 * The extension's own copy of Cix. The interpreted one is ready in seconds; the compiled one takes minutes to build,
 * so it follows in the background, and nothing is lost if it cannot be built.
 */

import { execFile, spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import * as path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { type Installation, inEnvironment, onPath } from "./locating";
import { messageOf } from "./messages";

type Kind = "compiled" | "interpreted";

const PYTHONS = ["python3", "python", "py", "python3.14", "python3.13", "python3.12", "python3.11"];
const run = promisify(execFile);

export class Installer {
  private readonly environments: string;
  private home: string | undefined;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.environments = path.join(context.globalStorageUri.fsPath, "environments");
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

  /** Replaces any earlier copy. Throws an error that says what to do. */
  async install(): Promise<void> {
    const options = { location: vscode.ProgressLocation.Notification, title: "Installing the Cix server" };
    await vscode.window.withProgress(options, async (progress) => {
      progress.report({ message: "looking for Python" });
      const python = await findPython();
      progress.report({ message: "unpacking", increment: 30 });
      try {
        await fs.promises.rm(this.environments, { recursive: true, force: true });
        await run(python, this.scriptArguments("interpreted"));
      } catch (error) {
        this.log.error(messageOf(error));
        const reason = messageOf(error).trim().split("\n").at(-1);
        throw new Error(
          `the server could not be installed (${reason}). Install Cix with pip, and set cix.server.path.`,
        );
      }
    });
  }

  /** Tries once for each installed copy. Resolves to whether there is now a faster one. */
  async compile(): Promise<boolean> {
    const python = this.pythonOf("interpreted");
    const record = this.pathOf("compiling.log");
    if (!python || fs.existsSync(record) || !vscode.workspace.getConfiguration("cix").get("server.compile")) {
      return false;
    }
    // It is detached and writes to a file, so that it finishes even if this window is closed.
    const output = fs.openSync(record, "wx");
    const stdio = ["ignore" as const, output, output];
    const build = spawn(python, this.scriptArguments("compiled"), { detached: true, windowsHide: true, stdio });
    fs.closeSync(output);
    const options = { location: vscode.ProgressLocation.Window, title: "Compiling a faster Cix server" };
    const [status] = await vscode.window.withProgress(options, () => once(build, "exit"));
    if (status !== 0) {
      this.log.warn(`The server stays interpreted: ${fs.readFileSync(record, "utf8")}`);
    }
    return status === 0;
  }

  private pythonOf(kind: Kind): string | undefined {
    return inEnvironment(this.pathOf(kind), "python");
  }

  private scriptArguments(kind: Kind): string[] {
    return ["-I", this.context.asAbsolutePath("install_server.py"), kind, this.pathOf(kind)];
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
      await run(python, ["-I", "-c", "import sys; sys.exit(sys.version_info < (3, 11))"]);
      return python;
    } catch {
      // It is too old or broken; the next one may do.
    }
  }
  throw new Error('the server needs Python 3.11 or later on PATH. Install it, then run "Cix: Install Server".');
}
