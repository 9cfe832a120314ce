// The space-time diagram. It carries its own styles, so that it can be saved as it stands.

const LANE_COLOURS = ['#0072b2', '#d55e00', '#009e73', '#a0439b', '#8a6d00', '#1f8fa8', '#5b6575'];
/** @type {Record<string, string>} */
const MESSAGE_COLOURS = {COORD: '#7b8494', PH0: '#1f8fa8', PH1: '#2f6fd0', PH2: '#b26a00', DECIDE: '#146c43'};
/** @type {Record<string, string>} */
const BAND_COLOURS = {COORD: '#dfe3ea', PH1: '#bfd6fa', PH2: '#ffdca8', decide: '#bfe5cb', pause: '#e3d4f5'};
const DISTINCT_IDS = [...new Set(run.ids)];
const OWN_TYPES = [...new Set(events.filter((each) => each.fields !== undefined).map((each) => each.type))];
const MOST_LABELLED_MESSAGES = 60;
const GUTTER = 130;
const ALARM = '#b3261e';

/** @param {string} type @returns {string} */
function messageColour(type) {
  const own = OWN_TYPES.indexOf(type);
  return own >= 0 ? LANE_COLOURS[own % LANE_COLOURS.length] : MESSAGE_COLOURS[type] ?? '#b9a6c9';
}

/**
 * @param {Element | null} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {string} [text]
 * @returns {SVGElement}
 */
function draw(parent, tag, attributes, text) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes))
    element.setAttribute(name, String(typeof value === 'number' ? +value.toFixed(1) : value));
  if (text !== undefined) element.textContent = text;
  parent?.append(element);
  return element;
}

class Diagram {
  /**
   * @param {number} width
   * @param {number[]} shown The places of the events to draw.
   * @param {(place: number) => number} fraction Where each lies: 0 is the left edge, 1 the right.
   * @param {(place: number) => boolean} counts Whether it changes a lane, even if it is not drawn.
   */
  constructor(width, shown, fraction, counts) {
    this.shown = shown;
    this.counts = counts;
    this.right = width - 10;
    this.x = (/** @type {number} */ place) => GUTTER + fraction(place) * (this.right - GUTTER);
    this.laneHeight = Math.max(14, Math.min(96, Math.floor(480 / run.ids.length)));
    this.roomy = this.laneHeight >= 40;
    this.bottom = 30 + run.ids.length * this.laneHeight;
    const height = this.bottom + 26;
    this.svg = draw(null, 'svg', {width, height, viewBox: `0 0 ${width} ${height}`, role: 'img',
      'aria-label': 'Space-time diagram', 'font-family': 'sans-serif', 'font-size': 11});
    draw(this.svg, 'rect', {width, height, fill: '#fff'});
  }

  /** @param {number} process @returns {number} */
  y(process) { return 30 + (process - 0.5) * this.laneHeight; }

  /** @param {number} x @returns {boolean} */
  inView(x) { return x >= GUTTER - 1 && x <= this.right + 1; }

  /** @param {number} cursor @param {number[]} marked @returns {SVGElement} */
  render(cursor, marked) {
    this.drawCuts();
    this.drawBands();
    this.drawMessages(cursor);
    this.drawMarks(marked);
    this.drawFrame();
    if (this.inView(this.x(cursor)))
      draw(this.svg, 'path', {class: 'cursor', d: `M${this.x(cursor)} 22V${this.bottom}`,
        stroke: '#1c2330', 'stroke-dasharray': '2 3'});
    return this.svg;
  }

  /** @param {number} from @param {number} to @param {number} y @param {number} height @param {string} fill */
  span(from, to, y, height, fill) {
    const [left, right] = [Math.max(from, GUTTER), Math.min(to, this.right)];
    if (right > left) draw(this.svg, 'rect', {x: left, y, width: right - left, height, fill});
    return {left, width: right - left};
  }

  drawCuts() {
    for (const [order, place] of this.shown.entries()) {
      const event = events[place];
      if (event.kind === 'stabilize' && this.inView(this.x(place))) {
        draw(this.svg, 'path', {d: `M${this.x(place)} 22V${this.bottom}`, stroke: '#146c43'});
        draw(this.svg, 'text', {x: this.x(place) + 3, y: 32, fill: '#146c43'}, 'GST');
      }
      if (event.kind !== 'partition') continue;
      const healed = this.shown.slice(order).find(
        (later) => events[later].kind === 'heal' && events[later].value === event.value);
      const {left, width} = this.span(this.x(place), healed === undefined ? Infinity : this.x(healed),
        22, this.bottom - 22, '#fdf0ef');
      if (width > 0) draw(this.svg, 'text', {x: left + 3, y: 32, fill: ALARM}, `partition ${event.value}`);
    }
  }

