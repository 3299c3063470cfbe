/** Starting a project, through `cix new`. */

import * as os from "node:os";
import * as vscode from "vscode";
import { execute } from "./locating";
import type { Server } from "./server";
import { TARGET } from "./status";

export async function newProject(server: Server): Promise<void> {
  const { command, args } = await server.compiler();
  const target = await vscode.window.showQuickPick(TARGET.options, { placeHolder: "The new project's target" });
  const parent = vscode.workspace.workspaceFolders?.[0]?.uri ?? vscode.Uri.file(os.homedir());
  const defaultUri = vscode.Uri.joinPath(parent, "hello");
  const folder =
    target && (await vscode.window.showSaveDialog({ defaultUri, title: "The project's folder", saveLabel: "Create" }));
  if (!target || !folder) {
    return;
  }
  await execute(command, [...args, "new", folder.fsPath, `--target=${target.value}`]);
  if (vscode.workspace.getWorkspaceFolder(folder)) {
    await vscode.window.showTextDocument(vscode.Uri.joinPath(folder, "main.cix"));
  } else {
    const forceNewWindow = vscode.workspace.workspaceFolders !== undefined;
    await vscode.commands.executeCommand("vscode.openFolder", folder, { forceNewWindow });
  }
}
