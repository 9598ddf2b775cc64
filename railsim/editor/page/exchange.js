// All traffic with the server, in one order, so that the page never sees an older state after a newer one.

import { asRefusal, Refusal } from "./link.js";

/** @import { Reply, State } from "./protocol.js" */

const RETRY = 1000; // milliseconds

/**
 * What the exchange needs of the page.
 * @typedef {object} Page
 * @property {() => object} wanted What it shows: a `Wanted` of `requests.py`, without what it knows already.
 * @property {(state: State | null) => void} show It gets null when the server has gone.
 * @property {() => boolean} isHidden
 */

/**
 * Requests go one after the other, and each answer brings the state that follows from it.
 * While there are none, a question for the state stays open until there is news.
 */
export class Exchange {
  /** How many requests are not yet answered. */
  pending = 0;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #asking = new AbortController();
  #known = { after: -1, picture: "" };

  /** @param {Page} page @param {(path: string, body: object, signal?: AbortSignal) => Promise<any>} post */
  constructor(page, post) {
    this.page = page;
    this.post = post;
  }

  /** Starts, or starts again because the page wants something else. */
  refresh() {
    this.#known.after = -1;
    this.#follow();
  }

  /**
   * @param {object} request
   * @param {(answer: Reply | Refusal) => void} take It is called before the new state is shown.
   * @returns {Promise<Reply | Refusal>}
   */
  send(request, take) {
    this.#asking.abort();
    this.pending++;
    const answered = this.#queue.then(async () => {
      const wanted = { ...this.page.wanted(), ...this.#known };
      /** @type {Reply | Refusal} */
      const answer = await this.post("do", { request, wanted }).catch(asRefusal);
      take(answer);
      if (!(answer instanceof Refusal)) this.#show(answer.state);
      if (JSON.stringify({ ...wanted, ...this.#known }) !== JSON.stringify({ ...this.page.wanted(), ...this.#known })) {
        this.#known.after = -1; // what the page wants has changed meanwhile
      }
      return answer;
    }).finally(() => {
      this.pending--;
      this.#follow();
    });
    this.#queue = answered.catch(() => {});
    return answered;
  }

  /** Resolves once all that has been sent so far is answered. */
  settled() {
    return this.#queue;
  }

  /** @param {State | null} state */
  #show(state) {
    this.#known = { after: state?.version ?? -1, picture: state?.key ?? "" };
    this.page.show(state);
  }

  async #follow() {
    this.#asking.abort();
    if (this.pending) return;
    this.#asking = new AbortController();
    const { signal } = this.#asking;
    while (!signal.aborted) {
      /** @type {State | null} */
      const state = await this.post("state", { ...this.page.wanted(), ...this.#known }, signal).catch(() => null);
      if (signal.aborted) return;
      if (state?.version !== this.#known.after) this.#show(state);
      // A browser has few connections to one server, so a tab that nobody sees leaves its own to the others.
      if (!state || this.page.isHidden()) await new Promise((done) => setTimeout(done, state ? RETRY / 2 : RETRY));
    }
  }
}
