/** What the server's commands, the debug adapter's own requests and the compiler's reports answer. */

import type { Range } from "vscode-languageclient/node";

export interface Problem {
  uri: string;
  range: Range;
  message: string;
}

export interface Emitted {
  target: string;
  /** Null if there are errors. */
  text: string | null;
  sourceMap: { line: number; uri: string; range: Range }[];
  errors: Problem[];
}

/** The assembly that the debugger runs, and the line of a frame's instruction. */
export interface Debugged extends Emitted {
  line: number;
}

export interface Programs {
  /** The URIs of their roots. */
  programs: string[];
  current: string;
}

export interface Choices {
  target: string;
  optimize: 0 | 1;
}

export interface Settings extends Choices {
  /** The URI of the program in which the file is viewed. */
  root: string;
  /** What `cix.toml` and the defaults come to by themselves. */
  project: Choices;
}

export interface Listed {
  tests: { name: string; range: Range }[];
}

/** In what `cix test` and `cix profile` report, lines and columns count from 1. */
export interface Place {
  path: string;
  line: number;
  column: number;
}

type Message = Place & { message: string };

export interface Covered {
  kind: "coverage";
  path: string;
  lines: { line: number; count: number; branches: number[] }[];
}

interface Tested extends Place {
  kind: "test";
  name: string;
  seconds: number;
  output: string;
  /** Null unless the output is wrong. */
  expected: string | null;
  failure: Message | null;
  warnings: Message[];
}

export type TestEvent = Tested | Covered | (Message & { kind: "error" });

export interface Profile {
  steps: number;
  lines: { file: string; line: number; steps: number }[];
}
