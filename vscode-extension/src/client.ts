/** The protocol's client, set up for the Cix server. */

import type * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  LanguageClient,
  RevealOutputChannelOn,
  type StaticFeature,
} from "vscode-languageclient/node";
import type { Program } from "./locating";

export const LANGUAGES = ["cix", "ironarc-asm", "spu-asm"];

interface Listener {
  /** The server has been sent this notification. */
  informed(method: string): void;
  died(): void;
}

/** It only logs its failures, and never restarts: its own messages hold stack traces, and `Server` does both. */
export class Client extends LanguageClient {
  /** Whether it is about to be stopped. The change of settings that replaces a server must not be sent to it. */
  isOutgoing = false;

  constructor({ command, args }: Program, log: vscode.LogOutputChannel, listener: Listener) {
    super(
      "cix",
      "Cix",
      { command, args: [...args, "--stdio"] },
      {
        documentSelector: [
          ...LANGUAGES.flatMap((language) => ["file", "untitled"].map((scheme) => ({ language, scheme }))),
          { scheme: "file", pattern: "**/cix.toml" },
        ],
        outputChannel: log,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        synchronize: { configurationSection: "cix" },
        initializationFailedHandler: () => false,
        errorHandler: {
          error: () => ({ action: ErrorAction.Continue }),
          closed: () => {
            listener.died();
            return { action: CloseAction.DoNotRestart, message: "The server has ended." };
          },
        },
        middleware: {
          workspace: {
            didChangeConfiguration: async (sections, send) => (this.isOutgoing ? undefined : send(sections)),
          },
          sendNotification: async (type, send, parameters) => {
            await send(type, parameters);
            const method = typeof type === "string" ? type : type.method;
            if (!method.startsWith("$/")) {
              listener.informed(method);
            }
          },
        },
      },
    );
    this.registerFeature(LENS_COMMANDS);
    this.registerFeature(PUSHED_SETTINGS);
  }

  override error(message: string, data?: unknown): void {
    super.error(message, data, false);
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
