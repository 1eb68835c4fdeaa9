// Talks to the server: requests, downloads, and a stream that finds its way back.

import { element, toast } from "./dom.js";

const RETRY_MS = 700;
const SILENCE_MS = 8000;

/** Throws the server's own sentence if it refuses. */
export async function request(path, options = {}) {
  const response = await fetch(path, options).catch((error) => {
    throw error.name === "AbortError" ? error : new Error("the performance cannot be reached");
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({ error: response.statusText }));
  throw Object.assign(new Error(error), { status: response.status });
}

let lastCommand = Promise.resolve();

/** Commands go one after another, so that the last one given is the one that holds. */
export function send(name, value = null) {
  const signal = AbortSignal.timeout?.(5000);
  const options = { method: "POST", body: JSON.stringify({ value }), signal };
  lastCommand = lastCommand.then(() =>
    request(`api/${name}`, options)
      .then((response) => response.json())
      .catch((error) => toast(error.message)),
  );
  return lastCommand;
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
  const address = new URL("api/stream", location.href);
  address.protocol = address.protocol.replace("http", "ws");
  const socket = new WebSocket(address);
  // A phone that has slept may hold a dead socket that never says so.
  let watchdog = setTimeout(lose, SILENCE_MS);

  socket.onclose = lose;
  socket.onmessage = ({ data }) => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lose, SILENCE_MS);
    const message = JSON.parse(data);
    handlers[message.type]?.(message);
  };

  async function lose() {
    clearTimeout(watchdog);
    socket.onclose = socket.onmessage = null;
    socket.close();
    handlers.lost();
    setTimeout(() => follow(handlers), RETRY_MS);
    const refusal = await request("api/state", { method: "HEAD" }).catch((error) => error);
    handlers.refused(refusal.status === 401);
  }
}
