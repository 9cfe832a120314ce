// Appended to a report by report_test.cpp. It uses the page as a person would, and leaves what it saw.

const seen = {};
const text = (id) => document.getElementById(id).textContent;
const press = (key) => document.dispatchEvent(new KeyboardEvent('keydown', {key}));
const drawn = () => [...document.querySelectorAll('#diagram .messages')].map((each) => each.dataset.type);
const picture = () => document.getElementById('diagram').innerHTML;

seen.headline = text('headline');
seen.omissions = text('omissions');
seen.opensOn = text('moment');
seen.drawnAtFirst = drawn();
seen.lanes = document.querySelectorAll('#states tr').length - 1;

press('Home');
seen.statesAtHome = text('states');
const moments = new Set();
for (let step = 0; step < 10; ++step) {
  press('ArrowRight');
  moments.add(text('moment'));
}
seen.distinctMoments = moments.size;
press('End');
seen.statesAtEnd = text('states');

const before = picture();
press('+');
seen.zoomed = picture() !== before;
press('0');
for (const name of ['POLLING', 'PH1']) document.querySelector(`#filters [name=${name}]`)?.click();
seen.drawnAfterFiltering = drawn();
for (const id of ['to-scale', 'causes', 'zoom-out', 'back', 'fit']) document.getElementById(id).click();
seen.hasBadNumber = /NaN|Infinity|undefined/.test(picture());

const saved = new DOMParser().parseFromString(exportedSvg(), 'image/svg+xml');
seen.svgText = saved.documentElement.textContent;
seen.svgIsClean = !saved.querySelector('parsererror, script, img');
seen.injected = document.querySelectorAll('img, b').length;

document.body.textContent = `SEEN ${encodeURIComponent(JSON.stringify(seen))} SEEN`;
