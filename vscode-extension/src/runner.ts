import * as path from "node:path";
import * as vscode from "vscode";
import type { Heat } from "./heat";
import { nameOf } from "./messages";
import type { Screen } from "./screen";
import { LANGUAGES, type Server } from "./server";
import { compilerExecution } from "./tasks";

const RUN = "cix-run";

/** Runs one program at a time, in a terminal, so that it can read what the user types. */
export class Runner implements vscode.Disposable {
  private readonly subscription = vscode.tasks.onDidEndTask((event) => {
    if (isRun(event.execution)) {
      this.screen.finish();
      this.heat.finish();
    }
  });

  constructor(
    private readonly server: Server,
    private readonly screen: Screen,
    private readonly heat: Heat,
  ) {}

  dispose(): void {
    this.subscription.dispose();
  }

  /** An included file stands for its program. */
  async run(file: vscode.Uri, verb: "run" | "profile" = "run"): Promise<void> {
    if (file.scheme !== "file") {
      throw new Error("save the program to a file first");
    }
    const source = await this.server.program(file);
    if (source.fsPath.includes("${")) {
      throw new Error("VS Code would read the `${` in this file's path as a variable; rename it");
    }
    await saveSources();
    const { target } = await this.server.settings(source);
    await Promise.all(vscode.tasks.taskExecutions.filter(isRun).map(terminate));

    const folder = vscode.workspace.getWorkspaceFolder(source);
    const cwd = folder?.uri.fsPath ?? path.dirname(source.fsPath);
    const words = [verb, source.fsPath, `--target=${target}`];
    if (verb === "profile") {
      words.push("--format=json", "-o", this.heat.expect(cwd));
    } else if (target === "spu-double") {
      words.push(`--screen=${this.screen.watch(nameOf(source))}`);
    }
    const execution = await compilerExecution(this.server, words, cwd);
    const scope = folder ?? vscode.TaskScope.Workspace;
    const task = new vscode.Task({ type: RUN }, scope, `${verb} ${nameOf(source)}`, "cix", execution, []);
    task.presentationOptions = { focus: true, clear: true, echo: false };
    await vscode.tasks.executeTask(task);
  }
}

function isRun(execution: vscode.TaskExecution): boolean {
  return execution.task.definition.type === RUN;
}

function terminate(execution: vscode.TaskExecution): Promise<void> {
  return new Promise((resolve) => {
    const subscription = vscode.tasks.onDidEndTask((event) => {
      if (isRun(event.execution)) {
        subscription.dispose();
        resolve();
      }
    });
    execution.terminate();
  });
}

/** The compiler reads the disk, and the program may include any of these. */
export async function saveSources(): Promise<void> {
  for (const document of vscode.workspace.textDocuments) {
    const needsSaving = document.isDirty && !document.isUntitled && LANGUAGES.includes(document.languageId);
    if (needsSaving && !(await document.save())) {
      throw new Error(`${nameOf(document.uri)} could not be saved`);
    }
  }
}
