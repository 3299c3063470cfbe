/** The status bar: the program's target and optimisation level, or what to do about a missing server. */

import * as vscode from "vscode";
import { LANGUAGES } from "./client";
import type { Choices } from "./results";
import type { Server } from "./server";
import { sourceBehind } from "./views";

interface Setting {
  key: keyof Choices;
  name: string;
  command: string;
  icon: string;
  options: { label: string; description: string; value: string | number }[];
}

export const TARGET: Setting = {
  key: "target",
  name: "target",
  command: "cix.selectTarget",
  icon: "$(chip) ",
  options: [
    { label: "ironarc", description: "The IronArc virtual machine", value: "ironarc" },
    { label: "spu", description: "The integer stack machine", value: "spu" },
    { label: "spu-double", description: "The floating-point stack machine, with a screen", value: "spu-double" },
  ],
};
export const LEVEL: Setting = {
  key: "optimize",
  name: "optimisation level",
  command: "cix.selectOptimization",
  icon: "",
  options: [
    { label: "-O0", description: "Each statement as it is written", value: 0 },
    { label: "-O1", description: "Optimised", value: 1 },
  ],
};
const TROUBLES = {
  missing: { text: "$(warning) Install Cix", command: "cix.installServer", tooltip: "The Cix server was not found." },
  stopped: { text: "$(warning) Restart Cix", command: "cix.restartServer", tooltip: "The Cix server is not running." },
};
/** Just before the editor's own items, which have 100.1 to 100.7. Nothing is likely to come between equals. */
const PRIORITY = 100.87;

export function showStatus(server: Server): vscode.Disposable {
  const items = [TARGET, LEVEL].map((setting) => ({ setting, item: createItem(setting.command, setting.name) }));
  const trouble = createItem("cix.server", "server");
  trouble.backgroundColor = new vscode.ThemeColor("statusBarItem.warningBackground");
  let latest = 0;

  async function update(): Promise<void> {
    const turn = ++latest;
    const document = vscode.window.activeTextEditor?.document;
    const source = document && sourceBehind(document.uri);
    const isCix = source && (document.languageId === "cix" || source !== document.uri);
    if (server.trouble && document && (isCix || LANGUAGES.includes(document.languageId))) {
      Object.assign(trouble, TROUBLES[server.trouble]).show();
    } else {
      trouble.hide();
    }
    const settings = isCix ? await server.settings(source).catch(() => undefined) : undefined;
    for (const { setting, item } of turn === latest ? items : []) {
      if (settings === undefined) {
        item.hide();
        continue;
      }
      const { key, name, icon, options, command } = setting;
      const [used, usual] = [settings, settings.project].map((of) => options.find((o) => o.value === of[key])?.label);
      const isPicked = server.overrides.of(vscode.Uri.parse(settings.root))[key] !== undefined;
      const cause = isPicked ? "Picked for this program" : `From the setting cix.${key}`;
      item.text = icon + (used === usual ? used : `${used} (overrides ${usual})`);
      item.tooltip = used === usual ? `Cix ${name}` : `Cix ${name}. ${cause}, in place of the project's ${usual}.`;
      item.command = command;
      item.show();
    }
  }

  return vscode.Disposable.from(
    ...items.map(({ item }) => item),
    trouble,
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidOpenTextDocument(update),
    server.onDidInform((method) => method !== "textDocument/didChange" && update()),
  );
}

export async function select(server: Server, source: vscode.Uri, { key, name, options }: Setting): Promise<void> {
  const isSet = ![null, ""].includes(vscode.workspace.getConfiguration("cix").get(key, null));
  const unset = { label: isSet ? `As in the setting cix.${key}` : "As in cix.toml", value: undefined };
  const choice = await vscode.window.showQuickPick([...options, unset], { placeHolder: `This program's ${name}` });
  if (choice === undefined) {
    return;
  }
  // The file may be viewed in one program, such as its tests', and run in another.
  const program = await server.program(source);
  const viewed = await Promise.all([source, program].map(async (file) => (await server.settings(file)).root));
  for (const root of [program, ...viewed.map((uri) => vscode.Uri.parse(uri))]) {
    await server.override(root, { ...server.overrides.of(root), [key]: choice.value });
  }
}

function createItem(id: string, name: string): vscode.StatusBarItem {
  const item = vscode.window.createStatusBarItem(id, vscode.StatusBarAlignment.Right, PRIORITY);
  item.name = `Cix ${name}`;
  return item;
}
