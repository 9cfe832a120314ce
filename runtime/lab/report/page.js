// The controls and tables around the diagram. Users' text only ever goes into textContent.

const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {Element} parent @param {string} tag @param {string} [text] @param {string} [style] @returns {HTMLElement} */
function add(parent, tag, text = '', style = '') {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = style;
  parent.append(element);
  return element;
}

/** @param {Element} table @param {string[]} cells @param {string} [tag] @returns {HTMLElement} */
function addRow(table, cells, tag = 'td') {
  const row = add(table, 'tr');
  for (const cell of cells) add(row, tag, cell);
  return row;
}

const marked = culprits();
const causes = causalPast(marked);
/** @type {Map<string, boolean>} Detectors' messages would drown the rest, so they start hidden. */
const typeShown = new Map(events.filter((each) => each.kind === 'broadcast').map((each) => [each.type, each.consensus]));
const view = {shown: /** @type {number[]} */ ([]), positions: /** @type {number[]} */ ([]), from: 0, to: 1, cursor: 0};

function fillVerdict() {
  const result = run.result;
  /** @type {Property[]} */
  const unmet = result.properties.filter((each) => each.status !== 'holds');
  const summary = violation ? `${violation.name} is violated` : result.verdict === 'holds' ? 'every property holds' : 'inconclusive';
  document.title = byId('headline').textContent = `${result.title || 'Verdict'}: ${summary}`;
  byId('verdict').className = result.verdict;
  for (const each of unmet) add(byId('reasons'), 'p', `${each.name}, at ${showTime(each.time_ms)}: ${each.reason}`);
  for (const each of result.broken_assumptions) add(byId('reasons'), 'p', `Broken assumption: ${each.detail}`);
  for (const each of result.never_happened) add(byId('reasons'), 'p', `Never happened: ${each}`);
  if (result.replay) add(add(byId('reasons'), 'p', 'Replay: '), 'code', result.replay);
  const consensus = result.consensus === 'none' ? '' : `${result.consensus} consensus${result.detectors.length ? ' over ' : ''}`;
  byId('setting').textContent = `${consensus}${result.detectors.join(', ')}; ${result.variant} variant; ` +
    `seed ${result.seed}, ${result.mode}; ${showTime(result.time_ms)}, ${result.deliveries ?? 'unknown'} deliveries`;
  byId('omissions').textContent = run.omissions.length ? `This run is summarised. ${run.omissions.join(' ')}` : '';
  for (const line of run.story) addRow(byId('story'), line);
  for (const each of result.properties)
    add(addRow(byId('properties'), [each.own ? 'your own' : each.detector ?? result.consensus, each.name]), 'td', each.status, each.status);
}

function fillStates() {
  const states = statesAt(view.cursor);
  const layers = [...new Set(events.filter((each) => ['output', 'state'].includes(each.kind)).map(outputColumn))].sort();
  const table = byId('states');
  table.replaceChildren();
  addRow(table, ['process', 'id', 'state', 'phase', 'estimate', 'waits for', 'decided', ...layers.map((each) => each.split(' ')[1])], 'th');
  states.forEach((state, lane) => {
    addRow(table, [String(lane + 1), run.ids[lane], state.life, state.phase, state.estimate, state.waitsFor,
      [...state.decided.values()].slice(-4).join(', '), ...layers.map((each) => state.outputs.get(each) ?? '')])
      .className = events[view.cursor]?.p === lane + 1 ? 'current' : '';
  });
}

/** @param {number} place @returns {boolean} */
function counts(place) {
  return marked.length === 0 || !byId('causes').checked || causes.has(place);
}

/** Unless time is to scale, each step of a process gets the same room, and waiting gets none. */
function layOut() {
  const toScale = byId('to-scale').checked;
  const lastOnLane = [];
  const columnOf = [];
  let column = 0;
  let last;
  view.shown = [];
  view.positions = events.map((event, place) => {
    const sent = messageOf(event);
    if ((sent && !typeShown.get(sent.type)) || !counts(place)) return toScale ? event.t : column;
    view.shown.push(place);
    // In a run of moves no time passes, but a message still has to end to the right of its start.
    const needsRoom = event.kind === 'deliver' && (lastOnLane[event.p] === column || columnOf[event.of] === column);
    if (last && (event.t > last.t || needsRoom)) column += sent ? 1 : 4;
    columnOf[place] = column;
    if (event.kind === 'deliver') lastOnLane[event.p] = column;
    last = event;
    return toScale ? event.t : column;
  });
  view.cursor = view.shown.findLast((place) => place <= view.cursor) ?? view.shown[0] ?? 0;
}

/** @param {number} first @param {number} last Places of events. */
function frame(first, last) {
  const [from, to] = [view.positions[first] ?? 0, view.positions[last] ?? 0];
  const margin = (to - from) * 0.03 || 0.5;
  Object.assign(view, {from: from - margin / 3, to: to + margin});
}

