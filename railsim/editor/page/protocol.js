// What the editor's server sends. The modules of `railsim/editor/` that make each part are named beside it.

/** @import { DutyRow } from "../../report/page/duties.js" */
/** @import { Diagram, Meet, Overlay } from "../../report/page/types.js" */

/** @typedef {{kind: string, name: string | string[]}} Named A thing as the server calls it. Without a name it is new. */
/** @typedef {string | string[] | Record<string, string>[]} Typed What a control holds. */

// forms/

/**
 * @typedef {object} Field
 * @property {string} path Such as `repeat.every`.
 * @property {string} name The file's key.
 * @property {string} label
 * @property {string} control Its kind. `controls.js` has one for each.
 * @property {Typed} value
 * @property {string} [help]
 * @property {string} [unit] Of a bare number.
 * @property {Typed} [placeholder] What holds while it is empty.
 * @property {string[][]} [choices] Each value, and the words for it.
 * @property {boolean} [required]
 * @property {boolean} [locked] It comes from a file of its own.
 * @property {string[]} [rivals] The paths of the fields that go when this one is set.
 * @property {Field[]} [columns] Of a table.
 * @property {number | null} [size] Of a list of stations, if that is fixed.
 * @property {string} [group] The title under which it is folded away, if it is.
 * @property {string} [filledWith] As in `studies/options.py`.
 */

/** @typedef {[arrive: number | null, depart: number | null, stopped: boolean] | null} Planned */

/**
 * @typedef {object} Call
 * @property {string} station
 * @property {boolean} stops
 * @property {boolean} mustStop
 * @property {string} arrive As written.
 * @property {string} depart
 * @property {string} stay
 * @property {Planned} planned
 * @property {Record<string, string>} [keys] The values of the form's `callFields`.
 */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {Field[]} fields
 * @property {string[]} [builds] The kinds of works that are possible there.
 * @property {Call[]} [calls]
 * @property {Field[]} [callFields] If there are none, the calls are only to be read.
 * @property {(Meet & {choices: string[]})[]} [meets]
 * @property {string} [service]
 * @property {number} [repeats] How many trains that has.
 * @property {string} [takenOutOf] The service that the train can be put back into.
 * @property {boolean} [mayReturn]
 * @property {string} [remark]
 */

// timetable.py and line_view.py

/** @typedef {[arrive: string, depart: string, stops: boolean, planned: Planned]} WrittenCall */
/** @typedef {{train: string, top: number, first: number, last: number, calls: WrittenCall[], beyond: string}} Column `top` is the place of its first station in the sheet. `first` is that call's number, and `last` that of the train's last. `beyond` names its ends that are not in the sheet. */
/** @typedef {{title: string, stations: string[], columns: Column[]}} Direction */
/** @typedef {Named & {fields: Field[], remark?: string}} LineRow */
/** @typedef {{from: number, to: number, speed: number | null, gradient: number}} Piece Between two positions of the diagram. */
/** @typedef {{rows: LineRow[], profile: Field, pieces: Piece[]}} Line */

// pictures.py and lists.py

/** @typedef {{id: string, entry: string, from: string, to: string, depart: number, late: number | null, class: string}} Train */
/** @typedef {{key: string, text: string, slow: boolean, stations: string[], spans: number[][]}} Closure */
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
 * @property {string} banner What it is, if it is a disrupted day in place of the plan.
 * @property {{from: number, to: number, text: string, trains: string[]}[]} conflicts Only of the timetable as written.
 * @property {string[]} warnings
 * @property {string} title The scenario's, with which the headline begins.
 * @property {string} headline
 * @property {number | null} cost
 * @property {boolean} [optimal]
 * @property {string} [problem] Why there is no plan.
 * @property {Change | null} [change] What the last edit did.
 * @property {Direction[] | null} timetable If it is wanted.
 * @property {Line | null} line If it is wanted.
 * @property {DutyRow[]} [duties] If they are wanted.
 * @property {{key: string, text: string}[]} dutyEntries Those that the file has.
 * @property {Train[]} trains In order of departure.
 * @property {string[]} stations
 * @property {string[][]} sections
 * @property {string[]} classes
 * @property {Closure[]} closures
 * @property {{key: string, text: string}[]} connections
 * @property {{key: string, text: string}[]} delays
 */

// questions.py

/** @typedef {{name: string, question: string, fields: Field[], trainButton: string, needsActual: boolean}} Study */
/** @typedef {{title: string, columns: string[], numbers: boolean[], rows: string[][], all: number}} Table It has the first of `all` rows. */

/**
 * @typedef {object} Answer
 * @property {string[]} lines
 * @property {boolean} found If not, the lines say why.
 * @property {boolean} hasReport It has a report of its own, which is a PDF too.
 * @property {string[]} assumed
 * @property {Table[]} tables
 * @property {Record<string, string>} terms
 * @property {{text: string, price: string}[]} offers
 */

/** @typedef {{name: string, share: number, stale: boolean, answer: Answer | null}} Question Stale after an edit. */

// actual_times.py

/** @typedef {{name: string, warnings: string[], shown: string, choices: string[][]}} Actual One of the choices is shown. */

// session.py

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
 * @property {Actual | null} actual
 * @property {Study[]} studies
 * @property {Named | null} picked What the form is of.
 * @property {Form | null} form None if there is no such thing.
 * @property {string} key Of the picture.
 * @property {Picture} [picture] Unless the page has it.
 */

/**
 * The answer to a request that was carried out.
 * @typedef {object} Reply
 * @property {string} said
 * @property {Named | null} added
 * @property {Named[][]} renamed Each as it was called, and as it is called now.
 * @property {boolean} tookWaiting The fields that were refused before are in the file now.
 * @property {State} state
 */

export {};
