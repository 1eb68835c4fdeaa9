// Talks to the server: requests, downloads, and a stream that finds its way back.

import { element, toast } from "./dom.js";

const RETRY_MS = 700;
const SILENT_SECONDS = 8;
const SLOW_MS = 2000;
const COMMAND_MS = 30000;
const SLOW = "The performance is slow to answer.";

/** Whether the stream is being heard, which shows that the performance can be reached. */
let linked = false;

/** Throws the server's own sentence if it refuses. A caller's abort or timeout keeps its name. */
export async function request(path, options = {}) {
  const response = await fetch(path, options).catch((error) => {
    if (options.signal?.aborted) throw error;
    throw new Error(linked ? "the connection broke before the performance answered" : "the performance cannot be reached");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { status: response.status });
}

export function openSocket(path) {
  const address = new URL(path, location.href);
  address.protocol = address.protocol.replace("http", "ws");
  return new WebSocket(address);
}

/** The commands that have no answer yet. Only the first is on its way. */
const commands = [];

/**
 * Gives the state after the command, or nothing if it failed.
 * Commands go one after another, so that the last one given is the one that holds.
 */
export function send(name, value = null) {
  return new Promise((resolve) => {
    // A slider gives values faster than a busy performance takes them, and only its last counts.
    const last = commands.length > 1 && commands.at(-1);
    if (last.name === name && typeof value === "number") commands.pop().resolve();
    commands.push({ name, value, resolve });
    if (commands.length === 1) sendAll();
  });
}

async function sendAll() {
  while (commands.length) {
    const [{ name, value, resolve }] = commands;
    const signal = AbortSignal.timeout?.(COMMAND_MS);
    const notice = setTimeout(() => toast(`${SLOW} Still waiting for ${name}.`), SLOW_MS);
    try {
      const response = await request(`api/${name}`, { method: "POST", body: JSON.stringify({ value }), signal });
      resolve(await response.json());
    } catch (error) {
      // Those behind a command that had no answer would come long after their moment.
      const dropped = error.status ? [] : commands.splice(1);
      const cause = signal?.aborted ? `${name} has had no answer in ${COMMAND_MS / 1000} s` : error.message;
      toast(dropped.length ? `${cause}; not sent: ${dropped.map((command) => command.name).join(", ")}` : cause);
      for (const command of [commands[0], ...dropped]) command.resolve();
    }
    clearTimeout(notice);
    commands.shift();
  }
}

export async function download(path, options, name) {
  try {
    const response = await request(path, options);
    const href = URL.createObjectURL(await response.blob());
    name ??= response.headers.get("Content-Disposition").match(/"(.*)"/)[1];
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    toast(error.message);
  }
}

/** Calls the handler of each message's type, and `lost` with a sentence when the link breaks. */
export function follow(handlers) {
  const socket = openSocket("api/stream");
  // A phone that has slept may hold a dead socket that never says so. The seconds are counted one
  // by one, so that a stall of this page is not blamed on the performance.
  let silentSeconds = 0;
  const watchdog = setInterval(() => ++silentSeconds >= SILENT_SECONDS && lose(`${SLOW} Trying again…`), 1000);

  socket.onclose = () => lose();
  socket.onmessage = ({ data }) => {
    silentSeconds = 0;
    linked = true;
    const message = JSON.parse(data);
    handlers[message.type]?.(message);
  };

  async function lose(sentence = linked && "The link has broken. Trying again…") {
    clearInterval(watchdog);
    socket.onclose = socket.onmessage = null;
    socket.close();
    linked = false;
    if (sentence) handlers.lost(sentence);
    handlers.lost(await whyLost());
    setTimeout(() => follow(handlers), RETRY_MS);
  }
}

/** A socket never says why it failed, but a plain request to its address does. */
async function whyLost() {
  const signal = AbortSignal.timeout?.(1000 * SILENT_SECONDS);
  const { status, message } = await request("api/stream", { signal }).catch((error) => error);
  if (signal?.aborted) return `${SLOW} Trying again…`;
  if (status === 400) return "Joining the performance again…"; // It only wants a WebSocket.
  if (status === 401) return "The token has changed. Scan the new code.";
  if ([403, 429, 503].includes(status)) return `The performance refuses: ${message}. Trying again…`;
  return "The performance is away. Trying again…";
}
