// What the editor's server sends. `session.py` and `pictures.py` make it.

/** @import { Diagram, Meet, Overlay } from "../../report/page/types.js" */

/** @typedef {{kind: string, name: string | string[], alone?: boolean}} Thing Without a name, it is a new one. */
/** @typedef {{id: string, entry: string, from: string, to: string, depart: number, late: number | null, class: string}} Train */
/** @typedef {{key: string, text: string, stations: string[], spans: number[][]}} Closure An entry of the file. */
/** @typedef {{train: string, before: number | null, after: number | null}} TrainChange */
/** @typedef {{first: string, second: string, before: string | null, after: string | null}} MovedMeet */
/** @typedef {{before: number, after: number, cost: number, trains: TrainChange[], meets: MovedMeet[]}} Change */

/**
 * One plan, in one corridor.
 * @typedef {object} Picture
 * @property {{clock: boolean, firstDay: number | null}} notation
 * @property {{title: string, stations: string[]}[]} corridors
 * @property {Diagram} diagram
 * @property {Overlay} overlay
 * @property {string} banner What it is, if it is a study's run in place of the plan.
 * @property {{from: number, to: number, text: string, trains: string[]}[]} conflicts Only of the timetable as written.
 * @property {string[]} warnings
 * @property {string} headline
 * @property {number | null} cost
 * @property {boolean} [optimal]
 * @property {string} [problem] Why there is no plan.
 * @property {Change | null} change What the last edit did.
 * @property {Train[]} trains In order of departure.
 * @property {string[]} stations
 * @property {string[][]} sections
 * @property {Closure[]} closures
 * @property {{key: string, text: string}[]} connections
 */

/** @typedef {{label: string, ifEmpty: string, filledWith: string}} StudyField As `OnPage` in `studies/options.py`. */
/** @typedef {{name: string, question: string, fields: StudyField[], trainButton: string, afterClick: string}} Study */
/** @typedef {{title: string, columns: string[], rows: string[][]}} Table */
/** @typedef {{lines: string[], tables: Table[], offers: string[]}} Answer */
/** @typedef {{name: string, share: number, stale: boolean, answer: Answer | null}} Question Stale after an edit. */

/**
 * @typedef {object} State
 * @property {number} version
 * @property {string} file
 * @property {boolean} unsaved
 * @property {number} undo
 * @property {number} redo
 * @property {string[]} mistakes Of the file on disk.
 * @property {boolean} clash
 * @property {string} notice
 * @property {string} trial The delays that are being tried.
 * @property {boolean} planning
 * @property {Question | null} question
 * @property {Study[]} studies
 * @property {string} key Of the picture.
 * @property {Picture} [picture] Unless the page has it.
 */

/**
 * @typedef {object} Form
 * @property {{key: string, value: string, help: string}[]} fields
 * @property {{kind: string, place: string[]}[]} builds
 * @property {{station: string, arrive: number, depart: number}[]} [calls]
 * @property {(Meet & {choices: string[]})[]} [meets]
 */

export {};
