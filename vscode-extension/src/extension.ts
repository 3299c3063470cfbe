import * as vscode from "vscode";
import { claimAssembly } from "./claiming";
import { type ChosenVariable, debug, goToLastWrite, provideDebugging, restartWithSameInput } from "./debugging";
import { Heat } from "./heat";
import { outdentWhileTyping } from "./indenting";
import { Installer } from "./installer";
import { provideLinks } from "./links";
import { messageOf } from "./messages";
import { Overrides } from "./overrides";
import { selectProgram } from "./programs";
import { newProject } from "./projects";
import { Runner } from "./runner";
import { saveAssembly } from "./saving";
import { Screen } from "./screen";
import { Server } from "./server";
import { pickStage } from "./stages";
import { LEVEL, select, showStatus, TARGET } from "./status";
import { provideBuildTasks } from "./tasks";
import { Tests } from "./testing";
import { lastSource, sourceBehind, Views } from "./views";

/** A menu names a file or a variable, a code lens names a place in a file, and the palette names nothing. */
type Subject = vscode.Uri | Place | ChosenVariable | undefined;
type Place = { uri: string; position?: { line: number; character: number } };

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("Cix", { log: true });
  const installer = new Installer(context, log);
  const server = new Server(log, installer, new Overrides(context.workspaceState));
  const heat = new Heat();
  const views = new Views(server, heat, context.workspaceState);
  const screen = new Screen();
  const runner = new Runner(server, screen, heat);
  context.subscriptions.push(log, server, views, screen, runner, showStatus(server), provideBuildTasks(server));
  context.subscriptions.push(provideDebugging(server, views, screen), heat, new Tests(server), installer);
  context.subscriptions.push(
    claimAssembly(server),
    outdentWhileTyping(),
    provideLinks(() => runner.folder),
  );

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
    build: (subject) => runner.build(sourceOf(subject)),
    profile: (subject) => runner.run(sourceOf(subject), "profile"),
    clearProfile: () => heat.clear(),
    debug: (subject) => debug(sourceOf(subject)),
    goToLastWrite: (subject) => goToLastWrite(subject && "variable" in subject ? subject : undefined),
    restartWithSameInput,
    renameAt: (subject) =>
      vscode.commands.executeCommand("editor.action.rename", [sourceOf(subject), positionOf(subject)]),
    selectProgram: (subject) => selectProgram(server, sourceOf(subject)),
    selectTarget: (subject) => select(server, sourceOf(subject), TARGET),
    selectOptimization: (subject) => select(server, sourceOf(subject), LEVEL),
    newProject: () => newProject(server),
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
  // The walkthrough is no text editor, and its buttons mean the file that the user was last in.
  const uri = named || (vscode.window.activeTextEditor?.document.uri ?? lastSource());
  if (!uri) {
    throw new Error("open a Cix file first");
  }
  return sourceBehind(uri);
}

function positionOf(subject: Subject): vscode.Position | undefined {
  const position = subject && "position" in subject ? subject.position : undefined;
  return position && new vscode.Position(position.line, position.character);
}
