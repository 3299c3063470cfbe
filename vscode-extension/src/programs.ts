/** Choosing the program in which an included file is viewed. */

import * as vscode from "vscode";
import type { Server } from "./server";

export async function selectProgram(server: Server, source: vscode.Uri): Promise<void> {
  const { programs, current } = await server.programs(source);
  const choices = programs.map((uri) => ({
    label: vscode.workspace.asRelativePath(vscode.Uri.parse(uri)),
    description: uri === current ? "current" : "",
    uri,
  }));
  const choice = await vscode.window.showQuickPick(choices, { placeHolder: "The program to view this file in" });
  if (choice !== undefined) {
    await server.setProgram(source, choice.uri);
  }
}
