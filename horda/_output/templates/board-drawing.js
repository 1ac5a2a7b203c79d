// Draws the part of the board that is in view. A place is a share of the plan's length, from 0 to 1.

const byId = (id) => document.getElementById(id);
const board = JSON.parse(byId("data").textContent);
const { jobs, colours } = board;
const scroller = byId("board");
const canvas = scroller.querySelector("canvas");
const pen = canvas.getContext("2d");

const INK = "#1f2933", MUTED = "#616e7c", GRID = "#e4e7eb", FONT = "12px system-ui, sans-serif";
// In pixels. Above a row's bars stand the marks of the late jobs.
const HEAD = board.days.length ? 38 : 22, MARK = 10, RIGHT = 12;
const ROW = Math.max(24, Math.min(58, Math.floor(520 / board.rows.length))), BAR = ROW - MARK - 3;
pen.font = FONT;
const LONGEST_NAME = [...board.rows, ...(board.links.length ? new Set(jobs.name) : [])].reduce(
  (longest, name) => Math.max(longest, pen.measureText(name).width),
  0,
);
const LEFT = Math.round(Math.min(180, innerWidth / 4, 18 + LONGEST_NAME));

// `found` holds the jobs that the search leaves, or is null if it leaves all.
// `middle` is the place in the middle of the view when that was `width` wide, and `top` is how far it has scrolled down.
const view = { zoom: 1, middle: 0.5, width: 0, top: 0, chosen: null, found: null };
// The names of the rows, each job's row, and what its bar says. The view by order has another.
const BY_MACHINE = { rows: board.rows, row: jobs.row, label: jobs.name };
let layout = BY_MACHINE;

const widthInView = () => scroller.clientWidth - LEFT - RIGHT;
const xOf = (place) => LEFT + place * widthInView() * view.zoom - scroller.scrollLeft;
const placeAt = (x) => (x - LEFT + scroller.scrollLeft) / (widthInView() * view.zoom);
const topOf = (row) => HEAD + row * ROW + MARK - view.top;

function pattern(paint) {
  const tile = Object.assign(document.createElement("canvas"), { width: 4, height: 4 }).getContext("2d");
  tile.fillStyle = "white";
  tile.fillRect(0, 0, 4, 4);
  paint(tile);
  return pen.createPattern(tile.canvas, "repeat");
}

const HATCHED = pattern((tile) => {
  tile.fillStyle = colours.setup;
  for (let step = 0; step < 4; step++) tile.fillRect(step, 3 - step, 1, 1);
});
const DOTTED = pattern((tile) => {
  tile.fillStyle = colours.idle;
  tile.fillRect(1, 1, 1, 1);
});

function fill(style, x, y, width, height) {
  pen.fillStyle = style;
  pen.fillRect(x, y, width, height);
}

function write(text, x, y, style, align = "left") {
  Object.assign(pen, { fillStyle: style, textAlign: align });
  pen.fillText(text, x, y);
}

// The text, or as much of it as fits. Names often differ only at the end, so that is kept longest.
function fitted(text, width) {
  const whole = pen.measureText(text).width;
  if (whole <= width) return text;
  const letters = [...text], kept = Math.floor((letters.length * width) / whole) - 2;
  const head = kept < 8 ? 0 : Math.floor(kept / 2);
  return kept < 3 ? "" : `${letters.slice(0, head).join("")}…${letters.slice(head - kept).join("")}`;
}

function draw() {
  const width = scroller.clientWidth, height = scroller.clientHeight;
  view.top = scroller.scrollTop;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: FONT, textBaseline: "middle" });
  // Asking the browser for its scroll position once for each job would be slow.
  const origin = xOf(0), scale = widthInView() * view.zoom;
  const frame = { width, height, scale, x: (place) => origin + place * scale };
  const rows = new Set([...layout.rows.keys()].filter((row) => topOf(row) + BAR > HEAD && topOf(row) - MARK < height));
  const shown = [...jobs.row.keys()].filter(
    (job) => rows.has(layout.row[job]) && frame.x(jobs.finish[job]) >= LEFT && frame.x(jobs.setupStart[job]) <= width,
  );
  drawMarks(frame);
  fill("white", 0, 0, LEFT - 1, HEAD);
  // The rows slide under the dates.
  pen.rect(0, HEAD, width, height);
  pen.clip();
  for (const row of rows) drawRow(frame, row);
  forEachFaded(shown, (job) => drawBar(frame, job));
  drawClosed(frame, rows);
  forEachFaded(shown, (job) => drawName(frame, job));
  if (view.chosen !== null) drawOrder(frame, view.chosen);
  fill("white", 0, 0, LEFT - 1, height);
  for (const row of rows) write(fitted(layout.rows[row], LEFT - 12), 8, topOf(row) + BAR / 2, INK);
}

