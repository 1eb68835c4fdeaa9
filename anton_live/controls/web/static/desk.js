// The desk: checks, fixes, completes and harmonises a piece. Each job works on the last result.

import { $, $$, button, element, noteName, write } from "./dom.js";
import { Engraving } from "./engraving.js";
import { download, request } from "./link.js";
import { Recital } from "./recital.js";

const WORKING = { check: "Checking…", fix: "Fixing…", complete: "Completing…", harmonize: "Harmonising…" };
const ADDED = [
  ...[1, 2, 3, 4, 5].flatMap((count) => [`${count} above`, `${count} below`]),
  ...[[1, 1], [1, 2], [2, 1], [2, 2], [2, 3], [3, 2]].map(([above, below]) => `${above} above, ${below} below`),
];
const MOST_UNDOS = 10;

export class Desk {
  patch = "organ";
  /** What the next job reads, as {body, name}. Null means the typed notes. */
  #source = null;
  #earlier = [];
  #answer = null;
  #engraving = null;
  #recital = null;
  #job = null;

  constructor() {
    for (const node of $$("[data-job]")) node.onclick = () => this.#run(node.dataset.job);
    for (const node of $$("[data-save]")) node.onclick = () => this.#save(node.dataset.save);
    $("#notes").oninput = () => this.#take(null);
    $("#notes").onkeydown = (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.#run("check");
    };
    $("#file").onchange = ({ target }) => {
      this.#open(target.files[0]);
      target.value = ""; // The same file may be chosen again, once it has been edited.
    };
    $("#hear").onclick = () => this.#hear(!this.#recital);
    $("#cancel").onclick = () => this.#job?.abort();
    $("#undo").onclick = () => {
      this.#source = this.#earlier.pop();
      this.#run("check");
    };
    for (const type of ["dragover", "dragleave", "drop"]) {
      document.addEventListener(type, (event) => this.#drag(event));
    }
  }

  build(specs) {
    if ($("#desk-options").children.length) return;
    const choices = (name) => specs.find((spec) => spec.name === name).choices.filter((choice) => choice !== "auto");
    const select = (name, label, options) => {
      const all = options.map((value) => element("option", { value }, name === "key" ? noteName(value) : value));
      return element("label", {}, label, element("select", { name }, element("option", { value: "" }, "auto"), ...all));
    };
    $("#desk-options").append(
      ...["Rules", "Mode", "Key", "Species"].map((label) => select(label.toLowerCase(), label, choices(label.toLowerCase()))),
      select("meter", "Metre", ["2/2", "3/2", "4/4", "3/4", "6/8"]),
      select("added", "Voices to add", ADDED),
    );
  }

  #drag(event) {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type !== "drop") return;
    location.hash = "desk";
    setTimeout(this.#open.bind(this, event.dataTransfer.files[0]), 50);
  }

  #open(file) {
    if (!file) return;
    this.#take({ body: file, name: file.name });
    this.#run("check");
  }

  #take(source) {
    this.#job?.abort();
    this.#source = source;
    this.#earlier = [];
    $("#undo").hidden = true;
    write($("#file-name"), source?.name ?? "Drop or choose a file");
  }

  #query(job) {
    const { added = "", ...chosen } = Object.fromEntries($$("#desk-options select").map((node) => [node.name, node.value]));
    for (const [, count, side] of job === "harmonize" ? added.matchAll(/(\d) (\w+)/g) : []) chosen[side] = count;
    const pixels = $("#piece").clientWidth;
    const width = Math.min(6000, Math.max(900, Math.round(pixels / (pixels < 600 ? 0.4 : 0.62))));
    return new URLSearchParams({ ...chosen, name: this.#source?.name ?? "", width });
  }

  async #run(job) {
    this.#job?.abort();
    const own = (this.#job = new AbortController());
    const notes = $("#notes");
    if (!this.#source && !notes.value.trim()) notes.value = notes.placeholder;
    this.#say(WORKING[job], "");
    $("#cancel").hidden = false;
    try {
      const options = { method: "POST", body: this.#source?.body ?? notes.value, signal: own.signal };
      const answer = await (await request(`page/desk/${job}?${this.#query(job)}`, options)).json();
      if (job !== "check") {
        this.#earlier = [...this.#earlier.slice(1 - MOST_UNDOS), this.#source];
        this.#source = { body: JSON.stringify(answer.piece), name: this.#source?.name };
      }
      this.#show(answer);
    } catch (error) {
      if (own !== this.#job) return;
      if (job === "check") this.#show(null); // The old picture is not of this piece.
      this.#say(own.signal.aborted ? "Cancelled." : error.message, own.signal.aborted ? "" : "failed");
    }
    this.#job = null;
    $("#cancel").hidden = true;
    $("#undo").hidden = !this.#earlier.length;
    if (!own.signal.aborted && innerWidth <= 760) $("#desk-head").scrollIntoView({ behavior: "smooth" });
  }

  #say(text, mood) {
    write($("#verdict"), text);
    $("#verdict").className = mood;
  }

  #show(answer) {
    this.#hear(false);
    this.#answer = answer;
    for (const node of $$("#hear, [data-save]")) node.hidden = !answer;
    for (const node of $$("#piece, #findings, #said, #piece-title")) node.replaceChildren();
    if (!answer) return;

    const { errors, rules, lines, findings, changes } = answer;
    const engraving = (this.#engraving = new Engraving(lines, answer));
    const widest = Math.max(...lines.map((line) => line.width));
    for (const line of engraving.lines) line.node.style.width = `${(100 * line.width) / widest}%`;
    $("#piece").append(...engraving.lines.map((line) => line.node));
    this.#classify(answer.new, "new");
    const rows = findings.map(({ kind, rule, voice, note, bar, message, involved }, index) => {
      const places = [[voice, note], ...involved];
      this.#classify(places, kind);
      return this.#row(kind, String(index + 1), message, `${rule} · voice ${voice}, bar ${bar}`, places);
    });
    for (const { voice, note, bar, before, after } of changes) {
      rows.push(this.#row("change", "✓", `${before} became ${after}`, `voice ${voice}, bar ${bar}`, [[voice, note]]));
    }
    $("#findings").append(...rows);
    $("#said").append(...[...answer.said, answer.unengraved].filter(Boolean).map((line) => element("li", {}, line)));
    write($("#piece-title"), answer.title);
    const count = errors === 1 ? "1 error" : `${errors || "No"} errors`;
    this.#say(`${count} under the ${rules} rules`, errors ? "wrong" : "right");
  }

  #classify(places, name) {
    const heads = places.flatMap((place) => this.#engraving.heads(...place));
    for (const head of heads) head.classList.add(name);
    return heads;
  }

  #row(kind, number, message, where, places) {
    const click = () => {
      for (const head of $$("#piece .chosen")) head.classList.remove("chosen");
      this.#classify(places, "chosen")[0]?.closest(".line").scrollIntoView({ block: "nearest", behavior: "smooth" });
    };
    const text = element("span", {}, message, element("small", {}, where));
    return element("li", { class: kind }, button({ click }, element("b", {}, number), text));
  }

  #hear(on) {
    this.#recital?.stop();
    this.#recital = on ? new Recital(this.#answer, this.#engraving, this.patch, () => this.#hear(false)) : null;
    $("#hear").setAttribute("aria-pressed", on);
  }

  #save(format) {
    const name = (this.#source?.name ?? "piece").replace(/\.\w+$/, "");
    const options = { method: "POST", body: JSON.stringify(this.#answer.piece) };
    download(`page/desk/piece.${format}`, options, `${name}-anton.${format}`);
  }
}
