// Builds elements. A string always becomes text, never markup.

export const $ = (selector) => document.querySelector(selector);
export const $$ = (selector) => [...document.querySelectorAll(selector)];

function furnished(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

export function element(tag, attributes = {}, ...children) {
  return furnished(document.createElement(tag), attributes, children);
}

export function shape(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return furnished(node, attributes, children);
}

export function button(attributes, ...children) {
  return element("button", { type: "button", ...attributes }, ...children);
}

/** Leaves the same text alone, so that a screen reader does not say it again. */
export function write(node, text) {
  if (node.textContent !== String(text)) node.textContent = text;
}

export function noteName(name) {
  return name.replace(/^([A-G])(b+|#+)/, (_, letter, signs) => letter + (signs[0] === "b" ? "♭" : "♯").repeat(signs.length));
}

const VOICE_COLOURS = 8;

/** The name of a voice's class, and of its colour in the style sheet. */
export function voiceColour(voice) {
  return `voice-${voice % VOICE_COLOURS}`;
}

let toastTimer;

export function toast(text) {
  write($("#toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => write($("#toast"), ""), 6000);
}
