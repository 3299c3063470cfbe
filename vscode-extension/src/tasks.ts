/** The compiler as a task. Tasks start it directly, so no shell ever reads a file's name. */

import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { nameOf } from "./messages";
import type { Server } from "./server";
import { compilerSettings, flagsOf } from "./settings";
import { assemblyPath } from "./stages";

interface BuildDefinition extends vscode.TaskDefinition {
  file: string;
  output?: string;
}

type Scope = vscode.WorkspaceFolder | vscode.TaskScope;

export function provideBuildTasks(server: Server): vscode.Disposable {
  return vscode.tasks.registerTaskProvider("cix", {
    async provideTasks() {
      const document = vscode.window.activeTextEditor?.document;
      const isProgram = document?.languageId === "cix" && document.uri.scheme === "file";
      return isProgram ? [await buildTaskOf(server, await server.program(document.uri))] : [];
    },
    resolveTask: (task) =>
      buildTask(server, task.definition as BuildDefinition, task.scope ?? vscode.TaskScope.Workspace, task.name),
  });
}

export function buildTaskOf(server: Server, program: vscode.Uri): Promise<vscode.Task> {
  const folder = vscode.workspace.getWorkspaceFolder(program);
  const definition = { type: "cix", file: folder ? vscode.workspace.asRelativePath(program, false) : program.fsPath };
  return buildTask(server, definition, folder ?? vscode.TaskScope.Workspace, `build ${nameOf(program)}`);
}

/** Where a terminal for this file starts. With no folder open, VS Code launches one only in the home folder. */
export function workingFolder(file: vscode.Uri): string {
  if (!vscode.workspace.workspaceFolders?.length) {
    return os.homedir();
  }
  return vscode.workspace.getWorkspaceFolder(file)?.uri.fsPath ?? path.dirname(file.fsPath);
}

export async function compilerExecution(server: Server, words: string[], cwd: string) {
  const { command, args } = await server.compiler();
  return new vscode.ProcessExecution(command, [...args, ...words], { cwd });
}

async function buildTask(server: Server, definition: BuildDefinition, scope: Scope, name: string) {
  const { file } = definition;
  const folder = typeof scope === "object" ? scope.uri.fsPath : workingFolder(vscode.Uri.file(file));
  // A variable such as the current file's is filled in only when the task runs.
  const fromFolder = (written: string) => (written.startsWith("${") ? written : path.resolve(folder, written));
  const current = vscode.window.activeTextEditor?.document.uri.fsPath ?? "";
  const likely = file.replace(/^\$\{workspaceFolder\}/, ".").replace(/^\$\{(file|relativeFile)\}$/, () => current);
  const settings = await compilerSettings(server, vscode.Uri.file(path.resolve(folder, likely)));
  const output = definition.output ?? assemblyPath(file, settings.target ?? "ironarc", ".out");
  const words = ["build", fromFolder(file), "-o", fromFolder(output), ...flagsOf(settings)];
  const task = new vscode.Task(definition, scope, name, "cix", await compilerExecution(server, words, folder), "$cix");
  task.group = vscode.TaskGroup.Build;
  return task;
}
