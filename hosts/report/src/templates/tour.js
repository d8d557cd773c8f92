"use strict";
// Draws the chosen solution. `tours.rs` packs the data.
const data = JSON.parse(document.getElementById("tours").textContent);
const slider = document.getElementById("choice");
const readout = document.getElementById("chosen");
const front = document.querySelector(".front svg");
// Steps of viridis, light to dark, which can be told apart by lightness alone.
const SHADES = ["#7ad151", "#44bf70", "#22a884", "#21918c", "#2a788e", "#355f8d", "#414487", "#440154"];
const MOST_DOTS = 1500;
const ARROWS = 8;

function unpack(text) {
  const numbers = [];
  let number = 0, unit = 1;
  for (const letter of atob(text)) {
    const byte = letter.charCodeAt(0);
    number += (byte & 127) * unit;
    unit *= 128;
    if (byte < 128) {
      numbers.push(number);
      [number, unit] = [0, 1];
    }
  }
  return numbers;
}

function show(id, height, body) {
  const figure = document.getElementById(id);
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 460 ${height}" role="img" aria-label="${id}"
    font-family="sans-serif" font-size="13" fill="#222"><rect width="100%" height="100%" fill="#fff"/>${body}</svg>`;
  figure.firstElementChild.innerHTML = svg;
  const link = figure.querySelector("a");
  URL.revokeObjectURL(link.href);
  link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
}

const label = (x, y, anchor, text) => `<text x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;

function placeCities() {
  const grid = unpack(data.places);
  const extent = (axis) => grid.reduce((most, value, index) => (index % 2 === axis ? Math.max(most, value) : most), 1);
  const [width, height] = [extent(0), extent(1)];
  const scale = Math.min(440 / width, 270 / height);
  const [left, top] = [230 - (scale * width) / 2, 145 - (scale * height) / 2];
  const place = (_, city) => [left + scale * grid[2 * city], top + scale * grid[2 * city + 1]].map((value) => +value.toFixed(1));
  return Array.from({ length: grid.length / 2 }, place);
}

// One on the longest leg of each part of the tour, where there is most room for it.
function drawArrows(tour) {
  const legs = tour.map((city, position) => {
    const [[x, y], [toX, toY]] = [places[city], places[tour[(position + 1) % tour.length]]];
    return { x: (x + toX) / 2, y: (y + toY) / 2, length: Math.hypot(toX - x, toY - y), angle: Math.atan2(toY - y, toX - x) };
  });
  const size = Math.ceil(legs.length / ARROWS);
  const parts = Array.from({ length: Math.ceil(legs.length / size) }, (_, part) => legs.slice(part * size, (part + 1) * size));
  const longest = parts.map((part) => part.reduce((best, leg) => (leg.length > best.length ? leg : best)));
  const arrow = ({ x, y, angle }) => `<path transform="translate(${x} ${y})rotate(${(180 * angle) / Math.PI})" d="M7 0L-6 5L-3 0L-6-5z"/>`;
  return `<g class="arrows" fill="#000" stroke="#fff" stroke-width=".8">${longest.filter((leg) => leg.length > 0).map(arrow).join("")}</g>`;
}

function drawTour(tour, weights, loads) {
  const paths = SHADES.map(() => []);
  tour.forEach((city, position) => {
    const path = paths[Math.min(SHADES.length - 1, Math.floor((SHADES.length * loads[position]) / (data.capacity || 1)))];
    if (!path.length) path.push(places[city]);
    path.push(places[tour[(position + 1) % tour.length]]);
  });
  const width = Math.min(1.8, 90 / Math.sqrt(tour.length));
  const lines = paths.map((path, shade) => `<polyline points="${path.join(" ")}" stroke="${SHADES[shade]}"/>`);
  const stops = tour.filter((_, position) => weights[position] > 0);
  const hasDots = stops.length > 0 && stops.length <= MOST_DOTS;
  const dotKey = `<path d="M345 303h0" stroke="#d55e00" stroke-width="6" stroke-linecap="round"/>${label(352, 308, "start", "items picked")}`;
  const dot = (city) => `<circle cx="${places[city][0]}" cy="${places[city][1]}" r="${1.3 * width}"/>`;
  const key = SHADES.map((shade, step) => `<rect x="${166 + 16 * step}" y="298" width="16" height="10" fill="${shade}"/>`);
  show("map", 318, `<g class="tour" fill="none" stroke-width="${width}" stroke-linejoin="round">${lines.join("")}</g>
    <g fill="#d55e00">${hasDots ? stops.map(dot).join("") + dotKey : ""}</g>${drawArrows(tour)}
    <rect x="${places[0][0] - 4}" y="${places[0][1] - 4}" width="8" height="8" fill="#fff" stroke="#000" stroke-width="2"/>
    ${key.join("")}${label(160, 308, "end", "empty")}${label(300, 308, "start", "full")}`);
}

function drawProfile(id, values, most) {
  const [left, right, top, bottom] = [66, 438, 12, 152];
  const x = (position) => (left + ((right - left) * position) / values.length).toFixed(1);
  const y = (value) => (bottom - ((bottom - top) * value) / (most || 1)).toFixed(1);
  const steps = values.map((value, position) => (position && y(value) === y(values[position - 1]) ? "" : `H${x(position)}V${y(value)}`));
  const short = (value) => (value >= 1e6 ? `${+(value / 1e6).toPrecision(3)}M` : value >= 100 ? Math.round(value) : +value.toPrecision(3));
  const level = (value) => `<path d="M${left} ${y(value)}H${right}" stroke="#e4e4e4"/>${label(left - 5, +y(value) + 4, "end", short(value))}`;
  const tick = (position) => label(x(position), bottom + 16, "middle", position);
  show(id, 196, `${[0, most / 2, most].map(level).join("")}${[0, values.length >> 1, values.length].map(tick).join("")}
    <path class="profile" d="M${left} ${y(values[0])}${steps.join("")}H${right}" fill="none" stroke="#0072b2" stroke-width="1.8"/>
    ${label(252, bottom + 35, "middle", "position in the tour")}<g transform="rotate(-90)">${label(-82, 12, "middle", id)}</g>`);
}

function describe({ index, time, profit, load, remark }) {
  const some = data.solutions.length < data.points ? ` This page holds the tours of the ${data.solutions.length} large points.` : "";
  return `Point ${index + 1} of ${data.points}: time ${time.toFixed(3)}, profit ${profit}, load ${load}.${remark}${some}`;
}

function choose(choice) {
  const solution = data.solutions[choice];
  const weights = unpack(solution.weights);
  let load = 0;
  const loads = weights.map((weight) => (load += weight));
  if (places) drawTour(unpack(solution.tour), weights, loads);
  drawProfile("load", loads, data.capacity);
  drawProfile("speed", loads.map((carried) => data.maxSpeed - data.slowdown * carried), data.maxSpeed);
  readout.textContent = describe(solution);
}

function offerChoice() {
  const shapes = new Set(data.solutions.map((solution) => describe(solution).replace(/\d/g, "0")));
  for (const textContent of shapes) readout.after(Object.assign(document.createElement("span"), { textContent }));
  // A very dense front has no circle for a point on the same spot as the one before.
  const drawn = [...front.querySelectorAll("circle")];
  let cursor = 0;
  const circles = data.solutions.map((solution) => {
    while (cursor + 1 < drawn.length && drawn[cursor + 1].dataset.index <= solution.index) cursor++;
    return drawn[cursor];
  });
  if (data.solutions.length < data.points) {
    for (const circle of drawn) Object.entries({ r: 1.2, fill: "#999" }).forEach((entry) => circle.setAttribute(...entry));
    for (const circle of circles) {
      Object.entries({ r: 3.5, fill: "#0072b2", class: "choosable" }).forEach((entry) => circle.setAttribute(...entry));
      circle.parentNode.append(circle);
    }
  }
  front.insertAdjacentHTML("beforeend", '<circle r="7" fill="none" stroke="#d55e00" stroke-width="2.5" pointer-events="none"/>');
  const ring = front.lastElementChild;
  const pick = (choice) => {
    choose(choice);
    slider.value = choice;
    for (const name of ["cx", "cy"]) ring.setAttribute(name, circles[choice].getAttribute(name));
  };
  slider.max = data.solutions.length - 1;
  slider.addEventListener("input", () => pick(+slider.value));
  front.addEventListener("click", (event) => {
    const spot = new DOMPoint(event.clientX, event.clientY).matrixTransform(front.getScreenCTM().inverse());
    const distances = circles.map((circle) => Math.hypot(circle.cx.baseVal.value - spot.x, circle.cy.baseVal.value - spot.y));
    pick(distances.reduce((nearest, distance, choice) => (distance < distances[nearest] ? choice : nearest), 0));
  });
  pick(data.solutions.length >> 1);
}

const places = data.places === null ? null : placeCities();
document.getElementById("map").hidden = !places;
if (slider) offerChoice();
else choose(0);
