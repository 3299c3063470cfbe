/** How a view and its source show which of their lines belong together. */

import * as vscode from "vscode";
import { wrapNotice } from "./banner";
import type { View } from "./view";

const TINTS = ["#4fb3ff", "#ffa94d", "#5fd6a4", "#ff7f96", "#b18cff", "#b5d94c", "#f07be0"];
/** Lines this far out of sight are tinted too, so that scrolling shows no gaps. */
const MARGIN = 60;

type Style = vscode.TextEditorDecorationType;

export function editorsOf(uri: vscode.Uri): vscode.TextEditor[] {
  return vscode.window.visibleTextEditors.filter((editor) => editor.document.uri.toString() === uri.toString());
}

/** Scrolls the other side of the view to what the editor's cursor is linked with, unless that is in sight. */
export function revealLinked(view: View, editor: vscode.TextEditor): void {
  const origin = originAtCursor(view, editor);
  if (origin === undefined) {
    return;
  }
  const isInView = editorsOf(view.uri).includes(editor);
  const lines = isInView ? [origin] : (view.products.get(origin) ?? []);
  for (const other of editorsOf(isInView ? view.source : view.uri)) {
    const isInSight = (line: number) => other.visibleRanges.some((range) => range.contains(lineRange(line)));
    if (lines[0] !== undefined && !lines.some(isInSight)) {
      other.revealRange(lineRange(lines[0]), vscode.TextEditorRevealType.InCenter);
    }
  }
}

/** Scrolls the view to the debugger's instruction, unless that is in sight. */
export function revealCurrent(view: View): void {
  for (const editor of editorsOf(view.uri)) {
    if (view.currentLine !== undefined) {
      editor.revealRange(lineRange(view.currentLine), vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }
}

export class Painter implements vscode.Disposable {
  private readonly tints = TINTS.map((color) => style({ isWholeLine: true, backgroundColor: `${color}1c` }));
  private readonly highlights = TINTS.map((color) =>
    style({
      isWholeLine: true,
      backgroundColor: `${color}40`,
      borderColor: color,
      borderStyle: "solid",
      borderWidth: "0 0 0 3px",
      overviewRulerColor: color,
    }),
  );
  private readonly current = style({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("editor.stackFrameHighlightBackground"),
    after: {
      contentText: "◀ here",
      color: new vscode.ThemeColor("debugIcon.breakpointCurrentStackframeForeground"),
      margin: "0 0 0 2em",
    },
  });
  private readonly faded = style({ opacity: "0.5" });
  private readonly notice = style({
    before: {
      color: new vscode.ThemeColor("statusBarItem.warningForeground"),
      backgroundColor: new vscode.ThemeColor("statusBarItem.warningBackground"),
      margin: "0 1em 0 0",
      height: "100%",
    },
  });
  private readonly styles = [...this.tints, ...this.highlights, this.current, this.faded, this.notice];
  private painted = new Set<vscode.TextEditor>();

  dispose(): void {
    vscode.Disposable.from(...this.styles).dispose();
  }

  paint(views: View[]): void {
    const before = this.painted;
    this.painted = new Set();
    for (const view of views) {
      const origin = originAtCursor(view, vscode.window.activeTextEditor);
      for (const editor of editorsOf(view.uri)) {
        this.apply(
          editor,
          this.links(editor, origin, (line) => view.origins.get(line)),
          this.staleness(editor, view),
          view.currentLine === undefined ? [] : [{ style: this.current, range: lineEnd(editor, view.currentLine) }],
        );
      }
      // A source with several views follows the one that the cursor is in.
      for (const editor of editorsOf(view.source).filter((each) => origin !== undefined || !this.painted.has(each))) {
        this.apply(
          editor,
          this.links(editor, origin, (line) => (view.products.has(line) ? line : undefined)),
        );
      }
    }
    for (const editor of vscode.window.visibleTextEditors) {
      if (before.has(editor) && !this.painted.has(editor)) {
        this.apply(editor);
        this.painted.delete(editor);
      }
    }
  }

  private links(editor: vscode.TextEditor, chosen: number | undefined, originOf: (line: number) => number | undefined) {
    const isTinted = vscode.workspace.getConfiguration("cix").get("view.colors");
    const marks: Mark[] = [];
    for (const line of linesNearSight(editor)) {
      const origin = originOf(line);
      const styles = origin === chosen ? this.highlights : isTinted ? this.tints : [];
      const style = origin === undefined ? undefined : styles[origin % TINTS.length];
      if (style) {
        marks.push({ style, range: lineRange(line) });
      }
    }
    return marks;
  }

  private staleness(editor: vscode.TextEditor, view: View): Mark[] {
    if (view.problem === undefined) {
      return [];
    }
    const notice = `${view.text ? "Stale: " : ""}${view.problem}`;
    const top = editor.visibleRanges[0]?.start.line ?? 0;
    const hoverMessage = new vscode.MarkdownString().appendText(notice);
    const rows = wrapNotice(notice, editor.document.lineCount - top).map((contentText, row) => ({
      style: this.notice,
      range: lineRange(top + row),
      hoverMessage,
      renderOptions: { before: { contentText } },
    }));
    return [{ style: this.faded, range: new vscode.Range(0, 0, editor.document.lineCount, 0) }, ...rows];
  }

  private apply(editor: vscode.TextEditor, ...marks: Mark[][]): void {
    for (const style of this.styles) {
      const own = marks.flat().filter((mark) => mark.style === style);
      editor.setDecorations(style, own);
    }
    this.painted.add(editor);
  }
}

interface Mark extends vscode.DecorationOptions {
  style: Style;
}

/** The source line that the editor's cursor stands for, if the editor is on either side of the view. */
function originAtCursor(view: View, editor: vscode.TextEditor | undefined): number | undefined {
  if (editor && editorsOf(view.uri).includes(editor)) {
    return view.origins.get(editor.selection.active.line);
  }
  return editor && editorsOf(view.source).includes(editor) ? editor.selection.active.line : undefined;
}

function linesNearSight(editor: vscode.TextEditor): Set<number> {
  const lines = new Set<number>();
  for (const { start, end } of editor.visibleRanges) {
    const limit = Math.min(end.line + MARGIN, editor.document.lineCount);
    for (let line = Math.max(start.line - MARGIN, 0); line < limit; line++) {
      lines.add(line);
    }
  }
  return lines;
}

function lineRange(line: number): vscode.Range {
  return new vscode.Range(line, 0, line, 0);
}

export function lineEnd(editor: vscode.TextEditor, line: number): vscode.Range {
  const end = editor.document.validatePosition(new vscode.Position(line, Number.MAX_SAFE_INTEGER));
  return new vscode.Range(end, end);
}

function style(options: vscode.DecorationRenderOptions): Style {
  return vscode.window.createTextEditorDecorationType(options);
}
