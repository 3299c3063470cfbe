import * as vscode from "vscode";
import { describeProblem, messageOf } from "./messages";
import type { Debugged, Emitted } from "./results";
import type { Server } from "./server";
import { languageOf } from "./stages";

/** One stage of a source file, as the server last gave it. Lines count from 0. */
export class View {
  text = "";
  target = "";
  language = "cix-stage";
  /** Why the text is not that of the source as it stands, if it is not. */
  problem: string | undefined;
  /** The source line behind each line of the text, and the reverse. */
  readonly origins = new Map<number, number>();
  readonly products = new Map<number, number[]>();

  functionOnly = false;
  /** The source's cursor, which chooses the function. */
  cursor = new vscode.Position(0, 0);

  /** While the debugger is stopped, the line of the instruction that it stands at. */
  currentLine: number | undefined;

  private isWaiting = false;
  private isOutdated = false;

  constructor(
    readonly uri: vscode.Uri,
    public source: vscode.Uri,
    private readonly stage: string,
    private readonly server: Server,
    private readonly debugged: () => Promise<Debugged | undefined>,
    private readonly onDidChange: (view: View) => void,
  ) {}

  /** Shows another file from now on. The old one's text must not pass for an earlier text of the new. */
  moveTo(source: vscode.Uri, cursor: vscode.Position): void {
    this.source = source;
    this.cursor = cursor;
    this.text = "";
    this.link([]);
  }

  /** One request at a time: edits made meanwhile are covered by a single further request. */
  async refresh(): Promise<void> {
    this.isOutdated = true;
    if (this.isWaiting) {
      return;
    }
    this.isWaiting = true;
    while (this.isOutdated) {
      this.isOutdated = false;
      const position = this.functionOnly ? { line: this.cursor.line, character: this.cursor.character } : undefined;
      const { source } = this;
      try {
        const debugged = this.stage === "asm" ? await this.debugged() : undefined;
        const running = debugged?.sourceMap.some((entry) => this.isSource(entry.uri)) ? debugged : undefined;
        this.currentLine = running?.line;
        const emitted = running ?? (await this.server.emit(source, this.stage, position));
        if (source !== this.source) {
          continue;
        }
        this.receive(emitted);
      } catch (error) {
        this.problem = messageOf(error);
        this.link([]);
      }
      this.onDidChange(this);
    }
    this.isWaiting = false;
  }

  private receive({ target, text, sourceMap, errors }: Emitted): void {
    this.problem = text === null && errors[0] ? describeProblem(errors[0]) : undefined;
    // Between two functions there is nothing to show, so the last one stays.
    if (text !== null && (text !== "" || !this.functionOnly)) {
      this.text = text;
      this.target = target;
      this.language = languageOf(this.stage, target);
    }
    this.link(sourceMap);
  }

  /** The server spells a URI as the editor does. The debugger gives a path. */
  private isSource(name: string): boolean {
    return name === this.source.toString() || name === this.source.fsPath;
  }

  private link(sourceMap: Emitted["sourceMap"]): void {
    this.origins.clear();
    this.products.clear();
    for (const { line, range } of sourceMap.filter((entry) => this.isSource(entry.uri))) {
      const products = this.products.get(range.start.line) ?? [];
      products.push(line);
      this.products.set(range.start.line, products);
      this.origins.set(line, range.start.line);
    }
  }
}
