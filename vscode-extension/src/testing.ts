/** The Test Explorer. The server lists the tests, `cix test` runs them, and the debug adapter debugs one. */

import { spawn } from "node:child_process";
import * as path from "node:path";
import { createInterface } from "node:readline";
import * as vscode from "vscode";
import { debug } from "./debugging";
import { messageOf } from "./messages";
import type { Covered, Place, TestEvent } from "./results";
import { saveSources } from "./runner";
import type { Server } from "./server";
import { compilerSettings, flagsOf } from "./settings";

const SOURCES = "**/*.cix";
const TYPING_PAUSE_MILLISECONDS = 300;

export class Tests implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("cix", "Cix");
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.FileCoverageDetail[]>();
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private readonly subscriptions: vscode.Disposable;

  constructor(private readonly server: Server) {
    const { controller } = this;
    const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
    controller.resolveHandler = controller.refreshHandler = () => this.findAll();
    controller.createRunProfile("Run", Run, (request, token) => this.run(request, token, []), true);
    controller.createRunProfile("Debug", Debug, (request) => this.debugFirst(request), true);
    const covering = controller.createRunProfile(
      "Coverage",
      Coverage,
      (request, token) => this.run(request, token, ["--coverage"]),
      true,
    );
    covering.loadDetailedCoverage = async (_, file) => this.details.get(file) ?? [];

    const watcher = vscode.workspace.createFileSystemWatcher(SOURCES);
    const follow = (document: vscode.TextDocument) => document.languageId === "cix" && this.findSoon(document.uri);
    this.subscriptions = vscode.Disposable.from(
      controller,
      watcher,
      watcher.onDidCreate((uri) => this.findSoon(uri)),
      watcher.onDidChange((uri) => this.findSoon(uri)),
      watcher.onDidDelete((uri) => this.findSoon(uri)),
      vscode.workspace.onDidOpenTextDocument(follow),
      vscode.workspace.onDidChangeTextDocument((event) => follow(event.document)),
    );
    vscode.workspace.textDocuments.forEach(follow);
  }

  dispose(): void {
    this.timers.forEach(clearTimeout);
    this.subscriptions.dispose();
  }

  private async findAll(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(SOURCES, "**/{node_modules,site-packages,.*}/**")) {
      await this.find(uri);
    }
  }

  private findSoon(uri: vscode.Uri): void {
    if (uri.scheme === "file") {
      clearTimeout(this.timers.get(uri.fsPath));
      const find = () => this.timers.delete(uri.fsPath) && this.find(uri);
      this.timers.set(uri.fsPath, setTimeout(find, TYPING_PAUSE_MILLISECONDS));
    }
  }

  /** While the server is not running, the list stays as it is. */
  private async find(uri: vscode.Uri): Promise<void> {
    const found = await this.server.tests(uri).catch(() => undefined);
    const { controller } = this;
    if (found?.tests.length === 0) {
      controller.items.delete(uri.fsPath);
    } else if (found) {
      const file =
        controller.items.get(uri.fsPath) ??
        controller.createTestItem(uri.fsPath, vscode.workspace.asRelativePath(uri), uri);
      controller.items.add(file);
      file.children.replace(
        found.tests.map(({ name, range: { start, end } }) => {
          const id = `${uri.fsPath}::${name}`;
          const test = file.children.get(id) ?? controller.createTestItem(id, name, uri);
          test.range = new vscode.Range(start.line, start.character, end.line, end.character);
          return test;
        }),
      );
    }
  }

  private async chosen({ include, exclude = [] }: vscode.TestRunRequest): Promise<vscode.TestItem[]> {
    if (include === undefined) {
      await this.findAll();
    }
    const items = (include ?? itemsOf(this.controller.items)).filter((item) => !exclude.includes(item));
    return items.flatMap((item) => (item.parent ? item : itemsOf(item.children))).filter((t) => !exclude.includes(t));
  }

  private async debugFirst(request: vscode.TestRunRequest): Promise<void> {
    const [test] = await this.chosen(request);
    if (test?.uri) {
      await debug(test.uri, test.label);
    }
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken, flags: string[]): Promise<void> {
    const run = this.controller.createTestRun(request);
    const waiting = new Map((await this.chosen(request)).map((test) => [test.id, test]));
    const reasons: vscode.TestMessage[] = [];
    try {
      await saveSources();
      for (const test of waiting.values()) {
        run.started(test);
      }
      const isAll = request.include === undefined && !request.exclude?.length;
      const items = isAll ? itemsOf(this.controller.items) : [...waiting.values()];
      for await (const event of this.events(items, flags, token)) {
        if (event.kind === "test") {
          const test = waiting.get(`${event.path}::${event.name}`) ?? soleMatch(waiting, event.name, event.path);
          waiting.delete(test?.id ?? "");
          report(run, test, event);
        } else if (event.kind === "error") {
          reasons.push(messageAt(event.message, event));
        } else {
          run.addCoverage(this.coverageOf(event));
        }
      }
    } catch (error) {
      reasons.push(new vscode.TestMessage(messageOf(error)));
    }
    for (const test of waiting.values()) {
      if (token.isCancellationRequested || reasons.length === 0) {
        run.skipped(test);
      } else {
        run.errored(test, reasons);
      }
    }
    run.end();
  }

  /** Tests the items, those together whose programs have the same settings. */
  private async *events(items: vscode.TestItem[], flags: string[], token: vscode.CancellationToken) {
    const commands = new Map<string, string[]>();
    const byFile = new Map<string, string[]>();
    for (const { id, uri = vscode.Uri.file(id) } of items) {
      // The editor's level is for reading assembly.
      const own =
        byFile.get(uri.path) ?? flagsOf({ ...(await compilerSettings(this.server, uri)), optimize: undefined });
      byFile.set(uri.path, own);
      const words = commands.get(own.join()) ?? [...own, ...flags];
      commands.set(own.join(), words);
      words.push(id);
    }
    for (const words of commands.values()) {
      yield* token.isCancellationRequested ? [] : this.eventsOf(words, token);
    }
  }

  /** Runs `cix test`, and gives each thing that it reports. Throws what it says on standard error. */
  private async *eventsOf(words: string[], token: vscode.CancellationToken): AsyncGenerator<TestEvent> {
    const { command, args } = await this.server.compiler();
    const cwd = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
    const child = spawn(command, [...args, "test", "--format=json", ...words], { cwd, windowsHide: true });
    const cancelling = token.onCancellationRequested(() => child.kill());
    let complaint = "";
    child.stderr.on("data", (text) => (complaint += text));
    child.on("error", (error) => (complaint += error.message));
    const closed = new Promise((resolve) => child.on("close", resolve));
    for await (const line of createInterface(child.stdout)) {
      yield JSON.parse(line);
    }
    await closed;
    cancelling.dispose();
    if (complaint) {
      throw new Error(complaint);
    }
  }

  private coverageOf({ path, lines }: Covered): vscode.FileCoverage {
    const details = lines.map(({ line, count, branches }) => {
      const ways = branches.map((taken) => new vscode.BranchCoverage(taken));
      return new vscode.StatementCoverage(count, new vscode.Position(line - 1, 0), ways);
    });
    const file = vscode.FileCoverage.fromDetails(vscode.Uri.file(path), details);
    this.details.set(file, details);
    return file;
  }
}

