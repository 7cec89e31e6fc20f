// Help for the instruction or function under the pointer, or under the cursor on F1.

import { type EditorState, type Extension, StateEffect, StateField } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, showTooltip, type Tooltip } from "@codemirror/view";
import type { Help, Host } from "./host";

function card({ title, text, link }: Help): HTMLElement {
  const dom = Object.assign(document.createElement("div"), { className: "help" });
  dom.append(
    Object.assign(document.createElement("code"), { textContent: title }),
    Object.assign(document.createElement("p"), { textContent: text }),
  );
  if (link !== null) {
    const properties = { href: link, target: "_blank", rel: "noopener", textContent: "See it live in the reference" };
    dom.append(Object.assign(document.createElement("a"), properties));
  }
  return dom;
}

function helpAt(host: Host, state: EditorState, position: number): (Tooltip & { help: Help }) | null {
  const word = state.wordAt(position);
  const json = word && host.help(state.sliceDoc(word.from, word.to));
  if (!word || !json) return null;
  const help = JSON.parse(json) as Help;
  return { pos: word.from, end: word.to, help, create: () => ({ dom: card(help) }) };
}

const pin = StateEffect.define<Tooltip>();

const pinned = StateField.define<Tooltip | null>({
  create: () => null,
  update: (tooltip, { effects, docChanged, selection }) =>
    effects.find((effect) => effect.is(pin))?.value ?? (docChanged || selection ? null : tooltip),
  provide: (field) => showTooltip.from(field),
});

export function helping(host: Host): Extension {
  const showAtCursor = (view: EditorView): boolean => {
    const tooltip = helpAt(host, view.state, view.state.selection.main.head);
    if (!tooltip) return true;
    const spoken = EditorView.announce.of(`${tooltip.help.title}. ${tooltip.help.text}`);
    view.dispatch({ effects: [pin.of(tooltip), spoken] });
    return true;
  };
  const dismiss = (view: EditorView): boolean => {
    if (view.state.field(pinned)) view.dispatch({ selection: view.state.selection });
    return false;
  };
  return [
    pinned,
    hoverTooltip((view, position) => helpAt(host, view.state, position), { hideOnChange: true }),
    keymap.of([
      { key: "F1", run: showAtCursor },
      { key: "Escape", run: dismiss },
    ]),
  ];
}
