import * as vscode from "vscode";
import {
  ExecuteCommandRequest,
  LanguageClient,
  type LanguageClientOptions,
  type Position,
  type StaticFeature,
} from "vscode-languageclient/node";
import type { Installer } from "./installer";
import { findInstallation, type Installation, type Program } from "./locating";
import { messageOf } from "./messages";
import type { Emitted, Listed, Programs, Settings } from "./results";

export const LANGUAGES = ["cix", "ironarc-asm", "spu-asm"];

/** The language server's process: starting it, and the commands that it offers. */
export class Server implements vscode.Disposable {
  private readonly informed = new vscode.EventEmitter<string>();
  /** The server has been told something that may change its answers. The event is the notification's method. */
  readonly onDidInform = this.informed.event;

  private readonly subscriptions: vscode.Disposable;
  private current: { client: LanguageClient; installation: Installation } | undefined;
  /** Starts and stops wait for one another. */
  private lastChange: Promise<void> = Promise.resolve();

  constructor(
    private readonly log: vscode.LogOutputChannel,
    private readonly installer: Installer,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.informed,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("cix.server") && this.restart()),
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
    this.informed.fire("workspace/executeCommand");
  }

  async compiler(): Promise<Program> {
    return (await this.started()).installation.compiler;
  }

  private async execute<Result>(command: string, source: vscode.Uri, options: object): Promise<Result> {
    const { client } = await this.started();
    const uri = client.code2ProtocolConverter.asUri(source);
    return client.sendRequest(ExecuteCommandRequest.type, { command, arguments: [{ uri, ...options }] });
  }

  private async started() {
    await this.lastChange;
    if (!this.current?.client.isRunning()) {
      throw new Error('the server is not running. Try "Cix: Restart Server".');
    }
    return this.current;
  }

  /** Stops the server, if it runs, and then takes the step. */
  private change(step: () => Promise<void>): Promise<void> {
    this.lastChange = this.lastChange
      .then(async () => {
        await this.current?.client.dispose().catch((error) => this.log.warn(messageOf(error)));
        this.current = undefined;
        await step();
      })
      .catch((error) => void this.complain(error));
    return this.lastChange;
  }

  private async start(): Promise<void> {
    const installation = findInstallation() ?? (await this.ownCopy());
    if (installation === undefined) {
      void this.offerToInstall();
      return;
    }
    const { command, args } = installation.server;
    this.log.info(`Starting ${[command, ...args].join(" ")}`);
    const client = new LanguageClient("cix", "Cix", { command, args: [...args, "--stdio"] }, this.clientOptions());
    client.registerFeature(LENS_COMMANDS);
    client.registerFeature(PUSHED_SETTINGS);
    this.current = { client, installation };
    // The client shows its own message if this fails.
    await client.start().catch((error) => this.log.error(messageOf(error)));
  }

  private async ownCopy(): Promise<Installation | undefined> {
    if (!this.installer.wasAccepted) {
      return undefined;
    }
    if (this.installer.find() === undefined) {
      await this.installer.install();
    }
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
    if (await vscode.window.showErrorMessage(`Cix: ${messageOf(error)}`, "Open Settings")) {
      await openSettings();
    }
  }

  private clientOptions(): LanguageClientOptions {
    return {
      documentSelector: [
        ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
        { scheme: "file", pattern: "**/cix.toml" },
      ],
      outputChannel: this.log,
      synchronize: { configurationSection: "cix" },
      middleware: {
        sendNotification: async (type, send, parameters) => {
          await send(type, parameters);
          const method = typeof type === "string" ? type : type.method;
          if (!method.startsWith("$/")) {
            this.informed.fire(method);
          }
        },
      },
    };
  }
}

/** Tells the server which commands its code lenses, actions and completions may use. */
const LENS_COMMANDS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    const commands = ["cix.showAssembly", "cix.runInTerminal", "cix.debug", "cix.renameAt"];
    commands.push("editor.action.triggerParameterHints", "editor.action.triggerSuggest");
    capabilities.experimental = { ...capabilities.experimental, commands };
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

/**
 * Settings reach the server in one way: pushed whole, at the start and at each change. The server keeps a layer for
 * each way, so a copy in the initialization options or in a pulled answer would outlast a setting's removal.
 */
const PUSHED_SETTINGS: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.workspace = {
      ...capabilities.workspace,
      configuration: false,
      didChangeConfiguration: { dynamicRegistration: false },
    };
  },
  initialize() {},
  getState: () => ({ kind: "static" }),
  clear() {},
};

function openSettings(): Thenable<unknown> {
  return vscode.commands.executeCommand("workbench.action.openSettings", "cix.server");
}
