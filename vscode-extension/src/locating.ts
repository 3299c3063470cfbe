/** Finding and starting an installed Cix. Nothing here lets an untrusted workspace choose a program. */

import { execFile } from "node:child_process";
import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";

export interface Program {
  command: string;
  args: string[];
}

export interface Installation {
  server: Program;
  compiler: Program;
  adapter: Program;
}

export const ON_WINDOWS = process.platform === "win32";

/** By the setting, the workspace's environment, or PATH. Throws if the setting names nothing. */
export function findInstallation(): Installation | undefined {
  const server = fromSetting() ?? fromWorkspace() ?? onPath("cix-lsp");
  if (server === undefined) {
    return undefined;
  }
  const folder = path.dirname(fs.realpathSync(server));
  const beside = (name: string) => ({ command: programIn(folder, name) ?? onPath(name) ?? name, args: [] });
  return { server: { command: server, args: [] }, compiler: beside("cix"), adapter: beside("cix-dap") };
}

export function onPath(name: string): string | undefined {
  // A relative entry would be looked up in the workspace.
  const folders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  return folders.map((folder) => programIn(folder, name)).find(Boolean);
}

export function inEnvironment(environment: string, name: string): string | undefined {
  return programIn(path.join(environment, ON_WINDOWS ? "Scripts" : "bin"), name);
}

/** Runs a program to its end, with no shell and no console window. Throws what it says on standard error. */
export function execute(command: string, args: string[]): Promise<void> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { windowsHide: true }, (error, _, said) =>
      error ? reject(new Error(said.trim().replace(/^cix: (error: )?/, "") || error.message)) : resolve(),
    );
  });
}

function fromSetting(): string | undefined {
  const written = vscode.workspace.getConfiguration("cix").get<string>("server.path");
  if (!written) {
    return undefined;
  }
  const expanded = written.replace(/^~(?=[\\/])/, () => os.homedir());
  const bases = path.isAbsolute(expanded) ? [""] : trustedFolders();
  const found =
    expanded === path.basename(expanded)
      ? onPath(expanded)
      : bases.map((base) => programIn(base, expanded)).find(Boolean);
  if (found === undefined) {
    throw new Error(`the setting cix.server.path names ${written}, which is not a program that can be started`);
  }
  return found;
}

function fromWorkspace(): string | undefined {
  const environments = trustedFolders().flatMap((folder) => [path.join(folder, ".venv"), path.join(folder, "venv")]);
  return environments.map((environment) => inEnvironment(environment, "cix-lsp")).find(Boolean);
}

function trustedFolders(): string[] {
  return vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []).map((each) => each.uri.fsPath) : [];
}

function programIn(folder: string, name: string): string | undefined {
  const file = path.resolve(folder, ON_WINDOWS && !name.toLowerCase().endsWith(".exe") ? `${name}.exe` : name);
  try {
    fs.accessSync(file, fs.constants.X_OK);
    // Not `stat`, which Windows refuses for the aliases of a Python from its store.
    return fs.lstatSync(file).isDirectory() ? undefined : file;
  } catch {
    return undefined;
  }
}