function render() {
  const fraction = (/** @type {number} */ place) => (view.positions[place] - view.from) / (view.to - view.from);
  const holder = byId('diagram');
  holder.replaceChildren(new Diagram(Math.max(600, holder.clientWidth), view.shown, fraction, counts).render(view.cursor, marked));
  const event = events[view.cursor];
  byId('moment').textContent = event ? `${showTime(event.t)}: ${showEvent(event)}` : '';
  fillStates();
}

function showAll() {
  frame(view.shown[0], view.shown.at(-1));
  render();
}

/** @param {number | undefined} place */
function goTo(place) {
  view.cursor = place ?? view.cursor;
  const [at, width] = [view.positions[view.cursor], view.to - view.from];
  if (at < view.from || at > view.to) Object.assign(view, {from: at - width / 2, to: at + width / 2});
  render();
}

/** @param {boolean} forward @param {boolean} pastMessages */
function step(forward, pastMessages) {
  const fits = (/** @type {number} */ place) => !(pastMessages && messageOf(events[place])) &&
    (forward ? place > view.cursor : place < view.cursor);
  goTo(forward ? view.shown.find(fits) : view.shown.findLast(fits));
}

/** @param {number} factor @param {number} [around] */
function zoom(factor, around = view.positions[view.cursor]) {
  if (factor < 1 && view.to - view.from < 0.001) return;
  Object.assign(view, {from: around - (around - view.from) * factor, to: around + (view.to - around) * factor});
  render();
}

/** @returns {string} */
function exportedSvg() {
  const copy = /** @type {Element} */ (byId('diagram').firstChild.cloneNode(true));
  for (const each of copy.querySelectorAll('.cursor')) each.remove();
  return new XMLSerializer().serializeToString(copy);
}

function wireToolbar() {
  const relayOut = () => {
    const inView = view.shown.filter((place) => view.positions[place] >= view.from && view.positions[place] <= view.to);
    layOut();
    frame(inView[0] ?? view.cursor, inView.at(-1) ?? view.cursor);
    render();
  };
  for (const [type, shown] of typeShown) {
    const label = add(byId('filters'), 'label');
    label.style.setProperty('--tone', messageColour(type));
    const box = Object.assign(add(label, 'input'), {type: 'checkbox', checked: shown, name: type});
    box.onchange = () => { typeShown.set(type, box.checked); relayOut(); };
    label.append(` ${type}`);
  }
  byId('causes-option').hidden = marked.length === 0;
  byId('causes').onchange = () => { layOut(); showAll(); };
  byId('to-scale').onchange = relayOut;
  byId('back').onclick = () => step(false, false);
  byId('forward').onclick = () => step(true, false);
  byId('zoom-in').onclick = () => zoom(0.6);
  byId('zoom-out').onclick = () => zoom(1 / 0.6);
  byId('fit').onclick = showAll;
  byId('export').onclick = () => {
    const href = URL.createObjectURL(new Blob([exportedSvg()], {type: 'image/svg+xml'}));
    Object.assign(document.createElement('a'), {href, download: 'diagram.svg'}).click();
    URL.revokeObjectURL(href);
  };
}

function wireKeysAndPointer() {
  document.onkeydown = (key) => {
    /** @type {Record<string, () => void>} */
    const actions = {
      'ArrowLeft': () => step(false, key.shiftKey), 'ArrowRight': () => step(true, key.shiftKey),
      'Home': () => goTo(view.shown[0]), 'End': () => goTo(view.shown.at(-1)),
      '+': () => zoom(0.6), '=': () => zoom(0.6), '-': () => zoom(1 / 0.6), '0': showAll,
    };
    if (!actions[key.key] || key.ctrlKey || key.metaKey || key.altKey) return;
    key.preventDefault();
    actions[key.key]();
  };
  const holder = byId('diagram');
  const positionAt = (/** @type {MouseEvent} */ mouse) => view.from + (view.to - view.from) *
    (mouse.clientX - holder.getBoundingClientRect().left - GUTTER) / (holder.clientWidth - 10 - GUTTER);
  holder.onwheel = (wheel) => {
    if (!wheel.ctrlKey) return;
    wheel.preventDefault();
    zoom(wheel.deltaY < 0 ? 0.8 : 1.25, positionAt(wheel));
  };
  let grip;
  holder.onpointerdown = (down) => { grip = {at: positionAt(down), x: down.clientX, moved: false}; };
  holder.onpointermove = (move) => {
    if (!grip || !move.buttons || (!grip.moved && Math.abs(move.clientX - grip.x) < 4)) return;
    const shift = grip.at - positionAt(move);
    Object.assign(view, {from: view.from + shift, to: view.to + shift});
    grip.moved = true;
    render();
  };
  holder.onpointerup = (up) => {
    if (grip && !grip.moved) goTo(view.shown.findLast((place) => view.positions[place] <= positionAt(up)));
    grip = undefined;
  };
  window.onresize = render;
}

fillVerdict();
wireToolbar();
wireKeysAndPointer();
view.cursor = marked.length ? Math.max(...marked) : Math.max(0, events.length - 1);
layOut();
showAll();
