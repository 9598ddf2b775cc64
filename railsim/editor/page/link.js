// The page's line to the server.

/** @import { State } from "./protocol.js" */

const RETRY = 1000; // milliseconds

/** The server has said no, or cannot be reached. The message is for the user. */
export class Refusal extends Error {}

/** @param {string} path @param {RequestInit} options */
async function call(path, options = {}) {
  const response = await fetch(path + location.search, options).catch(() => {
    throw new Refusal("The server does not answer.");
  });
  if (!response.ok) throw new Refusal((await response.json()).error);
  return response;
}

/** @param {string} path @param {object} body @param {AbortSignal} [signal] */
export async function post(path, body, signal) {
  return await (await call(path, { method: "POST", body: JSON.stringify(body), signal })).json();
}

/** Has the browser save one of the server's downloads. @param {string} name */
export async function download(name) {
  const response = await call(name), link = document.createElement("a");
  link.download = decodeURIComponent(response.headers.get("content-disposition")?.split("''")[1] ?? name);
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Asks for news again and again. Each question stays open until there is some. */
export class Follower {
  /** What the page wants to see. */
  wanted = { corridor: "", written: false, blocks: false };
  #asking = new AbortController();

  /** @param {(state: State | null) => void} show It gets null when the server has gone. */
  constructor(show) {
    this.show = show;
  }

  /** Starts, or starts again with other wishes. @param {Partial<Follower["wanted"]>} wishes */
  async want(wishes) {
    Object.assign(this.wanted, wishes);
    this.#asking.abort();
    const { signal } = this.#asking = new AbortController();
    let known = { after: -1, picture: "" };
    while (!signal.aborted) {
      /** @type {State | null} */
      const state = await post("state", { ...this.wanted, ...known }, signal).catch(() => null);
      if (signal.aborted) return;
      if (state?.version !== known.after) this.show(state);
      known = { after: state?.version ?? -1, picture: state?.key ?? "" };
      // A browser has few connections to one server, so a tab that nobody sees leaves its own to the others.
      if (!state || document.hidden) await new Promise((done) => setTimeout(done, state ? RETRY / 2 : RETRY));
    }
  }
}
