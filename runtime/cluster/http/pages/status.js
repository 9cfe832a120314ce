// Asks the node once a second, and only ever for a screenful. It reads the node's own copy of the
// ledger, which needs no majority and costs the other nodes nothing.

const SHOWN = {decisions: 20, locks: 25, perLock: 4};
const PATIENCE_MS = 4000;

class Refusal extends Error {
  /** @param {number} status @param {string} reason */
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

/** It lasts as long as the tab, and goes only into a header. */
let token = sessionStorage.getItem('token');
/** @type {Date | undefined} */
let heardAt;
let latest = {prefix: '', cluster: '', through: 0, decisions: []};

/** @param {string} route Relative, so that it works behind a proxy. @param {Record<string, any>} [query] */
async function ask(route, query = {}) {
  const response = await fetch(`v1/${route}?${Object.entries(query).map(([name, held]) => `${name}=${encodeURIComponent(held)}`).join('&')}`,
    {headers: token ? {Authorization: `Bearer ${token}`} : {}, signal: AbortSignal.timeout(PATIENCE_MS)});
  if (!response.ok) throw new Refusal(response.status, (await response.text()).trim());
  return {...await response.json(), nodeRevision: Number(response.headers.get('Homonym-Revision'))};
}

async function followLocks(status) {
  const prefix = byId('lock-prefix').value;
  showLocks(status, await ask('locks', {prefix, limit: SHOWN.locks, per_lock: SHOWN.perLock, stale: true}), prefix);
}

/** Only what is new since the last time is asked for. */
async function followDecisions(status) {
  const prefix = byId('key-prefix').value;
  if (prefix !== latest.prefix || status.cluster_id !== latest.cluster)
    latest = {prefix, cluster: status.cluster_id, through: 0, decisions: []};
  // Large values fill an answer before it has them all.
  for (let more = true, left = SHOWN.decisions; more && left > 0; --left) {
    const page = await ask('decisions', {prefix, after: latest.through, last: SHOWN.decisions, stale: true});
    latest.decisions = [...latest.decisions, ...page.decisions].slice(-SHOWN.decisions);
    latest.through = page.more ? page.decisions.at(-1).revision : page.nodeRevision;
    more = page.more;
  }
  showDecisions(status, latest.decisions, prefix);
}

/** A list that fails leaves the rest of the page as it is. @param {string} id @param {Promise<void>} work */
function withNoteOnFailure(id, work) {
  return work.catch((failure) => {
    fillTable(id, [], []);
    setText(byId(`${id}-note`), `Cannot be shown: ${failure.message}`);
  });
}

async function refresh() {
  const [status, {members}] = await Promise.all([ask('status'), ask('members')]);
  heardAt = new Date();
  byId('login').hidden = true;
  Object.assign(byId('cluster'), {hidden: false, className: ''});
  showHealth(status, members);
  showNodes(status, members);
  for (const section of document.querySelectorAll('.of-ledger')) section.toggleAttribute('hidden', status.size === 0);
  if (status.size === 0 || document.hidden) return; // A hidden tab shows only its title.
  showSwaps(status);
  await Promise.all([withNoteOnFailure('locks', followLocks(status)), withNoteOnFailure('decisions', followDecisions(status))]);
}

/** @param {Error} failure */
function showFailure(failure) {
  byId('cluster').className = 'stale';
  if (failure instanceof Refusal && failure.status === 401) {
    byId('login').hidden = false;
    showVerdict('inconclusive', token ? 'That token is wrong' : 'This node needs its token', []);
    return;
  }
  showVerdict('violated', 'This page has lost its node', [
    failure instanceof Refusal ? `The answer is ${failure.status}: ${printable(failure.message)}` : 'It does not answer. The rest of the cluster may be well; try the address of another node.',
    ...heardAt ? [`What follows is from ${heardAt.toLocaleTimeString()}.`] : []]);
}

let wake = () => {};

async function follow() {
  for (;;) {
    const woken = new Promise((resolve) => { wake = () => resolve(undefined); });
    await refresh().catch(showFailure);
    await Promise.race([woken, new Promise((resolve) => setTimeout(resolve, 1000))]);
  }
}

byId('login').onsubmit = (submitted) => {
  submitted.preventDefault();
  // A header takes one character for each byte.
  token = String.fromCharCode(...new TextEncoder().encode(byId('token').value.trim()));
  byId('token').value = '';
  sessionStorage.setItem('token', token);
  wake();
};
byId('lock-prefix').oninput = byId('key-prefix').oninput = document.onvisibilitychange = () => wake();
follow();
