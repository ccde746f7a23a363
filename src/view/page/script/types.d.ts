// Generated from the Rust by `UPDATE_GENERATED=1 cargo test --lib generated::`. Do not edit.

export type AnalysisReply = { diagnostics: Array<DiagnosticReply>, tokens: Array<[Span, Class]>, outline: Array<Statement>, };

/**
 * One for each kind of request, under the same name.
 */
export type Answer = { "ask": "menu", "value": Array<MenuEntry> } | { "ask": "decode", "value": Decoded } | { "ask": "analyze", "value": AnalysisReply } | { "ask": "complete", "value": Completions } | { "ask": "hover", "value": Tooltip | null } | { "ask": "run", "value": RunReply } | { "ask": "test", "value": Findings } | { "ask": "prove", "value": Findings } | { "ask": "cpe", "value": Findings } | { "ask": "assignment", "value": Kit } | { "ask": "grade", "value": Points };

export type BankControls = { stall: SignalId | null, bubble: SignalId | null, };

export type Call = { length: number, isRight: boolean, };

export type CircuitData = { text: string, signals: Array<CircuitSignal>, exprs: Array<Expr>,
/**
 * Each signal's, and then those inside definitions.
 */
values: Array<string>, hasClock: boolean, };

export type CircuitSignal = { isInput: boolean, name: string, bits: number, block: string, statement: Span | null, body: ExprId | null, };

/**
 * What a stretch of text is, for its colour and its icon.
 */
export type Class = "comment" | "keyword" | "number" | "quotation" | "constant" | "signal" | "definition" | "table" | "label" | "mnemonic" | "register";

export type Completion = { label: string, detail: string, };

export type Completions = { from: number, options: Array<Completion>, };

export type Course = {
/**
 * Any of `hclsim.toml`, `isa.h` and instruction-set files.
 */
files: Array<Text>,
/**
 * The names of bundled ones.
 */
instructionSets: Array<string>, require: Array<string>, classicOrder: boolean, };

/**
 * The reason, its HCL, how many cycles ago, the causes, and the conditions that were false.
 * It is an array, because a page has very many.
 */
export type DecisionData = [ReasonKind, Span | null, number, Array<[number, SignalId]>, Array<[Span, Array<SignalId>]>];

export type Decoded = { kind: FileRole, text: string, };

export type DesignData = {
/**
 * The letter of each stage. A design with no pipeline has none.
 */
stages: Array<string>, text: string, signals: Array<DrawnSignal>, exprs: Array<Expr>, links: Array<LinkData>, banks: Array<BankControls>, reads: Array<Read>, wordBytes: number, memorySize: number, memoryStage: number, flags: SignalId | null, status: SignalId, };

export type DiagnosticReply = { range: Span, severity: Severity, message: string, fix: Fix | null, };

/**
 * A row of the diagram, with its cycles counted from its start.
 */
export type DiagramLine = { stages: Array<number>,
/**
 * Each is a cycle, and the stage that the value comes from.
 */
forwardings: Array<[number, number]>,
/**
 * Empty for a bubble.
 */
address: string, text: string,
/**
 * One for each cycle: `D`, or `D*` if stalled there, or `d` for a bubble, or `x` once cancelled.
 */
cells: Array<string>, notes: string, };

export type DrawnSignal = {
/**
 * The signal that this is only another name for, or itself.
 */
home: SignalId, name: string, bits: number, block: string, statement: Span | null, body: ExprId | null, };

export type Edit = { title: string, line: number,
/**
 * The old lines and the new, marked `-` and `+`.
 */
difference: string,
/**
 * What to write, and where in the design.
 */
changes: Array<[Span, string]>, mends: Failure | null, };

export type Expr = {
/**
 * An operator, or `constant`, `name`, `case`, `read` or `bits`.
 */
op: string, span: Span,
/**
 * A case has each arm's condition and then its value.
 */
parts?: Array<ExprId>, signal?: SignalId,
/**
 * Its column after the signals', if its value was recorded.
 */
inner?: number, };

export type ExprId = number;

export type Failure = { message: string, program: string, diagnosis: string | null, suspects: Array<Suspect>, };

export type FileRole = "design" | "program" | "course";

export type Findings = {
/**
 * `pass`, `proved`, `fail` or `unknown`.
 */
verdict: string, report: string, failures: Array<Failure>,
/**
 * Those of a repair, which take the place of the failures.
 */
edits: Array<Edit>,
/**
 * One in which the lab's function fails.
 */
driver: string | null, };

export type Fix = { title: string, range: Span, text: string, };

/**
 * Its cycles are counted from `first`.
 */
export type HistoryData = { first: number, length: number, columnCount: number,
/**
 * Each signal's text, each inner value's, each signal's decision, and a pattern.
 */
columns: string, texts: Array<string>, decisions: Array<DecisionData>,
/**
 * A bit for each link: whether it is in use.
 */
patterns: Array<string>, lines: Array<DiagramLine>,
/**
 * Each is a starting cycle and a line.
 */
rows: Array<[number, number]>,
/**
 * How many of the rows the diagram shows.
 */
rowsUpToHalt: number,
/**
 * The register file, the memory, and then the tables.
 */
stores: Array<Store>, stack: Stack, };

