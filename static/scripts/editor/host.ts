// What the editor and the page (web/src/playground/source/editor.rs) say to each other. The editor knows no language.

/** A stretch of one line. Lines and columns count characters from 1. */
export interface Span {
  line: number;
  column: number;
  length: number;
}

export interface Problem {
  span: Span;
  severity: "error" | "warning";
  message: string;
}

/** The waves that stand on one line. */
export interface WaveMark {
  line: number;
  label: string;
  title: string;
  next: boolean;
}

export interface Instruction {
  mnemonic: string;
  /** With the space before them. */
  operands: string;
  help: string | null;
  wave: WaveMark | null;
  /** The last step was this one. */
  isLast: boolean;
}

/** The instructions that are shown beneath one line. */
export interface Unfolded {
  line: number;
  instructions: Instruction[];
  note: string | null;
}

export interface Marks {
  /** A line and its CSS class. */
  lines: [number, string][];
  waves: WaveMark[];
  breakpoints: number[];
  /** How many lines at the top are hidden. */
  folded: number;
  unfolded: Unfolded | null;
}

export interface Help {
  title: string;
  text: string;
  /** An address in the reference. */
  link: string | null;
}

export interface Host {
  /** The person changed the text, which may have moved the breakpoints. */
  typed(text: string, breakpoints: Uint32Array): void;
  toggleBreakpoint(line: number): void;
  cursorMoved(line: number): void;
  /** The line under the pointer, if any. */
  hovered(line?: number): void;
  /** Triples of start, end and an index into `TOKEN_CLASSES`. */
  highlight(text: string): Uint32Array;
  /** A `Help` as JSON. */
  help(word: string): string | undefined;
}

/** In the order of `Token` in web/src/ui/highlight.rs. */
export const TOKEN_CLASSES = ["comment", "header", "key", "string", "number", "keyword", "type", "memory", "register", "prose"];
