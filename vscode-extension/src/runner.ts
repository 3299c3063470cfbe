import * as vscode from "vscode";
import { LANGUAGES } from "./client";
import type { Heat } from "./heat";
import { nameOf } from "./messages";
import type { Screen } from "./screen";
import type { Server } from "./server";
import { compilerSettings, flagsOf } from "./settings";
import { buildTaskOf, compilerExecution, workingFolder } from "./tasks";

const RUN = "cix-run";
/** VS Code sends no event for a task that it declines to start. */
const LAUNCH_MILLISECONDS = 10_000;

type Verb = "run" | "profile";

/** Runs one program at a time, in a terminal, so that it can read what the user types. */
export class Runner implements vscode.Disposable {
  /** The folder of the last run. */
  folder: string | undefined;
  private isStarting = false;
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

  /** A second request while the first is still on its way, as from a double click, is the same run. */
  async run(file: vscode.Uri, verb: Verb = "run"): Promise<void> {
    if (!this.isStarting) {
      this.isStarting = true;
      await this.start(file, verb).finally(() => (this.isStarting = false));
    }
  }

  /** VS Code lists build tasks only where a folder is open. */
  async build(file: vscode.Uri): Promise<void> {
    await vscode.tasks.executeTask(await buildTaskOf(this.server, await this.savedProgram(file)));
  }

  private async start(file: vscode.Uri, verb: Verb): Promise<void> {
    const source = await this.savedProgram(file);
    const settings = await compilerSettings(this.server, source);
    await Promise.all(vscode.tasks.taskExecutions.filter(isRun).map(terminate));

    this.folder = workingFolder(source);
    const words = [verb, source.fsPath, ...flagsOf(settings)];
    if (verb === "profile") {
      words.push("--format=json", "-o", this.heat.expect(this.folder));
    } else if (settings.target === "spu-double") {
      words.push(`--screen=${this.screen.watch(nameOf(source))}`);
    }
    const execution = await compilerExecution(this.server, words, this.folder);
    const scope = vscode.workspace.getWorkspaceFolder(source) ?? vscode.TaskScope.Workspace;
    const task = new vscode.Task({ type: RUN }, scope, `${verb} ${nameOf(source)}`, "cix", execution, []);
    task.presentationOptions = { focus: true, clear: true, echo: false };
    await launch(task);
  }

  /** An included file stands for its program. */
  private async savedProgram(file: vscode.Uri): Promise<vscode.Uri> {
    if (file.scheme !== "file") {
      throw new Error("save the program to a file first");
    }
    const source = await this.server.program(file);
    if (source.fsPath.includes("${")) {
      throw new Error("VS Code would read the `${` in this file's path as a variable; rename it");
    }
    await saveSources();
    return source;
  }
}

/** Resolves once the task has a process, and so can be ended; or else once it is clear that it will have none. */
async function launch(task: vscode.Task): Promise<void> {
  const subscriptions: vscode.Disposable[] = [];
  const launched = new Promise<void>((resolve) => {
    const settle = (event: { execution: vscode.TaskExecution }) => isRun(event.execution) && resolve();
    const timer = setTimeout(resolve, LAUNCH_MILLISECONDS);
    subscriptions.push(vscode.tasks.onDidStartTaskProcess(settle), vscode.tasks.onDidEndTask(settle));
    subscriptions.push(new vscode.Disposable(() => clearTimeout(timer)));
  });
  try {
    await Promise.race([launched, vscode.tasks.executeTask(task).then(() => launched)]);
  } finally {
    vscode.Disposable.from(...subscriptions).dispose();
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