/**
 * Since which cycle, which of the texts, and the signal that wrote it. A return address also has
 * its label, which may be empty.
 */
export type Holding = [number, number, SignalId | null] | [number, number, SignalId | null, string];

export type Kit = { title: string,
/**
 * Markdown.
 */
statement: string,
/**
 * One for each part, which is empty if the teacher gave none.
 */
starters: Array<Starter>, };

export type Language = "design" | "program";

export type LineProfile = {
/**
 * Counted from 1. One line with none has all that is outside the program.
 */
number: number | null, executions: number, lostCycles: number,
/**
 * By cause, in words.
 */
losses: string,
/**
 * How often a conditional jump was taken, and how often not.
 */
directions: [number, number] | null, advice: string | null, };

export type LinkData = {
/**
 * A link from a table has none.
 */
signal: SignalId | null,
/**
 * A part of the drawing.
 */
to: number,
/**
 * The signal of the register field that it loads.
 */
field: SignalId | null, isBypass: boolean, };

export type MenuEntry = { name: string, text: string, instructionSets: Array<string>, };

export type PageData = { design: DesignData, history: HistoryData, timing: PathData | null,
/**
 * The address and the text of each line of the program.
 */
listing: Array<[string, string]>, profile: ProgramProfile, cycles: number, ending: string, verdict: string,
/**
 * Why it cannot be told which instruction is where.
 */
unfollowed: string | null, wrong: WrongStepData | null, };

export type PartPoints = { row: PointsRow, checks: Array<PointsRow>, };

export type PathData = {
/**
 * Each signal, and when it arrives.
 */
steps: Array<[SignalId, number]>, links: Array<number>, end: string, arrival: number, period: number, };

/**
 * A register, a word of memory, or an entry of a table.
 */
export type Place = { address: number, name: string,
/**
 * From the program, such as `array+8`.
 */
label?: string, holdings: Array<Holding>, };

export type Points = { total: number, maximum: number, parts: Array<PartPoints>,
/**
 * The file to work on next, and why.
 */
next: [string, string] | null, notes: Array<string>, };

export type PointsRow = { name: string, points: string, result: string, isDone: boolean, };

/**
 * Why a request has no answer. All but the message is for an error in a file.
 */
export type ProblemReply = { message: string, file: string | null, line: number | null,
/**
 * Every message, as the command prints them.
 */
details: string | null, };

export type ProgramProfile = {
/**
 * How many it covers, from the start of the run.
 */
cycles: number, lines: Array<LineProfile>, };

export type Question = { language: Language, file: Text, course: Course,
/**
 * The cursor.
 */
at?: number, };

export type Ran = {
/**
 * SVG, in which all users' text is escaped.
 */
drawing: string, data: PageData, report: string, warnings: string, passed: boolean, hasEnded: boolean,
/**
 * The status that it stopped with, if not by `halt`.
 */
fault: string | null,
/**
 * How the lab's function did, if the program is that.
 */
call: Call | null, };

/**
 * A signal that comes straight from a store, at an address that is a signal too.
 */
export type Read = { signal: SignalId,
/**
 * A memory inside a unit, such as a cache's, is no store.
 */
store: number | null, address: SignalId,
/**
 * Absent if it always reads.
 */
enable: SignalId | null, };

export type ReasonKind = "arm" | "no arm" | "expression" | "unit" | "written" | "loaded" | "bubbled" | "reset" | "held";

export type Request = { "ask": "menu" } | { "ask": "decode", name: string, bytes: Array<number>, languages: Array<string>, } | { "ask": "analyze" } & Question | { "ask": "complete" } & Question | { "ask": "hover" } & Question | { "ask": "run" } & Work | { "ask": "test" } & Work | { "ask": "prove" } & Work | { "ask": "cpe" } & Work | { "ask": "assignment", assignment: Text, } | { "ask": "grade", assignment: Text, files: Array<Text>, };

export type RunReply = Ran | { circuit: CircuitData, };

export type Severity = "error" | "warning";

export type SignalId = number;

/**
 * A start and an end in a JavaScript string.
 */
export type Span = [number, number];

export type Stack = {
/**
 * Its place in the register file.
 */
pointer: number,
/**
 * Each is a cycle, and the base's address from then on.
 */
bases: Array<[number, number]>, };

export type Starter = { kind: Language, name: string, text: string, };

export type Statement = { name: string, range: Span, };

export type Store = { name: string, places: Array<Place>, };

export type Suspect = { signal: string, line: number, reason: string, };

export type Text = { name: string, text: string, };

export type Tooltip = { range: Span, paragraphs: Array<string>, };

export type Work = { design: Text, program: Text, course: Course,
/**
 * As `-l`.
 */
limit: number,
/**
 * Whether a repair is looked for, if a test or a proof fails.
 */
repairs?: boolean,
/**
 * For a stand-alone circuit: its inputs' values, in each cycle so far.
 */
inputs: Array<{ [key in string]: string }>, };

export type WrongStepData = { cycle: number, text: string,
/**
 * The cycle and the signal to look at first.
 */
lead: [number, SignalId] | null, };
