import * as vscode from "vscode";

const STAGES = {
  preprocessed: "The text after the preprocessor",
  tokens: "Its tokens",
  statements: "Statements, nested by their brackets",
  ast: "The tree, with types, sizes, offsets and conversions",
  postfix: "Each expression in postfix form",
  scopes: "The scopes, with each variable's place",
  sexpr: "The program as S-expressions",
  tree: "A tree file for the double SPU's own tools",
  "block-ir": "A block IR file for the same tools",
  ir: "The compiler's own IR",
  asm: "The target's assembly",
};

export async function pickStage(): Promise<string | undefined> {
  const items = Object.entries(STAGES).map(([label, description]) => ({ label, description }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "The stage of the compiler to show" }))?.label;
}

export function languageOf(stage: string, target: string): string {
  if (stage === "asm") {
    return target === "ironarc" ? "ironarc-asm" : "spu-asm";
  }
  return stage === "preprocessed" ? "cix" : "cix-stage";
}

/** The path of the source with the ending of the target's assembly in place of its own. */
export function assemblyPath(source: string, target: string, infix = ""): string {
  return source.replace(/\.cix$/i, "") + infix + (target === "ironarc" ? ".iasm" : ".asm");
}