function forEachFaded(shown, drawOne) {
  for (const job of shown) {
    pen.globalAlpha = isFaded(job) ? 0.22 : 1;
    drawOne(job);
  }
  pen.globalAlpha = 1;
}

function drawMarks({ x, scale, width, height }) {
  const fits = (marks) => marks.step * scale > pen.measureText(marks.labels.at(-1) ?? "").width + 16;
  const times = board.times.find(fits), days = board.days.find(fits);
  times?.places.forEach((place, at) => {
    if (x(place) < LEFT - 1 || x(place) > width) return;
    fill(GRID, x(place), HEAD - 16, 1, height);
    write(times.labels[at], x(place) + 3, HEAD - 10, MUTED);
  });
  pen.font = `bold ${FONT}`;
  days?.places.forEach((place, at) => {
    const start = Math.max(x(place), LEFT), end = at + 1 < days.places.length ? x(days.places[at + 1]) : width;
    if (end < LEFT || start > width) return;
    fill(MUTED, x(place), 0, 1, height);
    if (end - start > pen.measureText(days.labels[at]).width + 4) write(days.labels[at], start + 3, 11, INK);
  });
  pen.font = FONT;
}

function drawRow({ x, width }, row) {
  for (let dot = LEFT; dot < width; dot += 4) fill(colours.idle, dot, topOf(row) + BAR / 2, 1, 1);
  if (layout === BY_MACHINE && board.freeFrom[row]) drawBox(x(0), x(board.freeFrom[row]), row, DOTTED);
}

function drawBox(left, right, row, style) {
  fill(style, left, topOf(row), Math.max(right - left, 1), BAR);
  Object.assign(pen, { strokeStyle: INK, lineWidth: 0.5 });
  if (right - left > 3) pen.strokeRect(left, topOf(row), right - left, BAR);
}

function drawBar({ x }, job) {
  const row = layout.row[job], left = x(jobs.start[job]), right = x(jobs.finish[job]);
  if (jobs.setupEnd[job] > jobs.setupStart[job]) drawBox(x(jobs.setupStart[job]), x(jobs.setupEnd[job]), row, HATCHED);
  drawBox(left, right, row, jobs.fill[job]);
  if (jobs.late[job]) fill(colours.late, left, topOf(row) - 1, Math.max(right - left, 1), 3);
}

function drawClosed({ x, height }, rows) {
  pen.globalAlpha = 0.88;
  for (const [start, end] of board.closed) fill(colours.closed, x(start), HEAD, x(end) - x(start), height);
  for (const [row, [start, end]] of layout === BY_MACHINE ? board.ownClosed : []) {
    if (rows.has(row)) fill(colours.closed, x(start), topOf(row) - 1, x(end) - x(start), BAR + 2);
  }
  pen.globalAlpha = 1;
}

function drawName({ x, width }, job) {
  const left = Math.max(x(jobs.start[job]), LEFT), right = Math.min(x(jobs.finish[job]), width);
  const middle = (left + right) / 2, top = topOf(layout.row[job]);
  if (right < left) return;
  if (jobs.late[job]) drawShape(colours.late, [middle - 3.5, top - 8], [middle + 3.5, top - 8], [middle, top - 2]);
  if (right - left > 14) write(fitted(layout.label[job], right - left - 4), middle, top + BAR / 2, INK, "center");
}

function drawShape(style, ...corners) {
  pen.beginPath();
  for (const corner of corners) pen.lineTo(...corner);
  pen.fillStyle = style;
  pen.fill();
}