  drawBands() {
    /** @type {({x: number, band: string, label: string} | undefined)[]} */
    const open = [];
    const beforePause = [];
    const half = this.roomy ? 8 : 4;
    const close = (/** @type {number} */ process, /** @type {number} */ x) => {
      const last = open[process];
      if (!last) return;
      const colour = BAND_COLOURS[last.band] ?? '#f1f3f6';
      const {left, width} = this.span(last.x, x, this.y(process) - half, 2 * half, colour);
      if (this.roomy && width > 6.5 * last.label.length + 8)
        draw(this.svg, 'text', {x: left + 5, y: this.y(process) + 4, fill: '#333c4a'}, last.label);
    };
    events.forEach((event, place) => {
      if (!this.counts(place)) return;
      const x = this.x(place);
      let next;
      if (opensPhase(event))
        next = {x, band: event.type, label: `${event.type === 'COORD' ? 'r' + event.round : event.type} ${event.value}`};
      else if (['start', 'restart', 'decide', 'pause'].includes(event.kind))
        next = {x, band: event.kind, label: event.kind === 'pause' ? 'paused' : ''};
      else if (event.kind === 'resume') next = beforePause[event.p] && {...beforePause[event.p], x};
      else if (event.kind !== 'crash') return;
      if (event.kind === 'pause') beforePause[event.p] = open[event.p];
      close(event.p, x);
      open[event.p] = next;
    });
    run.ids.forEach((id, lane) => close(lane + 1, this.right));
  }

