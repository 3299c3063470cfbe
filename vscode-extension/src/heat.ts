/** Shades the hot lines of a profile, in the source and in its assembly view. */

import * as fs from "node:fs";
import * as os from "node:os";
import * as path from "node:path";
import * as vscode from "vscode";
import { lineEnd } from "./painter";
import type { Profile } from "./results";
import type { View } from "./view";

const OPACITIES = ["14", "28", "44", "66"];
/** A line with a smaller share of the steps is left alone. */
const LEAST_SHARE = 0.005;

export class Heat implements vscode.Disposable {
  private readonly shades = OPACITIES.map((opacity) =>
    vscode.window.createTextEditorDecorationType({
      isWholeLine: true,
      backgroundColor: `#ff5a1f${opacity}`,
      after: { color: new vscode.ThemeColor("editorCodeLens.foreground"), margin: "0 0 0 2em" },
    }),
  );
  private readonly subscription = vscode.workspace.onDidChangeTextDocument(
    (event) => event.contentChanges.length > 0 && this.lines.has(event.document.uri.fsPath) && this.clear(),
  );
  /** By file and line, from 0: which of the shades it has, and the text beside it. */
  private readonly lines = new Map<string, Map<number, { shade: number; label: string }>>();
  private awaited: { report: string; cwd: string } | undefined;
  private views: View[] = [];

  dispose(): void {
    vscode.Disposable.from(this.subscription, ...this.shades).dispose();
  }

  /** Gives the file that `cix profile` is to write, when it runs in that folder. */
  expect(cwd: string): string {
    this.awaited = { report: path.join(fs.mkdtempSync(path.join(os.tmpdir(), "cix-")), "profile.json"), cwd };
    return this.awaited.report;
  }

  /** Shows the profile that was expected, if it has been written. */
  finish(): void {
    if (this.awaited === undefined) {
      return;
    }
    const { report, cwd } = this.awaited;
    this.awaited = undefined;
    this.lines.clear();
    const { steps, lines }: Profile = fs.existsSync(report)
      ? JSON.parse(fs.readFileSync(report, "utf8"))
      : { steps: 0, lines: [] };
    fs.rmSync(path.dirname(report), { recursive: true, force: true });
    // The lines come with the busiest first.
    const most = lines[0]?.steps ?? 1;
    for (const each of lines.filter((line) => line.steps >= LEAST_SHARE * steps)) {
      const file = vscode.Uri.file(path.resolve(cwd, each.file)).fsPath;
      const shade = Math.ceil((each.steps / most) * OPACITIES.length) - 1;
      const label = `${((100 * each.steps) / steps).toFixed(1)}%, ${each.steps.toLocaleString("en")} steps`;
      this.lines.set(file, (this.lines.get(file) ?? new Map()).set(each.line - 1, { shade, label }));
    }
    this.paint(this.views);
  }

  clear(): void {
    this.lines.clear();
    this.paint(this.views);
  }

  /** An instruction has the shade of its source line. */
  paint(views: View[]): void {
    this.views = views;
    for (const editor of vscode.window.visibleTextEditors) {
      const { uri } = editor.document;
      const view = views.find((each) => each.uri.toString() === uri.toString());
      const hot = [...(this.lines.get((view?.source ?? uri).fsPath) ?? [])];
      for (const [index, style] of this.shades.entries()) {
        const marks = hot
          .filter(([, { shade }]) => shade === index)
          .flatMap(([line, { label }]): vscode.DecorationOptions[] =>
            view
              ? (view.products.get(line) ?? []).map((product) => ({ range: lineEnd(editor, product) }))
              : [{ range: lineEnd(editor, line), renderOptions: { after: { contentText: label } } }],
          );
        editor.setDecorations(style, marks);
      }
    }
  }
}