function itemsOf(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}

/** The compiler follows links, so it may know a test's file by another folder than the editor does. */
function soleMatch(tests: Map<string, vscode.TestItem>, name: string, file: string): vscode.TestItem | undefined {
  const matches = [...tests.values()].filter((test) => path.basename(test.id) === `${path.basename(file)}::${name}`);
  return matches.length === 1 ? matches[0] : undefined;
}

function report(run: vscode.TestRun, test: vscode.TestItem | undefined, result: TestEvent & { kind: "test" }): void {
  const { failure, output, warnings, seconds } = result;
  const said = [output, ...warnings.map((warning) => `warning: ${warning.message}\n`)].join("");
  if (test && said) {
    run.appendOutput(said.replaceAll("\n", "\r\n"), undefined, test);
  }
  if (test && failure) {
    const message = messageAt(failure.message, failure);
    if (result.expected !== null) {
      message.expectedOutput = result.expected;
      message.actualOutput = output;
    }
    run.failed(test, message, seconds * 1000);
  } else if (test) {
    run.passed(test, seconds * 1000);
  }
}

function messageAt(text: string, { path, line, column }: Place): vscode.TestMessage {
  const message = new vscode.TestMessage(text);
  message.location = new vscode.Location(vscode.Uri.file(path), new vscode.Position(line - 1, column - 1));
  return message;
}
