import * as vscode from "vscode";
import { describeProblem } from "./messages";
import type { Server } from "./server";
import { assemblyPath } from "./stages";

export async function saveAssembly(server: Server, source: vscode.Uri): Promise<void> {
  const { target, text, errors } = await server.emit(source, "asm");
  if (text === null) {
    throw new Error(`there is no assembly while the program has errors. ${errors.slice(0, 1).map(describeProblem)}`);
  }
  const defaultUri = source.scheme === "file" ? source.with({ path: assemblyPath(source.path, target) }) : undefined;
  const destination = await vscode.window.showSaveDialog({ defaultUri, title: "Emit Assembly" });
  if (destination === undefined) {
    return;
  }
  if (destination.toString() === source.toString()) {
    throw new Error("the assembly cannot replace its own source");
  }
  await vscode.workspace.fs.writeFile(destination, Buffer.from(text));
  await vscode.window.showTextDocument(destination, { viewColumn: vscode.ViewColumn.Beside });
}
