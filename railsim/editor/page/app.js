// The editor's page. It knows what is picked and what is in view; all else is the server's.

import { Chart } from "../../report/page/chart.js";
import { byId } from "../../report/page/dom.js";
import { Notation } from "../../report/page/notation.js";
import { Player } from "../../report/page/player.js";
import { post, Refusal } from "./link.js";

/** @import { Follower } from "./link.js" */
/** @import { Picture, State, Thing } from "./protocol.js" */

/** Its parts listen for the events `state`, `picture` and `pick`. */
export class App extends EventTarget {
  /** @type {Thing | null} */
  picked = null;
  /** Is the picked train edited without its repeats? */
  alone = false;
  /** Does the next drag draw a closure? */
  drawing = false;
  lost = false;
  /** How many requests are not yet answered. */
  pending = 0;
  /** @type {Promise<unknown>} */
  #queue = Promise.resolve();
  #toastTimer = 0;

  /** @param {Follower} follower @param {State} state @param {Picture} picture */
  constructor(follower, state, picture) {
    super();
    this.follower = follower;
    this.state = state;
    this.picture = picture;
    this.notation = new Notation(picture.notation);
    this.chart = new Chart(byId("diagram"), this.notation, picture.diagram);
    this.player = new Player(byId("player"), this.chart);
  }

  /** @param {("state" | "picture" | "pick")[]} events @param {() => void} listener */
  on(events, listener) {
    for (const event of events) this.addEventListener(event, listener);
  }

  /** @param {"state" | "picture" | "pick"} event */
  emit(event) {
    this.dispatchEvent(new Event(event));
  }

  /** @param {State | null} state Null if the server has gone. */
  show(state) {
    this.lost = !state;
    this.state = state ?? this.state;
    if (state?.picture) {
      this.picture = state.picture;
      this.notation.firstDay = this.picture.notation.firstDay;
      this.chart.show(this.picture.diagram, this.picture.overlay);
      this.player.refresh();
      this.emit("picture");
    }
    this.emit("state");
  }

  /** The picked train, if one is. */
  get train() {
    return this.picked?.kind === "trains" ? this.picture.trains.find(({ id }) => id === this.picked?.name) : undefined;
  }

  /** @param {string} kind @param {string | string[]} name */
  isPicked(kind, name) {
    return this.picked?.kind === kind && String(this.picked.name) === String(name);
  }

  /** @param {Thing | null} thing */
  pick(thing) {
    if (thing && this.isPicked(thing.kind, thing.name)) return;
    [this.picked, this.alone] = [thing, false];
    this.chart.pick(thing?.kind === "trains" ? String(thing.name) : null);
    this.emit("pick");
  }

  /** Picks a train and brings it into view, in another corridor if need be. @param {string} id */
  findTrain(id) {
    this.pick({ kind: "trains", name: id });
    this.chart.revealTrain(id);
    const { train, picture } = this;
    if (!train || picture.diagram.trains.some((trace) => trace.id === id)) return;
    const ends = (/** @type {{stations: string[]}} */ { stations }) =>
      +stations.includes(train.from) + +stations.includes(train.to);
    this.follower.want({ corridor: picture.corridors.toSorted((a, b) => ends(b) - ends(a))[0].title });
  }

  /**
   * Asks the server to do something, after all that was asked before. Tells whether it did.
   * @param {object | (() => object | null)} request A function is asked when its turn has come.
   * @returns {Promise<boolean>}
   */
  do(request) {
    this.pending++;
    const done = this.#queue.then(async () => {
      const body = typeof request === "function" ? request() : request;
      if (!body) return false;
      const { said, picked } = await post("do", body);
      if (picked) this.pick(picked);
      this.say(said);
      return true;
    }).catch((error) => this.complain(error)).finally(() => this.pending--);
    this.#queue = done;
    return done;
  }

  /** Shows why the server has refused. Any other error is a fault. @param {unknown} error @returns {false} */
  complain(error) {
    if (error instanceof Refusal) this.say(error.message, true);
    else reportError(error);
    return false;
  }

  /** For long enough to read it. @param {string} text */
  say(text, alarm = false) {
    const toast = byId("toast");
    [toast.textContent, toast.hidden, toast.className] = [text, !text, alarm ? "alarm" : ""];
    clearTimeout(this.#toastTimer);
    this.#toastTimer = setTimeout(() => (toast.hidden = true), 2500 + 60 * text.length);
  }
}