  /** @param {number} cursor */
  drawMessages(cursor) {
    /** @type {Map<string, string>} One path for each type keeps thousands of messages cheap. */
    const paths = new Map();
    let current = '';
    const arrivals = [];
    for (const place of this.shown) {
      const event = events[place];
      if (event.of === undefined) continue;
      const sent = events[event.of];
      const [x1, y1] = [this.x(event.of), this.y(sent.p)];
      const [x2, y2] = [this.x(place), event.kind === 'lose' ? (y1 + this.y(event.p)) / 2 : this.y(event.p)];
      if (x2 < GUTTER || x1 > this.right) continue;
      const at = (/** @type {number} */ x, /** @type {number} */ y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
      const edge = this.roomy ? 8 : 4;
      const way = Math.sign(y2 - y1);
      const tip = at(x2, y2 - (way || 1) * edge);
      const line = way ? `M${at(x1, y1 + way * edge)}L${tip}`
        : `M${at(x1, y1 - edge)}Q${at((x1 + x2) / 2, y1 - 3 * edge)} ${tip}`;
      const heading = way ? Math.atan2(y2 - y1 - 2 * way * edge, x2 - x1) : Math.atan2(2 * edge, (x2 - x1) / 2);
      const barb = (/** @type {number} */ turn) => `M${tip}l${at(-edge * Math.cos(heading + turn), -edge * Math.sin(heading + turn))}`;
      const end = event.kind === 'lose' ? 'm-3-3l6 6m0-6l-6 6' : barb(0.35) + barb(-0.35);
      if (event.kind === 'deliver' && way) arrivals.push({sent, x1, y1, x2, y2});
      paths.set(sent.type, (paths.get(sent.type) ?? '') + line + end);
      if (place === cursor || event.of === cursor) current += line + end;
    }
    for (const [type, d] of paths)
      draw(this.svg, 'path', {class: 'messages', 'data-type': type, d, fill: 'none',
        stroke: messageColour(type), opacity: 0.7});
    if (this.roomy && arrivals.length <= MOST_LABELLED_MESSAGES) this.labelMessages(arrivals);
    if (current) draw(this.svg, 'path', {class: 'cursor', d: current, fill: 'none', stroke: '#1c2330', 'stroke-width': 2});
  }

  /**
   * Each label lies on its line, at the first of a few places where it covers no other.
   * @param {{sent: RunEvent, x1: number, y1: number, x2: number, y2: number}[]} arrivals
   */
  labelMessages(arrivals) {
    const taken = [];
    // The last ones decide the most, so they choose first.
    for (const {sent, x1, y1, x2, y2} of [...arrivals].reverse()) {
      const text = sent.value && sent.value.length <= 8 ? `${sent.type} ${sent.value}` : sent.type;
      const half = 3.2 * text.length;
      const spot = [0.5, 0.64, 0.36].map((lanes) => {
        const share = 1 - lanes * this.laneHeight / Math.abs(y2 - y1);
        return {x: x1 + share * (x2 - x1), y: y1 + share * (y2 - y1), half};
      }).find(({x, y}) => this.inView(x - half) && this.inView(x + half) &&
        taken.every((other) => Math.abs(other.x - x) > other.half + half || Math.abs(other.y - y) > 11));
      if (!spot) continue;
      taken.push(spot);
      draw(this.svg, 'text', {x: spot.x, y: spot.y + 3, fill: messageColour(sent.type), 'text-anchor': 'middle',
        'font-size': 10, stroke: '#fff', 'stroke-width': 3, 'paint-order': 'stroke'}, text);
    }
  }

  /** @param {number[]} marked */
  drawMarks(marked) {
    const labelledUpTo = [];
    for (const place of this.shown) {
      const event = events[place];
      const [x, y] = [this.x(place), this.y(event.p)];
      if (!event.p || !this.inView(x)) continue;
      const tone = marked.includes(place) ? ALARM : undefined;
      const label = (/** @type {string} */ text, /** @type {string} */ fill, /** @type {number} */ dy) => {
        const flipped = x + 7 * text.length > this.right;
        if (this.roomy)
          draw(this.svg, 'text', {x, y: y + dy, fill, 'text-anchor': flipped ? 'end' : 'start', stroke: '#fff',
            'stroke-width': 3, 'paint-order': 'stroke', 'font-weight': dy < 0 ? 'bold' : 'normal'}, text);
      };
      if (event.kind === 'decide') {
        draw(this.svg, 'circle', {cx: x, cy: y, r: this.roomy ? 7 : 4, fill: tone ?? '#146c43'});
        label(`decides ${event.key ? event.key + ' = ' : ''}${event.value}`, tone ?? '#146c43', -13);
      } else if (event.kind === 'crash') {
        draw(this.svg, 'path', {d: `M${x - 5} ${y - 5}l10 10m0-10l-10 10`, stroke: ALARM, 'stroke-width': 2.5});
        label('crashes', ALARM, -13);
      } else if (event.kind === 'output' && (tone || LEADER_CLASSES.includes(event.class))) {
        draw(this.svg, 'path', {d: `M${x} ${y + (this.roomy ? 8 : 2)}l4 6h-8z`, fill: tone ?? '#5b6575'});
        if (!tone && x < labelledUpTo[event.p]) continue;
        const text = tone ? `${event.class} ${event.value}` : `leader ${event.value}`;
        labelledUpTo[event.p] = x + 6.5 * text.length;
        label(text, tone ?? '#5b6575', 25);
      }
    }
  }

  drawFrame() {
    draw(this.svg, 'rect', {width: GUTTER - 8, height: this.bottom, fill: '#fff'});
    run.ids.forEach((id, lane) => {
      const fill = LANE_COLOURS[DISTINCT_IDS.indexOf(id) % LANE_COLOURS.length];
      const y = this.y(lane + 1);
      draw(this.svg, 'rect', {x: GUTTER - 14, y: y - this.laneHeight / 2 + 1, width: 5, height: this.laneHeight - 2, fill});
      const name = [...id].length > 13 ? [...id].slice(0, 12).join('') + '…' : id;
      draw(this.svg, 'text', {x: GUTTER - 20, y: y + 4, fill, 'text-anchor': 'end', 'font-weight': 'bold'}, `${lane + 1}  ${name}`);
    });
    let freeFrom = GUTTER - 1;
    let lastTime = -1;
    for (const place of this.shown) {
      const x = this.x(place);
      if (x < freeFrom || x > this.right - 50 || events[place].t === lastTime) continue;
      lastTime = events[place].t;
      freeFrom = x + 90;
      draw(this.svg, 'path', {d: `M${x} 6v14`, stroke: '#b8c0cc'});
      draw(this.svg, 'text', {x: x + 3, y: 16, fill: '#5b6575'}, showTime(lastTime));
    }
    const legend = {COORD: 'coordination and phase 0', PH1: 'phase 1', PH2: 'phase 2', decide: 'decided'};
    let x = GUTTER;
    for (const [band, text] of !events.some(opensPhase) ? [] : Object.entries(legend)) {
      draw(this.svg, 'rect', {x, y: this.bottom + 8, width: 18, height: 10, fill: BAND_COLOURS[band]});
      draw(this.svg, 'text', {x: x + 22, y: this.bottom + 17, fill: '#5b6575'}, text);
      x += 44 + 6.2 * text.length;
    }
  }
}
