// The data that hclsim puts in the page. This file is only for the type checker.

/** @typedef {[start: number, end: number]} Span */

/**
 * @typedef {object} Signal
 * @property {string} name
 * @property {number} home The signal that this is only another name for, or itself.
 * @property {number} bits
 * @property {string} block
 * @property {Span | null} statement
 * @property {number | null} body
 */

/**
 * @typedef {object} Expr
 * @property {string} op An operator, or `constant`, `name`, `case`, `read` or `bits`.
 * @property {Span} span
 * @property {number[]} [parts] A case has each arm's condition and then its value.
 * @property {number} [signal]
 * @property {number} [inner] Its column after the signals', if its value was recorded.
 */

/**
 * @typedef {object} Link
 * @property {number | null} signal A link from a table has none.
 * @property {number} to A part of the drawing.
 * @property {number | null} field The signal of the register field that it loads.
 * @property {boolean} isBypass
 */

/**
 * A signal that comes from a store.
 * @typedef {object} Read
 * @property {number} signal
 * @property {number} store
 * @property {number} address The signal that says where.
 * @property {number | null} enable The signal that says whether, if it is not always.
 */

/**
 * @typedef {object} Design
 * @property {string[]} stages The letter of each stage. A design with no pipeline has none.
 * @property {string} text
 * @property {Signal[]} signals
 * @property {Expr[]} exprs
 * @property {Link[]} links
 * @property {{stall: number | null, bubble: number | null}[]} banks
 * @property {Read[]} reads
 * @property {number} wordBytes
 * @property {number} memorySize
 * @property {number} memoryStage
 * @property {number | null} flags
 * @property {number} status
 */

/** @typedef {"arm" | "no arm" | "expression" | "unit" | "written" | "loaded" | "bubbled" | "reset" | "held"} Basis */
/** @typedef {[ago: number, signal: number]} Cause */
/** @typedef {[Basis, span: Span | null, ago: number, Cause[], passedOver: [Span, signals: number[]][]]} Decision */
/** @typedef {[since: number, text: number, writer: number | null, returnsTo?: string]} Holding */

/**
 * A register, a word of memory, or an entry of a table.
 * @typedef {object} Place
 * @property {number} address
 * @property {string} name
 * @property {string} [label] From the program, such as `array+8`.
 * @property {Holding[]} holdings Only a return address has `returnsTo`, which is its label or empty.
 */

/**
 * @typedef {object} Stack
 * @property {number} pointer Its place in the register file.
 * @property {[since: number, address: number][]} bases
 */

/**
 * A row of the diagram. Its cycles are counted from its start.
 * @typedef {object} Line
 * @property {string} address A bubble's is empty.
 * @property {string} text
 * @property {string[]} cells
 * @property {string} notes
 * @property {number[]} stages
 * @property {[cycle: number, fromStage: number][]} forwardings
 */

/**
 * Its cycles are counted from `first`.
 * @typedef {object} History
 * @property {number} first
 * @property {number} length
 * @property {number} columnCount
 * @property {string} columns Each signal's text, each inner value's, each signal's decision, and a pattern.
 * @property {string[]} texts
 * @property {Decision[]} decisions
 * @property {string[]} patterns A bit for each link: whether it is in use.
 * @property {Line[]} lines
 * @property {[start: number, line: number][]} rows
 * @property {number} rowsUpToHalt How many of them the diagram shows.
 * @property {{name: string, places: Place[]}[]} stores The register file, the memory, and then the tables.
 * @property {Stack} stack
 */

/**
 * @typedef {object} LineProfile
 * @property {number | null} number Counted from 1. One line with none has all that is outside the program.
 * @property {number} executions
 * @property {number} lostCycles
 * @property {string} losses By cause, in words.
 * @property {[taken: number, notTaken: number] | null} directions Of a conditional jump.
 * @property {string | null} advice
 */

/**
 * @typedef {object} Data
 * @property {Design} design
 * @property {History} history
 * @property {{steps: [signal: number, arrival: number][], links: number[], end: string, arrival: number, period: number} | null} timing
 * @property {[address: string, text: string][]} listing
 * @property {{cycles: number, lines: LineProfile[]}} profile
 * @property {number} cycles
 * @property {string} ending
 * @property {string} verdict
 * @property {string | null} unfollowed Why it cannot be told which instruction is where.
 * @property {{cycle: number, text: string, lead: [cycle: number, signal: number] | null} | null} wrong
 */

export {};
