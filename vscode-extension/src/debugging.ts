/** Starts the debug adapter, and adds what its protocol lacks: Go to Last Write, the screen and the assembly. */

import * as path from "node:path";
import * as vscode from "vscode";
import { LANGUAGES } from "./client";
import { nameOf } from "./messages";
import { saveSources } from "./runner";
import type { Screen } from "./screen";
import type { Server } from "./server";
import { compilerSettings } from "./settings";
import { workingFolder } from "./tasks";
import { sourceBehind, type Views } from "./views";

const TYPE = "cix";
/** In a terminal, the program can read what the user types. */
const CURRENT_FILE = {
  type: TYPE,
  request: "launch",
  name: "Debug Cix",
  console: "integratedTerminal",
  internalConsoleOptions: "neverOpen",
};

/** What the context menu of the Variables view gives a command. */
export interface ChosenVariable {
  container: { variablesReference?: number };
  variable: { name: string };
}

export function provideDebugging(server: Server, views: Views, screen: Screen): vscode.Disposable {
  return vscode.Disposable.from(
    vscode.debug.registerDebugConfigurationProvider(TYPE, {
      provideDebugConfigurations: () => [{ ...CURRENT_FILE, program: `\${file}` }],
      // Without a launch.json, F5 gives an empty configuration.
      resolveDebugConfiguration: (_, given) => (given.type ? given : { ...CURRENT_FILE, ...given }),
      resolveDebugConfigurationWithSubstitutedVariables: (folder, given) => complete(server, folder, given),
    }),
    vscode.debug.registerDebugAdapterDescriptorFactory(TYPE, {
      async createDebugAdapterDescriptor(session) {
        const { command, args } = await server.adapter();
        const cwd =
          session.workspaceFolder?.uri.fsPath ?? workingFolder(vscode.Uri.file(session.configuration.program));
        return new vscode.DebugAdapterExecutable(command, [...args, "--stdio"], { cwd });
      },
    }),
    vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
      if (session.type === TYPE && event === "cix/screen") {
        screen.showMoment(nameOf(vscode.Uri.file(session.configuration.program)), body.path);
      }
    }),
    vscode.debug.onDidChangeActiveStackItem(() => views.followDebugger(selectedFrame())),
    vscode.debug.onDidTerminateDebugSession(() => views.followDebugger(undefined)),
  );
}

export async function debug(source: vscode.Uri, test?: string): Promise<void> {
  // As a URI, the path holds no `${`, which VS Code would read as a variable.
  const configuration = { ...CURRENT_FILE, program: source.toString(), test };
  await vscode.debug.startDebugging(vscode.workspace.getWorkspaceFolder(source), configuration);
}

/** Runs backwards to the last write of a row of the Variables view, or else of the selection or the cursor's word. */
export async function goToLastWrite(chosen: ChosenVariable | undefined): Promise<void> {
  const frame = selectedFrame();
  if (frame === undefined) {
    throw new Error("stop the program in the debugger first");
  }
  const name = chosen?.variable.name ?? selectedText();
  const variablesReference = chosen?.container.variablesReference;
  await frame.session.customRequest("cix/lastWrite", { name, variablesReference, frameId: frame.frameId });
}

export async function restartWithSameInput(): Promise<void> {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== TYPE) {
    throw new Error("start the debugger first");
  }
  await saveSources();
  await session.customRequest("evaluate", { expression: ":replay", context: "repl" });
}

/** Finds the program behind the file, and adds the editor's settings, so that it is built as the server checks it. */
async function complete(server: Server, folder: vscode.WorkspaceFolder | undefined, given: vscode.DebugConfiguration) {
  const source = given.program ? uriOf(given.program, folder) : currentSource();
  if (source.scheme !== "file") {
    throw new Error("Cix: save the program to a file first");
  }
  await saveSources();
  const program = await server.program(source);
  // The editor's level is for reading assembly. Optimised code is debugged only where the launch asks for it.
  return { ...(await compilerSettings(server, program)), optimize: undefined, ...given, program: program.fsPath };
}

function uriOf(program: string, folder: vscode.WorkspaceFolder | undefined): vscode.Uri {
  const isUri = /^(file|untitled):/.test(program);
  return isUri ? vscode.Uri.parse(program) : vscode.Uri.file(path.resolve(folder?.uri.fsPath ?? "", program));
}

function currentSource(): vscode.Uri {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || ![...LANGUAGES, "cix-stage"].includes(document.languageId)) {
    throw new Error("Cix: open a Cix file first");
  }
  return sourceBehind(document.uri);
}

function selectedFrame(): vscode.DebugStackFrame | undefined {
  const item = vscode.debug.activeStackItem;
  return item instanceof vscode.DebugStackFrame && item.session.type === TYPE ? item : undefined;
}

function selectedText(): string {
  const editor = vscode.window.activeTextEditor;
  const range = editor?.selection.isEmpty
    ? editor.document.getWordRangeAtPosition(editor.selection.active)
    : editor?.selection;
  if (!editor || !range) {
    throw new Error("select a variable or an expression first");
  }
  return editor.document.getText(range);
}
