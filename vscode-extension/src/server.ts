import * as vscode from "vscode";
import { ExecuteCommandRequest, type MarkupContent, type Position } from "vscode-languageclient/node";
import { Client } from "./client";
import type { Installer } from "./installer";
import { findInstallation, type Installation, type Program } from "./locating";
import { messageOf } from "./messages";
import type { Overrides } from "./overrides";
import { afterRename } from "./renames";
import type { Choices, Emitted, Listed, Programs, Settings } from "./results";

/** A server that dies is started again, unless it has died this often within this time. */
const MOST_DEATHS = 3;
const DEATHS_MILLISECONDS = 180_000;

/** The language server's process: starting it, and the commands that it offers. */
export class Server implements vscode.Disposable {
  private readonly informed = new vscode.EventEmitter<string>();
  /** The server's answers may have changed. The event is the method of the notification that caused it, if one did. */
  readonly onDidInform = this.informed.event;
  /** Why there is no server, unless one is running or on its way. */
  trouble: "missing" | "stopped" | undefined;

  private readonly subscriptions: vscode.Disposable;
  private current: { client: Client; installation: Installation } | undefined;
  /** Starts and stops wait for one another. */
  private lastChange: Promise<void> = Promise.resolve();
  private deaths: number[] = [];

  constructor(
    private readonly log: vscode.LogOutputChannel,
    private readonly installer: Installer,
    readonly overrides: Overrides,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.informed,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("cix.server") && this.restart()),
      vscode.workspace.onDidRenameFiles((event) => this.moveOverrides(event)),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  restart(): Promise<void> {
    return this.change(() => this.start());
  }

  install(): Promise<void> {
    return this.change(async () => {
      await this.installer.install();
      await this.start();
    });
  }

  stop(): Promise<void> {
    return this.change(async () => {});
  }

  emit(source: vscode.Uri, format: string, position?: Position): Promise<Emitted> {
    return this.execute("cix.emit", source, { format, position });
  }

  /** What the editor's settings and `cix.toml` come to for this file. */
  settings(source: vscode.Uri): Promise<Settings> {
    return this.execute("cix.settings", source, {});
  }

  /** The file to run for this one, which may be included in it. */
  async program(source: vscode.Uri): Promise<vscode.Uri> {
    return vscode.Uri.parse((await this.execute<{ uri: string }>("cix.program", source, {})).uri);
  }

  tests(source: vscode.Uri): Promise<Listed> {
    return this.execute("cix.tests", source, {});
  }

  async adapter(): Promise<Program> {
    return (await this.started()).installation.adapter;
  }

  /** The programs that hold this file, and the one in which it is viewed. */
  programs(source: vscode.Uri): Promise<Programs> {
    return this.execute("cix.programs", source, {});
  }

  async setProgram(source: vscode.Uri, program: string): Promise<void> {
    await this.execute("cix.setProgram", source, { program });
    this.informed.fire("");
  }

  /** Lays these choices over all other settings, for one program. */
  async override(root: vscode.Uri, choices: Partial<Choices>): Promise<void> {
    await this.overrides.set(root, choices);
    await this.execute("cix.override", root, choices);
    this.informed.fire("");
  }

  async language(file: vscode.Uri): Promise<string> {
    return (await this.execute<{ language: string }>("cix.language", file, {})).language;
  }

  /** Help, in Markdown, for a place in assembly that is in no file. */
  async explainAssembly(target: string, text: string, position: Position): Promise<string | undefined> {
    const { client } = await this.started();
    const argument = { target, text, position };
    return (await send<{ contents: MarkupContent } | null>(client, "cix.explainAssembly", argument))?.contents.value;
  }

  async compiler(): Promise<Program> {
    return (await this.started()).installation.compiler;
  }

  private async execute<Result>(command: string, source: vscode.Uri, options: object): Promise<Result> {
    const { client } = await this.started();
    return send(client, command, { uri: client.code2ProtocolConverter.asUri(source), ...options });
  }

