// What a run was, apart from how it is drawn.

/**
 * @typedef {object} RunEvent
 * @property {number} t Milliseconds.
 * @property {number} p The process, from 1; 0 for the whole run.
 * @property {string} kind As in a trace.
 * @property {number} [of] For a delivery or a loss, the place of its broadcast among the events.
 * @property {string} [type] Of a message.
 * @property {boolean} [consensus]
 * @property {boolean} [resent]
 * @property {number} [round]
 * @property {number} [subRound]
 * @property {number} [layer]
 * @property {string} [class]
 * @property {string} [key]
 * @property {string} [value]
 * @property {string} [fields] Of a plug-in's message.
 * @property {string} [estimate] Of the process after this event, as is the next.
 * @property {string} [waitsFor]
 */

/**
 * @typedef {object} Property
 * @property {string} name
 * @property {string} status
 * @property {string} [detector]
 * @property {boolean} [own]
 * @property {string} [reason]
 * @property {number} [time_ms]
 * @property {number[]} [processes]
 */

/** @type {{result: any, ids: string[], story: string[][], omissions: string[], events: RunEvent[]}} */
const run = JSON.parse(document.getElementById('data').textContent);
const events = run.events;

/** @type {Record<string, string>} What a process is doing once it has sent each message. */
const PHASE_AFTER = {COORD: 'coordination', PH1: 'phase 1', PH2: 'phase 2'};
const LEADER_CLASSES = ['HΩ', 'Ω', 'AΩ'];

/** @param {number} ms @returns {string} */
function showTime(ms) {
  return ms >= 1000 ? `${+(ms / 1000).toFixed(4)} s` : `${+ms.toFixed(3)} ms`;
}

/** @param {RunEvent} event @returns {RunEvent | undefined} The broadcast that it is about. */
function messageOf(event) {
  return event.kind === 'broadcast' ? event : events[event.of];
}

/** @param {RunEvent} event @returns {boolean} A plug-in may use the paper's names for something else. */
function opensPhase(event) {
  return event.kind === 'broadcast' && !event.resent && event.fields === undefined && event.type in PHASE_AFTER;
}

/** @param {RunEvent} event An output or a state. @returns {string} A key to sort by, a space, and the heading. */
function outputColumn(event) {
  return event.kind === 'state' ? `state ${event.type}` : `${event.layer} ${event.class}`;
}

/** @param {RunEvent} sent @returns {string} */
function showMessage(sent) {
  if (sent.fields) return `${sent.type}(${sent.fields})`;
  const parts = [sent.key && `key ${sent.key}`, sent.round && `round ${sent.round}`,
    sent.subRound > 1 && `sub-round ${sent.subRound}`, sent.value].filter(Boolean);
  return parts.length ? `${sent.type}(${parts.join(', ')})` : sent.type;
}

/** @param {RunEvent} event @returns {string} */
function showEvent(event) {
  const sent = messageOf(event);
  const forKey = event.key ? ` for ${event.key}` : '';
  /** @type {Record<string, () => string>} */
  const phrases = {
    broadcast: () => `${event.resent ? 'resends' : 'broadcasts'} ${showMessage(sent)}`,
    deliver: () => `receives ${showMessage(sent)} from process ${sent.p}`,
    lose: () => `will never get ${showMessage(sent)} from process ${sent.p}`,
    output: () => `reads ${event.class}: ${event.value}`,
    state: () => `has the state ${event.value} in ${event.type}`,
    propose: () => `proposes ${event.value}${forKey}`,
    decide: () => `decides ${event.value}${forKey}`,
    crash: () => event.type ? `crashes while broadcasting ${event.type}` : 'crashes',
    partition: () => `the network splits: ${event.value}`,
    heal: () => `the partition heals: ${event.value}`,
    stabilize: () => 'the network stabilizes (GST)',
    end: () => 'the run ends',
  };
  const who = event.p ? `process ${event.p} (${run.ids[event.p - 1]}) ` : '';
  return who + (phrases[event.kind]?.() ?? `${event.kind}s`);
}

/**
 * @param {number} last The place of the last event to count.
 * @returns {{life: string, phase: string, estimate: string, waitsFor: string, decided: Map<string, string>,
 *            outputs: Map<string, string>}[]}
 */
function statesAt(last) {
  const states = run.ids.map(() => (
    {life: 'not started', phase: '', estimate: '', waitsFor: '', decided: new Map(), outputs: new Map()}));
  /** @type {Record<string, string>} */
  const lives = {start: 'running', resume: 'running', restart: 'running', pause: 'paused', crash: 'crashed'};
  for (const event of events.slice(0, last + 1)) {
    const state = states[event.p - 1];
    if (!state) continue;
    state.life = lives[event.kind] ?? state.life;
    if (event.kind === 'restart') state.outputs.clear();
    if (event.kind === 'output') state.outputs.set(outputColumn(event), event.value);
    if (event.kind === 'state') state.outputs.set(outputColumn(event), event.value);
    if (event.kind === 'decide') {
      state.decided.set(event.key, event.key ? `${event.key} = ${event.value}` : event.value);
      state.phase = 'done';
    }
    if (opensPhase(event)) {
      state.phase = `${event.key ? event.key + ': ' : ''}round ${event.round}, ${PHASE_AFTER[event.type]}`;
      state.estimate = event.value;
    }
    state.estimate = event.estimate || state.estimate;
    state.waitsFor = event.waitsFor ?? state.waitsFor;
  }
  return states;
}

/** @type {Property | undefined} The violation that the page opens on: of consensus, if there is one. */
const violation = run.result.properties.find((each) => each.status === 'violated');

/** @returns {number[]} The places of the events that complete the violation. */
function culprits() {
  if (!violation) return [];
  const kind = violation.detector ? 'output' : 'decide';
  const lastOf = (/** @type {number} */ process) => events.findLastIndex(
    (event) => event.p === process && (violation.own || event.kind === kind) && event.t <= violation.time_ms);
  return violation.processes.map(lastOf).filter((place) => place >= 0);
}

/** @param {number[]} effects @returns {Set<number>} Those events, and all that happened before them. */
function causalPast(effects) {
  const past = new Set(effects);
  const lanesInPast = new Set([0]);
  for (let place = Math.max(-1, ...effects); place >= 0; --place) {
    const event = events[place];
    if (past.has(place)) lanesInPast.add(event.p);
    if (!lanesInPast.has(event.p)) continue;
    past.add(place);
    if (event.kind === 'deliver') past.add(event.of);
  }
  return past;
}
