import * as vscode from "vscode";
import { wrapNotice } from "./banner";
import type { Heat } from "./heat";
import { editorsOf, Painter, revealCurrent, revealLinked } from "./painter";
import { afterRename } from "./renames";
import type { Debugged } from "./results";
import type { Server } from "./server";
import { View } from "./view";

const SCHEME = "cix-stage";
const LAST_SOURCE = "viewedSource";
const LAST_PLACES = "viewedStages";

type Place = { stage: string; viewColumn: vscode.ViewColumn };

/** The file that the views show: the Cix file that the user was last in. */
let followed: vscode.Uri | undefined;

export function lastSource(): vscode.Uri | undefined {
  return followed;
}

/** The file that a view shows a stage of; any other URI as it is. */
export function sourceBehind(uri: vscode.Uri): vscode.Uri {
  return uri.scheme === SCHEME ? (followed ?? uri) : uri;
}

/** The read-only documents beside the source, one for each stage. A URI names only the stage, so it outlives a rename. */
export class Views implements vscode.TextDocumentContentProvider, vscode.HoverProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  readonly onDidChange = this.changed.event;

  private readonly views = new Map<string, View>();
  /** The keys of the views that have a tab. */
  private opened: string[] = [];
  private readonly painter = new Painter();
  private readonly subscriptions: vscode.Disposable;
  private debugged: () => Promise<Debugged | undefined> = async () => undefined;

  constructor(
    private readonly server: Server,
    private readonly heat: Heat,
    private readonly storage: vscode.Memento,
  ) {
    const last = storage.get<string>(LAST_SOURCE);
    followed = last === undefined ? undefined : vscode.Uri.parse(last);
    this.followEditors();
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      this.painter,
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, this),
      server.onDidInform(() => this.refreshVisible()),
      vscode.languages.registerHoverProvider(
        ["ironarc-asm", "spu-asm"].map((language) => ({ scheme: SCHEME, language })),
        this,
      ),
      vscode.window.onDidChangeVisibleTextEditors(() => {
        this.followEditors();
        this.refreshVisible();
      }),
      vscode.window.onDidChangeActiveTextEditor(() => this.followEditors()),
      vscode.workspace.onDidRenameFiles((event) => this.moveTo(followed && afterRename(followed, event))),
      vscode.window.onDidChangeTextEditorVisibleRanges(() => this.paint()),
      vscode.window.onDidChangeTextEditorSelection((event) => this.follow(event.textEditor)),
      vscode.workspace.onDidChangeTextDocument((event) => event.document.uri.scheme === SCHEME && this.follow()),
      vscode.window.tabGroups.onDidChangeTabs(() => this.noteTabs()),
    );
    void this.reopen();
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  provideTextDocumentContent(uri: vscode.Uri): string {
    const { text, problem } = this.viewAt(uri);
    // The banner needs lines to stand on.
    return text || "\n".repeat(wrapNotice(problem ?? "").length);
  }

  async provideHover(document: vscode.TextDocument, { line, character }: vscode.Position) {
    const { target, text } = this.viewAt(document.uri);
    const help = await this.server.explainAssembly(target, text, { line, character }).catch(() => undefined);
    return help === undefined ? undefined : new vscode.Hover(new vscode.MarkdownString(help));
  }

  /** With a position, shows only the function there. */
  async show(source: vscode.Uri, stage: string, position?: vscode.Position): Promise<void> {
    this.moveTo(source);
    const view = this.viewAt(uriOf(stage));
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
    const views = this.visible();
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

  /** Takes the source of the active editor; or, if the last one is out of sight, of any that is in sight. */
  private followEditors(): void {
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const candidates = [activeTextEditor, ...(followed ? editorsOf(followed) : []), ...visibleTextEditors];
    const isSource = ({ languageId, uri }: vscode.TextDocument) =>
      languageId === "cix" && ["file", "untitled"].includes(uri.scheme);
    this.moveTo(candidates.find((editor) => editor && isSource(editor.document))?.document.uri);
  }

  private moveTo(source: vscode.Uri | undefined): void {
    if (source === undefined || source.toString() === followed?.toString()) {
      return;
    }
    followed = source;
    void this.storage.update(LAST_SOURCE, source.toString());
    for (const view of this.views.values()) {
      view.moveTo(source, editorsOf(source)[0]?.selection.active ?? new vscode.Position(0, 0));
    }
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

  /** VS Code does not bring such documents back after a reload. */
  private async reopen(): Promise<void> {
    for (const { stage, viewColumn } of followed ? this.storage.get<Place[]>(LAST_PLACES, []) : []) {
      await vscode.window.showTextDocument(uriOf(stage), { viewColumn, preserveFocus: true, preview: false });
    }
  }

  /** Forgets the views that are closed, and remembers where those in sight are. */
  private noteTabs(): void {
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs);
    const open = tabs.flatMap(({ input, isActive, group }) =>
      input instanceof vscode.TabInputText && input.uri.scheme === SCHEME ? { uri: input.uri, isActive, group } : [],
    );
    const places = open.flatMap(({ uri, isActive, group: { viewColumn } }): Place[] =>
      isActive ? [{ stage: uri.fragment, viewColumn }] : [],
    );
    void this.storage.update(LAST_PLACES, places);
    for (const key of this.opened.filter((each) => !open.some(({ uri }) => uri.toString() === each))) {
      this.views.delete(key);
    }
    this.opened = open.map(({ uri }) => uri.toString());
  }
}

function uriOf(stage: string): vscode.Uri {
  return vscode.Uri.from({ scheme: SCHEME, path: `Cix · ${stage}`, fragment: stage });
}
