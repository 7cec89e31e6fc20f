// The CodeMirror editor of the Source panel. web/src/playground/source/editor.rs drives it.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { search, searchKeymap } from "@codemirror/search";
import { Annotation, type ChangeSpec, EditorState, type Text } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLine, highlightSpecialChars, keymap, tooltips, type ViewUpdate } from "@codemirror/view";
import { foldEnd, folding } from "./folds";
import { helping } from "./help";
import { highlighting } from "./highlight";
import type { Host, Marks, Problem, Span } from "./host";
import { breakpointLines, marking, setMarks } from "./marks";

/** Marks a change that the page made, so that it is not reported back as typing. */
const fromPage = Annotation.define<boolean>();

/** One change that leaves the common start and end alone, so that the cursor and breakpoints stay. */
function difference(before: string, after: string): ChangeSpec {
  const shortest = Math.min(before.length, after.length);
  let start = 0;
  while (start < shortest && before[start] === after[start]) start++;
  let end = 0;
  while (end < shortest - start && before[before.length - 1 - end] === after[after.length - 1 - end]) end++;
  return { from: start, to: before.length - end, insert: after.slice(start, after.length - end) };
}

/** A span counts characters, and CodeMirror UTF-16 units. A span with no length covers its line. */
function range(doc: Text, span: Span): { from: number; to: number } {
  const line = doc.line(Math.min(Math.max(span.line, 1), doc.lines));
  if (span.column === 0) return { from: line.to - line.text.trimStart().length, to: line.to };
  const offset = (characters: number) =>
    line.from + Array.from(line.text.slice(0, 2 * characters)).slice(0, characters).join("").length;
  return { from: offset(span.column - 1), to: offset(span.column - 1 + span.length) };
}

function lineUnder({ target }: MouseEvent, view: EditorView): number | undefined {
  const line = target instanceof Element ? target.closest(".cm-line, .unfolded") : null;
  return line ? view.state.doc.lineAt(view.posAtDOM(line)).number : undefined;
}

export class Editor {
  private readonly view: EditorView;
  /** The line last brought into view, until anything moves. Measuring again would slow every step. */
  private revealed?: number;

  constructor(parent: HTMLElement, text: string, readonly: boolean, host: Host) {
    const report = ({ state, docChanged, geometryChanged, selectionSet, transactions }: ViewUpdate): void => {
      const isByPerson = !transactions.some((each) => each.annotation(fromPage));
      const cursor = state.doc.lineAt(state.selection.main.from).number;
      if (docChanged || geometryChanged) this.revealed = undefined;
      if (docChanged && isByPerson) host.typed(state.doc.toString(), breakpointLines(state));
      if (selectionSet && isByPerson) host.cursorMoved(cursor);
    };
    const extensions = [
      [marking(host), folding, highlighting(host), helping(host)],
      [history(), search({ top: true }), drawSelection(), highlightSpecialChars(), EditorView.lineWrapping],
      [highlightActiveLine(), tooltips({ position: "fixed" })],
      // Ctrl+Enter runs the shader; Tab is left to move the focus.
      keymap.of([{ key: "Mod-Enter", run: () => true }, ...defaultKeymap, ...historyKeymap, ...searchKeymap]),
      EditorState.readOnly.of(readonly),
      EditorView.contentAttributes.of({ "aria-label": "Shader text", tabindex: "0" }),
      EditorView.updateListener.of(report),
      EditorView.domEventObservers({
        pointerover: (event, view) => host.hovered(lineUnder(event, view)),
        pointerleave: () => host.hovered(),
      }),
      // A dropped file is opened by the page, which can read DXBC and any encoding.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
    ];
    this.view = new EditorView({ parent, state: EditorState.create({ doc: text, extensions }) });
    this.view.scrollDOM.addEventListener("scroll", () => (this.revealed = undefined));
  }

  /** Follows a change that the page made, as one step of the undo history. Gives the breakpoints' new lines. */
  setText(text: string): Uint32Array | undefined {
    const [before, after] = [this.view.state.doc.toString(), text.replace(/\r\n?/g, "\n")];
    if (before === after) return undefined;
    const annotations = [fromPage.of(true), isolateHistory.of("full")];
    this.view.dispatch({ changes: difference(before, after), annotations });
    return breakpointLines(this.view.state);
  }

  setMarks(json: string): void {
    const marks = JSON.parse(json) as Marks;
    const { doc, selection } = this.view.state;
    // A cursor that stayed among the folded lines would type where nobody can see.
    const anchor = foldEnd(doc, marks);
    const isHidden = selection.main.empty && selection.main.head < anchor;
    this.view.dispatch({ effects: setMarks.of(marks), annotations: fromPage.of(true), ...(isHidden && { selection: { anchor } }) });
  }

  setProblems(json: string): void {
    const { state } = this.view;
    const place = ({ span, ...rest }: Problem): Diagnostic => ({ ...range(state.doc, span), ...rest });
    this.view.dispatch(setDiagnostics(state, (JSON.parse(json) as Problem[]).map(place)));
  }

  /** Scrolls the editor alone: `scrollIntoView` would move the page, and an embed's host too. */
  reveal(line: number): void {
    if (line === this.revealed) return;
    this.revealed = line;
    this.view.requestMeasure({
      read: ({ state, scrollDOM }) => {
        const block = this.view.lineBlockAt(range(state.doc, { line, column: 1, length: 0 }).from);
        const margin = Math.min(2 * this.view.defaultLineHeight, scrollDOM.clientHeight / 4);
        const top = block.top - scrollDOM.scrollTop;
        const inView = top >= 0 && top + block.height + margin <= scrollDOM.clientHeight;
        return inView ? undefined : block.top - scrollDOM.clientHeight / 2;
      },
      write: (top, { scrollDOM }) => {
        if (top !== undefined) scrollDOM.scrollTop = top;
      },
    });
  }

  /** Puts the cursor there, and takes the focus. */
  goTo(line: number, column: number): void {
    this.view.dispatch({ selection: { anchor: range(this.view.state.doc, { line, column, length: 0 }).from } });
    this.view.focus();
    this.reveal(line);
  }

  destroy(): void {
    this.view.destroy();
  }
}
