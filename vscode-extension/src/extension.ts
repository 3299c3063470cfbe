import * as vscode from "vscode";
import { type ChosenVariable, debug, goToLastWrite, provideDebugging, restartWithSameInput } from "./debugging";
import { Heat } from "./heat";
import { Installer } from "./installer";
import { messageOf } from "./messages";
import { selectProgram } from "./programs";
import { Runner } from "./runner";
import { saveAssembly } from "./saving";
import { Screen } from "./screen";
import { Server } from "./server";
import { pickStage } from "./stages";
import { selectOptimization, selectTarget, showStatus } from "./status";
import { provideBuildTasks } from "./tasks";
import { Tests } from "./testing";
import { sourceBehind, Views } from "./views";

/** A menu names a file or a variable, a code lens names a place in a file, and the palette names nothing. */
type Subject = vscode.Uri | Place | ChosenVariable | undefined;
type Place = { uri: string; position?: { line: number; character: number } };

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Cix", { log: true });
  const server = new Server(log, new Installer(context, log));
  const heat = new Heat();
  const views = new Views(server, heat);
  const screen = new Screen();
  const runner = new Runner(server, screen, heat);
  context.subscriptions.push(log, server, views, screen, runner, showStatus(server), provideBuildTasks(server));
  context.subscriptions.push(provideDebugging(server, views, screen), heat, new Tests(server));

  // The client registers the server's own commands, so none of these may share a name with one.
  const commands: Record<string, (subject: Subject) => unknown> = {
    showAssembly: (subject) => views.show(sourceOf(subject), "asm", positionOf(subject)),
    showStage: async (subject) => {
      const source = sourceOf(subject);
      const stage = await pickStage();
      return stage && views.show(source, stage);
    },
    toggleFunctionOnly: (subject) => views.toggleFunctionOnly(sourceOf(subject)),
    saveAssembly: (subject) => saveAssembly(server, sourceOf(subject)),
    runInTerminal: (subject) => runner.run(sourceOf(subject)),
    profile: (subject) => runner.run(sourceOf(subject), "profile"),
    clearProfile: () => heat.clear(),
    debug: (subject) => debug(sourceOf(subject)),
    goToLastWrite: (subject) => goToLastWrite(subject && "variable" in subject ? subject : undefined),
    restartWithSameInput,
    renameAt: (subject) =>
      vscode.commands.executeCommand("editor.action.rename", [sourceOf(subject), positionOf(subject)]),
    selectProgram: (subject) => selectProgram(server, sourceOf(subject)),
    selectTarget,
    selectOptimization,
    restartServer: () => server.restart(),
    installServer: () => server.install(),
    showLog: () => log.show(),
  };
  for (const [name, command] of Object.entries(commands)) {
    const guarded = async (subject: Subject) => {
      try {
        await command(subject);
      } catch (error) {
        void vscode.window.showErrorMessage(`Cix: ${messageOf(error)}`);
      }
    };
    context.subscriptions.push(vscode.commands.registerCommand(`cix.${name}`, guarded));
  }
  running = server;
  void server.restart();
}

export function deactivate(): Promise<void> | undefined {
  return running?.stop();
}

function sourceOf(subject: Subject): vscode.Uri {
  const named = subject instanceof vscode.Uri ? subject : subject && "uri" in subject && vscode.Uri.parse(subject.uri);
  const uri = named || vscode.window.activeTextEditor?.document.uri;
  if (!uri) {
    throw new Error("open a Cix file first");
  }
  return sourceBehind(uri);
}

function positionOf(subject: Subject): vscode.Position | undefined {
  const position = subject && "position" in subject ? subject.position : undefined;
  return position && new vscode.Position(position.line, position.character);
}
