'use strict';
// Shows what the node has said. Users' text only ever goes into textContent.

const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @param {number} count @param {string} noun @returns {string} */
function counted(count, noun) {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** @param {string} text @returns {string} One line, with no character that would turn the text around it. */
function printable(text) {
  const characters = [...text.slice(0, 400)];
  return characters.slice(0, 160).join('').replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu,
    (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`) + (characters.length > 160 ? '…' : '');
}

/** @param {Element} element @param {string} text It is left alone if it has that, so a selection lasts. */
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @typedef {string | {text: string, style: string}} Cell */
const userText = (/** @type {string} */ text) => ({text, style: 'text'});

/** @param {string} id @param {string[]} headings @param {Cell[][]} rows */
function fillTable(id, headings, rows) {
  const table = /** @type {HTMLTableElement} */ (document.getElementById(id));
  const all = rows.length ? [headings, ...rows] : [];
  while (table.rows.length > all.length) table.deleteRow(-1);
  all.forEach((cells, place) => {
    const row = table.rows[place] ?? table.insertRow();
    cells.forEach((cell, column) => {
      const element = row.cells[column] ?? row.appendChild(document.createElement(place ? 'td' : 'th'));
      setText(element, typeof cell === 'string' ? cell : cell.text);
      element.className = typeof cell === 'string' ? '' : cell.style;
    });
  });
}

/** @param {string} tone A class of look.css. @param {string} headline @param {string[]} reasons */
function showVerdict(tone, headline, reasons) {
  byId('verdict').className = tone;
  setText(byId('headline'), headline);
  document.title = `${headline} · homonym`;
  if (byId('reasons').textContent !== reasons.join(''))
    byId('reasons').replaceChildren(...reasons.map((text) => Object.assign(document.createElement('p'), {textContent: text})));
}

function showHealth(status, members) {
  const silent = members.filter((each) => each.voter && !each.alive).length;
  const reasons = [`${status.voters_reachable} of ${counted(status.seats, 'voter')} in reach, and ${counted(status.spares, 'spare')}.`];
  if (status.seats !== status.size) reasons.push(`It wants ${counted(status.size, 'seat')}, and waits for ${status.resize_waits_for}.`);
  if (status.size === 0) {
    showVerdict(status.waiting_for ? 'inconclusive' : 'holds', `${counted(status.count, 'node')} alive`,
      ['This node has no --size, so it only counts heads.']);
  } else if (status.waiting_for) {
    showVerdict('violated', status.tolerated_failures === null ? 'No majority' : 'This node cannot do its job',
      [`This node is waiting for ${status.waiting_for}.`, 'What follows is its own copy, and may be out of date.']);
  } else if (status.rivals.length) {
    showVerdict('violated', 'A rival cluster has this name', [`Its nodes are at ${status.rivals.map(printable).join(', ')}.`, ...reasons]);
  } else if (status.tolerated_failures > 0) {
    showVerdict(silent ? 'inconclusive' : 'holds', `Healthy: it can take ${counted(status.tolerated_failures, 'failure')}`, reasons);
  } else {
    showVerdict('inconclusive', 'Working, but it can take no failure', reasons);
  }
  const founded = status.founded_at ? `, founded ${new Date(status.founded_at).toLocaleString()}` : '';
  setText(byId('setting'), `Cluster ${printable(status.cluster)}${status.cluster_id ? `, identity ${status.cluster_id}` : ''}${founded}`);
}

function showNodes(status, members) {
  setText(byId('leaders'), `${counted(status.count, 'node')} alive. ` +
    (status.leader === null ? 'Nobody leads yet.' : `The leader group is ${printable(status.leader)} ×${status.multiplicity}.`));
  const newest = Math.max(...members.map((each) => each.revision));
  /** @type {Map<string | null, any[]>} */
  const groups = new Map();
  for (const each of members) groups.set(each.id, [...groups.get(each.id) ?? [], each]);
  const rows = [...groups].sort(([one], [other]) => one < other ? -1 : 1).flatMap(([id, homonyms]) =>
    homonyms.sort((one, other) => (one.seat ?? 999) - (other.seat ?? 999)).map((each, place) => [
      userText(place ? '' : `${id === null ? '(never met)' : printable(id)} ×${homonyms.length}${id !== null && id === status.leader ? ', leads' : ''}`),
      userText(`${printable(each.address ?? '?')}${each.is_this_node ? ' (this)' : ''}`),
      each.voter ? `seat ${each.seat}` : each.spare ? 'spare' : 'observer',
      {text: each.alive ? 'alive' : 'silent', style: each.alive ? 'holds' : 'violated'},
      each.revision === 0 ? '?' : each.revision === newest ? 'none' : counted(newest - each.revision, 'revision')]));
  fillTable('nodes', ['identifier', 'address', 'role', 'state', 'lag'], rows);
}

function showSwaps(status) {
  setText(byId('swaps-note'), status.swaps === 0 ? 'No seat has changed hands.'
    : `${counted(status.swaps, 'change')} of seats in all. This node has seen these:`);
  fillTable('swaps', ['seen', 'what', 'revision'], [...status.recent_swaps].reverse().map((each) => [
    new Date(each.seen_at).toLocaleTimeString(),
    userText(each.id === null ? `seat ${each.seat} was removed` : `seat ${each.seat} went to ${printable(each.id)}`),
    String(each.revision)]));
}

/** @param {string[]} lines @param {number} count Of all, with those that are not listed. @returns {Cell} */
function listCell(lines, count) {
  return userText([...lines, ...count > lines.length ? [`and ${(count - lines.length).toLocaleString('en')} more`] : []].join('\n'));
}

function showLocks(status, page, prefix) {
  setText(byId('locks-note'), `${counted(status.leases, 'holder')} and ${counted(status.lock_waiters, 'waiter')} in all.` +
    (page.more ? ` These are the first ${page.locks.length} locks; search for others.` : prefix && !page.locks.length ? ' No name begins so.' : ''));
  fillTable('locks', ['lock', 'held', 'holders', 'waiters'], page.locks.map((lock) => [
    userText(printable(lock.name)),
    `${lock.holder_count} of ${lock.slots}`,
    listCell(lock.holders.map((each) => `${printable(each.note) || '(no note)'}, fence ${each.fence}${each.revoked ? ', revoked' : ''}`), lock.holder_count),
    listCell(lock.waiters.map((each) => printable(each.note) || '(no note)'), lock.waiter_count)]));
}

function showDecisions(status, decisions, prefix) {
  setText(byId('decisions-note'), `${counted(status.decisions, 'decision')} in all.${prefix && !decisions.length ? ' No key begins so.' : ''}`);
  fillTable('decisions', ['key', 'value', 'revision'], [...decisions].reverse().map((each) => [
    userText(printable(each.key)),
    userText(each.value === undefined ? '(bytes that are not text)' : printable(each.value)),
    String(each.revision)]));
}
