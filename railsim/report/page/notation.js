// Seconds as people read them.

const DAY = 86400;
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

/** @param {number} number */
export const twoDigits = (number) => String(Math.floor(number)).padStart(2, "0");

/** `08:05`, or `08:05:30` where seconds matter. @param {number} seconds */
export function timeOfDay(seconds) {
  const rest = Math.floor(seconds % 60);
  return `${twoDigits((seconds / 3600) % 24)}:${twoDigits((seconds / 60) % 60)}${rest ? ":" + twoDigits(rest) : ""}`;
}

/** How a file counts time. A job shop has no clock, but plain numbers. */
export class Notation {
  /** @param {{clock: boolean, firstDay: number | null}} given The first day is 0 for Monday, if there are weekdays. */
  constructor({ clock, firstDay }) {
    this.hasClock = clock;
    this.firstDay = firstDay;
  }

  /** The first day needs no number. @param {number} seconds */
  namesTheDay(seconds) {
    return this.hasClock && (this.firstDay !== null || seconds >= DAY);
  }

  /** `Tue`, or `day 2`. @param {number} seconds */
  dayName(seconds) {
    const day = Math.floor(seconds / DAY);
    return this.firstDay === null || day >= 7 ? `day ${day + 1}` : WEEKDAYS[(this.firstDay + day) % 7];
  }

  /** @param {number | null} seconds */
  clock(seconds) {
    if (seconds === null) return "–";
    if (!this.hasClock) return String(seconds);
    return this.namesTheDay(seconds) ? `${this.dayName(seconds)} ${timeOfDay(seconds)}` : timeOfDay(seconds);
  }

  /** As a scenario writes it: `45s`, `4m`, `1h30m`. @param {number} seconds */
  span(seconds) {
    if (!this.hasClock) return String(seconds);
    const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, Math.round(seconds) % 60];
    if (parts[0] && parts[2]) return `${parts[0]}h${parts[1]}m${parts[2]}s`;
    return parts.map((amount, n) => (amount ? amount + "hms"[n] : "")).join("") || "0";
  }

  /** @param {number} seconds */
  signed(seconds) {
    return (seconds < 0 ? "−" : "+") + this.span(Math.abs(seconds));
  }
}
