import * as vscode from "vscode";
import { Installer } from "./installer";
import { messageOf } from "./messages";
import { Runner } from "./runner";
import { saveAssembly } from "./saving";
import { Server } from "./server";
import { pickStage } from "./stages";
import { selectOptimization, selectTarget, showStatus } from "./status";
import { provideBuildTasks } from "./tasks";
import { sourceBehind, Views } from "./views";

/** A menu names a file, a code lens names a place in one, and the palette names nothing. */
type Subject = vscode.Uri | { uri: string; position?: { line: number; character: number } } | undefined;

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Cix", { log: true });
  const server = new Server(log, new Installer(context, log));
  const views = new Views(server);
  const runner = new Runner(server);
  context.subscriptions.push(log, server, views, runner, showStatus(server), provideBuildTasks(server));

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
  const named = subject instanceof vscode.Uri ? subject : subject?.uri && vscode.Uri.parse(subject.uri);
  const uri = named || vscode.window.activeTextEditor?.document.uri;
  if (!uri) {
    throw new Error("open a Cix file first");
  }
  return sourceBehind(uri);
}

function positionOf(subject: Subject): vscode.Position | undefined {
  const position = subject instanceof vscode.Uri ? undefined : subject?.position;
  return position && new vscode.Position(position.line, position.character);
}
