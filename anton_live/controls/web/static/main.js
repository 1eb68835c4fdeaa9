// Wires the stream to the views, the controls and the sound.

import { Clock } from "./clock.js";
import { Controls, shown } from "./controls.js";
import { Desk } from "./desk.js";
import { $, $$, element, noteName, toast, write } from "./dom.js";
import { Keyboard } from "./keyboard.js";
import { Keys } from "./keys.js";
import { download, follow, send } from "./link.js";
import { compared } from "./phrases.js";
import { Roll } from "./roll.js";
import { Score } from "./score.js";
import { Synth } from "./synth.js";

const LOW_HEADROOM = 3;
const STYLES = ["solo", "duet", "trio", "quartet", "quintet", "sextet", "septet", "octet"];

const { body } = document;
const clock = new Clock();
const controls = new Controls();
const desk = new Desk();
const keyboard = new Keyboard(clock);
const views = { score: new Score($("#score"), clock), roll: new Roll($("#roll")) };
let hello, state, sound, synth, stirTimer;
let phrases = [];

const keys = new Keys(controls, [
  [" ", "play/pause", () => send(state?.playing ? "pause" : "play")],
  ["l", "listen here", listen],
  ["1", "score", () => go("score")],
  ["2", "roll", () => go("roll")],
  ["3", "desk", () => go("desk")],
  ["f", "projector", () => project(!body.classList.contains("projector"))],
  ["Escape", "leave it", () => project(false)],
]);

function go(view, projector = body.classList.contains("projector")) {
  location.hash = projector && view !== "desk" ? `projector-${view}` : view;
}

function project(on) {
  const { view } = body.dataset;
  go(on && view === "desk" ? "score" : view, on);
  if (on) document.documentElement.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement) document.exitFullscreen();
}

function showView() {
  const view = location.hash.match(/roll|desk/)?.[0] ?? "score";
  body.dataset.view = view;
  body.classList.toggle("projector", location.hash.startsWith("#projector") && view !== "desk");
  for (const link of $$("nav a")) link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  views.score.active = view === "score";
}

function listen() {
  synth?.close();
  synth = synth ? null : new Synth();
  $("#listen").setAttribute("aria-pressed", Boolean(synth));
  play();
}

function play() {
  if (!synth) return;
  synth.patch = sound?.patch;
  synth.voices = state?.voices ?? synth.voices;
  synth.play(sound?.tones ?? [], clock.now, sound?.volume);
}

function showPhrases(latest) {
  phrases = compared(latest, phrases);
  for (const view of Object.values(views)) view.show(phrases);
  $("#waiting").hidden = phrases.length > 0;
}

/** The pending commands, by the bar at which they arrive. */
function coming({ pending, arrives }) {
  const names = Object.keys(pending);
  const bars = [...new Set(names.map((name) => arrives[name]))].sort((a, b) => (a ?? Infinity) - (b ?? Infinity));
  const sentences = bars.map((bar) => {
    const own = names.filter((name) => arrives[name] === bar);
    const commands = own.map((name) => `${name} ${shown(name, pending[name])}`.trim());
    return `${bar ? `At bar ${bar}` : "Preparing"}: ${commands.join(", ")}`;
  });
  return sentences.join(" · ");
}

function showState() {
  const setting = element("i", {}, `${state.rules} ${STYLES[state.voices - 1] ?? state.style}`);
  $("#setting").replaceChildren(`${noteName(state.key)} ${state.mode}`, setting);
  write($("#bar"), state.bar);
  write($("#tempo"), Math.round(state.tempo));
  write($("#headroom"), state.headroom === null ? "–" : `${state.headroom}×`);
  write($("#underruns"), state.underruns);
  $("#headroom").classList.toggle("low", state.headroom !== null && state.headroom < LOW_HEADROOM);
  $("#underrun-gauge").hidden = !state.underruns;
  write($("#problem"), state.problem ?? "");
  write($("#pending"), coming(state));
  const fallbacks = Object.entries(state.fallbacks).flatMap(([rung, count]) => (count ? `${count} ${rung}` : []));
  write($("#about"), `${state.name} · seed ${state.seed} · fallbacks: ${fallbacks.join(", ") || "none"}`);
  controls.show(state);
  keyboard.show(state);
  desk.patch = state.patch;
}

function draw() {
  requestAnimationFrame(draw);
  views[body.dataset.view]?.draw(clock.position, clock.running);
}

function stayAwake() {
  if (!document.hidden) navigator.wakeLock?.request().catch(() => {});
}

function stir() {
  body.classList.add("stirred");
  clearTimeout(stirTimer);
  stirTimer = setTimeout(() => body.classList.remove("stirred"), 2500);
}

// The token is in a cookie by now, and must not stand in the address bar of a projector.
history.replaceState(null, "", location.pathname + location.hash);
$("#listen").onclick = listen;
for (const [selector, on] of [["#to-projector", true], ["#leave-projector", false]]) {
  $(selector).onclick = (event) => {
    event.preventDefault();
    project(on);
  };
}
for (const node of $$("[data-download]")) node.onclick = () => download(`api/recent.${node.dataset.download}`);
addEventListener("hashchange", showView);
for (const type of ["pointermove", "pointerdown"]) addEventListener(type, stir);
document.addEventListener("visibilitychange", stayAwake);
showView();
stayAwake();
draw();

follow({
  hello(message) {
    if (hello && hello.release !== message.release) return location.reload();
    if (hello?.run !== message.run) showPhrases([]);
    hello = message;
    body.dataset.link = "live";
    write($("#link"), "");
    controls.build(hello.commands);
    desk.build(hello.commands);
    keys.build(hello.keys);
    keyboard.renewLink();
    if (state) controls.show(state);
  },
  state(message) {
    state = message.state;
    showState();
  },
  music: (message) => showPhrases(message.phrases),
  sound(message) {
    clock.follow((sound = message));
    play();
  },
  message: ({ text }) => toast(text),
  lost(sentence) {
    body.dataset.link = "lost";
    write($("#link"), sentence);
    clock.freeze();
    sound = null;
    play();
  },
});
