import * as vscode from "vscode";
import type { Heat } from "./heat";
import { nameOf } from "./messages";
import { editorsOf, Painter, revealCurrent, revealLinked } from "./painter";
import type { Debugged } from "./results";
import type { Server } from "./server";
import { View } from "./view";

const SCHEME = "cix-stage";

/** The file that a view shows a stage of; any other URI as it is. */
export function sourceBehind(uri: vscode.Uri): vscode.Uri {
  return uri.scheme === SCHEME ? vscode.Uri.parse(uri.query) : uri;
}

/** The read-only documents beside the source. A view's URI says all that it shows, so it survives a reload. */
export class Views implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  private readonly views = new Map<string, View>();
  private readonly painter = new Painter();
  private readonly subscriptions: vscode.Disposable;
  private debugged: () => Promise<Debugged | undefined> = async () => undefined;

  constructor(
    private readonly server: Server,
    private readonly heat: Heat,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      this.painter,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      server.onDidInform(() => this.refreshVisible()),
      vscode.window.onDidChangeVisibleTextEditors(() => this.refreshVisible()),
      vscode.window.onDidChangeTextEditorVisibleRanges(() => this.paint()),
      vscode.window.onDidChangeTextEditorSelection((event) => this.follow(event.textEditor)),
      vscode.workspace.onDidChangeTextDocument((event) => event.document.uri.scheme === SCHEME && this.follow()),
      vscode.window.tabGroups.onDidChangeTabs((event) => event.closed.length > 0 && this.forgetClosed()),
    );
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    return this.viewAt(uri).text;
  }

  /** With a position, shows only the function there. */
  async show(source: vscode.Uri, stage: string, position?: vscode.Position): Promise<void> {
    const title = `${nameOf(source)} · ${stage}`;
    const view = this.viewAt(
      vscode.Uri.from({ scheme: SCHEME, path: title, query: source.toString(), fragment: stage }),
    );
    const [editor] = editorsOf(source);
    if (editor && position) {
      editor.selection = new vscode.Selection(position, position);
    }
    view.cursor = position ?? editor?.selection.active ?? view.cursor;
    view.functionOnly = position !== undefined;
    await view.refresh();
    const viewColumn = editorsOf(view.uri)[0]?.viewColumn ?? vscode.ViewColumn.Beside;
    await vscode.window.showTextDocument(view.uri, { viewColumn, preserveFocus: true, preview: false });
  }

  async toggleFunctionOnly(source: vscode.Uri): Promise<void> {
    const views = this.visible().filter((view) => view.source.toString() === source.toString());
    if (views.length === 0) {
      return this.show(source, "asm", editorsOf(source)[0]?.selection.active);
    }
    for (const view of views) {
      view.functionOnly = !view.functionOnly;
      await view.refresh();
    }
  }

  /** While a frame is selected, the assembly views show the code that is being debugged, at the frame's instruction. */
  followDebugger(frame: vscode.DebugStackFrame | undefined): void {
    let answer: Thenable<Debugged> | undefined;
    this.debugged = async () => {
      answer ??= frame?.session.customRequest("cix/assembly", { frameId: frame.frameId });
      // The program may have moved on, and then another frame is about to be selected.
      return answer?.then(undefined, () => undefined);
    };
    this.refreshVisible();
  }

  private viewAt(uri: vscode.Uri): View {
    const view =
      this.views.get(uri.toString()) ??
      new View(
        uri,
        sourceBehind(uri),
        uri.fragment,
        this.server,
        () => this.debugged(),
        (changed) => this.present(changed),
      );
    this.views.set(uri.toString(), view);
    return view;
  }

  private visible(): View[] {
    const uris = vscode.window.visibleTextEditors.map((editor) => editor.document.uri);
    return [...new Set(uris.filter((uri) => uri.scheme === SCHEME).map((uri) => this.viewAt(uri)))];
  }

  private refreshVisible(): void {
    for (const view of this.visible()) {
      void view.refresh();
    }
    this.paint();
  }

  private present(view: View): void {
    const document = editorsOf(view.uri)[0]?.document;
    if (document && document.languageId !== view.language) {
      void vscode.languages.setTextDocumentLanguage(document, view.language);
    }
    this.changed.fire(view.uri);
    this.follow();
  }

  /** Keeps the other side in step with the cursor of the editor that the user is in. */
  private follow(editor = vscode.window.activeTextEditor): void {
    if (editor && editor === vscode.window.activeTextEditor) {
      for (const view of this.visible()) {
        const cursor = editor.selection.active;
        if (editorsOf(view.source).includes(editor) && !cursor.isEqual(view.cursor)) {
          view.cursor = cursor;
          if (view.functionOnly) {
            void view.refresh();
          }
        }
        if (view.currentLine === undefined || editorsOf(view.uri).includes(editor)) {
          revealLinked(view, editor);
        }
      }
    }
    for (const view of this.visible().filter((each) => !editor || !editorsOf(each.uri).includes(editor))) {
      revealCurrent(view);
    }
    this.paint();
  }

  private paint(): void {
    this.painter.paint(this.visible());
    this.heat.paint(this.visible());
  }

  private forgetClosed(): void {
    const inputs = vscode.window.tabGroups.all.flatMap((group) => group.tabs.map((tab) => tab.input));
    const open = inputs.flatMap((input) => (input instanceof vscode.TabInputText ? input.uri.toString() : []));
    for (const key of [...this.views.keys()].filter((each) => !open.includes(each))) {
      this.views.delete(key);
    }
  }
}
