/** The editor's settings, for the compiler and the debugger, so that they build what the server checks. */

import * as path from "node:path";
import * as vscode from "vscode";
import type { Server } from "./server";

type CompilerSettings = Awaited<ReturnType<typeof compilerSettings>>;

/** A file's settings under the keys of `cix.toml`, with absolute paths. One that is left open is undefined. */
export async function compilerSettings(server: Server, source: vscode.Uri) {
  const settings = vscode.workspace.getConfiguration("cix");
  const resolve = (file: string) => path.resolve(vscode.workspace.workspaceFolders?.[0]?.uri.fsPath ?? "", file);
  const hardware = settings.get("hardware", "");
  // Where the server cannot read the file, the compiler will say why, and where.
  const chosen = await server.settings(source).catch(() => undefined);
  return {
    target: chosen?.target ?? (settings.get("target", "") || undefined),
    optimize: chosen?.optimize ?? settings.get<number | null>("optimize") ?? undefined,
    checked: /\.cix$/i.test(source.path) ? (settings.get<boolean | null>("checked") ?? undefined) : undefined,
    hardware: hardware ? resolve(hardware) : undefined,
    include: settings.get<string[]>("include", []).map(resolve),
    defines: { ...settings.get<Record<string, unknown>>("defines") },
    warnings: { ...settings.get<Record<string, string>>("warnings") },
  };
}

export function flagsOf({ target, optimize, checked, hardware, include, defines, warnings }: CompilerSettings) {
  return [
    ...(target ? [`--target=${target}`] : []),
    ...(optimize === undefined ? [] : [`-O${Number(optimize)}`]),
    ...(checked === undefined ? [] : [checked ? "--checked" : "--unchecked"]),
    ...(hardware ? [`--hardware=${hardware}`] : []),
    ...include.map((folder) => `-I${folder}`),
    ...Object.entries(defines).flatMap(([name, value]) =>
      value === false ? [] : `-D${name}=${value === true ? 1 : value}`,
    ),
    ...Object.entries(warnings).map(([code, level]) => `-W${code}=${level}`),
  ];
}
