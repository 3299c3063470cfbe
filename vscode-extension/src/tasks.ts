/** The compiler as a task. Tasks start it directly, so no shell ever reads a file's name. */

import * as path from "node:path";
import * as vscode from "vscode";
import { nameOf } from "./messages";
import type { Server } from "./server";
import { compilerSettings } from "./settings";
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
      if (document?.languageId !== "cix" || document.uri.scheme !== "file") {
        return [];
      }
      const program = await server.program(document.uri);
      const definition = { type: "cix", file: vscode.workspace.asRelativePath(program, false) };
      const scope = vscode.workspace.getWorkspaceFolder(program) ?? vscode.TaskScope.Workspace;
      return [await buildTask(server, definition, scope, `build ${nameOf(program)}`)];
    },
    resolveTask: (task) =>
      buildTask(server, task.definition as BuildDefinition, task.scope ?? vscode.TaskScope.Workspace, task.name),
  });
}

/** `cix` with these words, and with the editor's settings as flags, so that it builds what the server checks. */
export async function compilerExecution(server: Server, words: string[], cwd: string) {
  const { command, args } = await server.compiler();
  return new vscode.ProcessExecution(command, [...args, ...words, ...settingFlags()], { cwd });
}

async function buildTask(server: Server, definition: BuildDefinition, scope: Scope, name: string) {
  const { file } = definition;
  const folder = typeof scope === "object" ? scope.uri.fsPath : path.dirname(file);
  // A variable such as the current file's is filled in only when the task runs.
  const fromFolder = (written: string) => (written.startsWith("${") ? written : path.resolve(folder, written));
  const { target } = await server.settings(vscode.Uri.file(path.resolve(folder, file)));
  const words = ["build", fromFolder(file), "-o", fromFolder(definition.output ?? assemblyPath(file, target, ".out"))];
  const task = new vscode.Task(definition, scope, name, "cix", await compilerExecution(server, words, folder), "$cix");
  task.group = vscode.TaskGroup.Build;
  return task;
}

export function settingFlags(): string[] {
  const { target, optimize, checked, hardware, include, defines } = compilerSettings();
  return [
    ...(target ? [`--target=${target}`] : []),
    ...(optimize === undefined ? [] : [`-O${Number(optimize)}`]),
    ...(checked === undefined ? [] : [checked ? "--checked" : "--unchecked"]),
    ...(hardware ? [`--hardware=${hardware}`] : []),
    ...include.map((folder) => `-I${folder}`),
    ...Object.entries(defines).flatMap(([name, value]) =>
      value === false ? [] : `-D${name}=${value === true ? 1 : value}`,
    ),
  ];
}