  private async started() {
    for (let awaited: Promise<void> | undefined; awaited !== this.lastChange; await awaited) {
      awaited = this.lastChange;
    }
    if (this.trouble === "missing") {
      throw new Error('the server is not installed. Run "Cix: Install Server".');
    }
    if (!this.current?.client.isRunning()) {
      throw new Error('the server is not running. Try "Cix: Restart Server".');
    }
    return this.current;
  }

  /** Stops the server, if it runs, and then takes the step. */
  private change(step: () => Promise<void>): Promise<void> {
    if (this.current) {
      this.current.client.isOutgoing = true;
    }
    this.lastChange = this.lastChange
      .then(async () => {
        await this.current?.client.dispose().catch((error) => this.log.warn(messageOf(error)));
        this.current = undefined;
        await step();
      })
      .catch((error) => {
        this.trouble ??= "stopped";
        void this.complain(error);
      })
      .then(() => {
        void vscode.commands.executeCommand("setContext", "cix.hasServer", this.trouble === undefined);
        this.informed.fire("");
      });
    return this.lastChange;
  }

  private async start(): Promise<void> {
    this.trouble = undefined;
    const installation = findInstallation() ?? (await this.ownCopy());
    if (installation === undefined) {
      this.trouble = "missing";
      void this.offerToInstall();
      return;
    }
    const { command, args } = installation.server;
    this.log.info(`Starting ${[command, ...args].join(" ")}`);
    let hasStarted = false;
    const client = new Client(installation.server, this.log, {
      informed: (method) => this.informed.fire(method),
      died: () => hasStarted && this.recover(),
    });
    this.current = { client, installation };
    await client.start().catch(() => {
      throw new Error(`${command} did not start as a server. The log has what it said.`);
    });
    hasStarted = true;
    for (const [uri, choices] of Object.entries(this.overrides.all())) {
      await send(client, "cix.override", { uri, ...choices });
    }
  }

  private recover(): void {
    this.deaths = [...this.deaths.filter((time) => Date.now() - time < DEATHS_MILLISECONDS), Date.now()];
    void this.change(async () => {
      if (this.deaths.length >= MOST_DEATHS) {
        this.deaths = [];
        throw new Error(`the server has died ${MOST_DEATHS} times in a few minutes, and stays stopped.`);
      }
      await this.start();
    });
  }

  private async moveOverrides(event: vscode.FileRenameEvent): Promise<void> {
    for (const root of this.overrides.roots()) {
      const moved = afterRename(root, event);
      if (moved) {
        const changes = [this.override(moved, this.overrides.of(root)), this.override(root, {})];
        await Promise.allSettled(changes); // A server that is not running is told when it starts.
      }
    }
  }

  private async ownCopy(): Promise<Installation | undefined> {
    if (!this.installer.wasAccepted) {
      return undefined;
    }
    if (this.installer.find() === undefined) {
      await this.installer.install();
    }
    this.installer.keepInUse();
    this.installer.compile().then(
      (isFaster) => (isFaster ? this.restart() : undefined),
      (error) => this.log.warn(messageOf(error)),
    );
    return this.installer.find();
  }

  private async offerToInstall(): Promise<void> {
    const question = "The Cix server was not found. Install the copy that comes with this extension?";
    const answer = await vscode.window.showWarningMessage(question, "Install", "Open Settings");
    if (answer === "Install") {
      await this.install();
    } else if (answer !== undefined) {
      await openSettings();
    }
  }

  private async complain(error: unknown): Promise<void> {
    this.log.error(messageOf(error));
    const answer = await vscode.window.showErrorMessage(`Cix: ${messageOf(error)}`, "Show Log", "Open Settings");
    if (answer === "Show Log") {
      this.log.show();
    } else if (answer !== undefined) {
      await openSettings();
    }
  }
}

function send<Result>(client: Client, command: string, argument: object): Promise<Result> {
  return client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [argument] });
}

function openSettings(): Thenable<unknown> {
  return vscode.commands.executeCommand("workbench.action.openSettings", "cix.server");
}
