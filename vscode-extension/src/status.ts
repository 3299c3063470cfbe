/** The target and the optimisation level, in the status bar. */

import * as vscode from "vscode";
import type { Server } from "./server";
import { sourceBehind } from "./views";

interface Choice extends vscode.QuickPickItem {
  value: string | number | undefined;
}

const UNSET: Choice = { label: "As in cix.toml", description: "Removes the editor's setting", value: undefined };

export function showStatus(server: Server): vscode.Disposable {
  const target = createItem("cix.selectTarget", "Cix target", 100.2);
  const level = createItem("cix.selectOptimization", "Cix optimisation level", 100.1);
  let latest = 0;

  async function update(): Promise<void> {
    const turn = ++latest;
    const document = vscode.window.activeTextEditor?.document;
    const source = document && sourceBehind(document.uri);
    const isCix = source && (document.languageId === "cix" || source !== document.uri);
    const settings = isCix ? await server.settings(source).catch(() => undefined) : undefined;
    if (turn !== latest) {
      return;
    }
    if (settings === undefined) {
      target.hide();
      level.hide();
      return;
    }
    target.text = `$(chip) ${settings.target}`;
    level.text = `-O${settings.optimize}`;
    target.show();
    level.show();
  }

  return vscode.Disposable.from(
    target,
    level,
    vscode.window.onDidChangeActiveTextEditor(update),
    server.onDidInform((method) => method !== "textDocument/didChange" && update()),
  );
}

export function selectTarget(): Promise<void> {
  return choose("target", "The machine to check and compile for", [
    { label: "ironarc", description: "The IronArc virtual machine", value: "ironarc" },
    { label: "spu", description: "The integer stack machine", value: "spu" },
    { label: "spu-double", description: "The floating-point stack machine, with a screen", value: "spu-double" },
  ]);
}

export function selectOptimization(): Promise<void> {
  return choose("optimize", "The optimisation level", [
    { label: "-O0", description: "Each statement as it is written", value: 0 },
    { label: "-O1", description: "Optimised", value: 1 },
  ]);
}

async function choose(setting: string, placeHolder: string, choices: Choice[]): Promise<void> {
  const choice = await vscode.window.showQuickPick([...choices, UNSET], { placeHolder });
  if (choice !== undefined) {
    const isGlobal = vscode.workspace.workspaceFolders === undefined;
    await vscode.workspace.getConfiguration("cix").update(setting, choice.value, isGlobal);
  }
}

function createItem(command: string, name: string, priority: number): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(command, vscode.StatusBarAlignment.Right, priority);
  item.name = item.tooltip = name;
  item.command = command;
  return item;
}
