import * as path from "node:path";
import * as vscode from "vscode";

/** The editor's settings under the keys of `cix.toml`, with absolute paths. One that is left open is undefined. */
export function compilerSettings() {
  const settings = vscode.workspace.getConfiguration("cix");
  const resolve = (file: string) => path.resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", file);
  const hardware = settings.get("hardware", "");
  return {
    target: settings.get("target", "") || undefined,
    optimize: settings.get<number | null>("optimize") ?? undefined,
    checked: settings.get<boolean | null>("checked") ?? undefined,
    hardware: hardware ? resolve(hardware) : undefined,
    include: settings.get<string[]>("include", []).map(resolve),
    defines: { ...settings.get<Record<string, unknown>>("defines") },
    warnings: { ...settings.get<Record<string, string>>("warnings") },
  };
}
