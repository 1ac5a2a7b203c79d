// Zoom, search and details. The tables are the one source of a job's text, which is never read as markup.

const byId = (id) => document.getElementById(id);
const MOST_ZOOM = Math.min(Math.max(20, jobs.row.length), 4000);
const tableRows = [...document.querySelectorAll("tr[data-job]")];
const rowsOf = jobs.row.map(() => []);
for (const row of tableRows) rowsOf[row.dataset.job].push(row);

// Without case and accents.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const words = rowsOf.map((rows, job) =>
  plain([board.rows[jobs.row[job]], ...[...rows.at(-1).cells].map((cell) => cell.textContent)].join("\n")),
);

// `place` ends up at `x`.
function zoomTo(zoom, x = LEFT + widthInView() / 2, place = placeAt(x)) {
  view.zoom = Math.max(1, Math.min(zoom, MOST_ZOOM));
  byId("length").style.width = `${LEFT + widthInView() * view.zoom + RIGHT}px`;
  scroller.scrollLeft = LEFT + place * widthInView() * view.zoom - x;
  draw();
}

function goTo(job) {
  const wanted = (pen.measureText(jobs.name[job]).width + 30) / widthInView() / (jobs.finish[job] - jobs.start[job]);
  zoomTo(Math.max(view.zoom, Math.min(wanted, MOST_ZOOM / 8)), undefined, (jobs.start[job] + jobs.finish[job]) / 2);
  choose(job);
  const level = canvas.getBoundingClientRect().top + topOf(jobs.row[job]);
  if (level < 0 || level > innerHeight - 2 * ROW) scrollBy(0, level - innerHeight / 2);
}

function choose(job) {
  for (const row of rowsOf[view.chosen] ?? []) row.classList.remove("chosen");
  for (const row of rowsOf[job] ?? []) row.classList.add("chosen");
  view.chosen = job;
  byId("details").replaceChildren(...(job === null ? [hint] : detailsOf(job).map(showDetail)));
  draw();
}

// From its machine's table, and then whatever the late orders add.
function detailsOf(job) {
  const details = [["Job", jobs.name[job]], ["Machine", board.rows[jobs.row[job]]]];
  for (const row of [...rowsOf[job]].reverse()) {
    const header = row.closest("table").rows[0].cells;
    for (const cell of row.cells) {
      const title = header[cell.cellIndex].textContent, text = cell.textContent;
      if (text && !details.some((known) => known[0] === title && known[1] === text)) details.push([title, text]);
    }
  }
  return details;
}

function showDetail([title, text]) {
  const pair = document.createElement("div");
  pair.appendChild(document.createElement("dt")).textContent = title;
  pair.appendChild(document.createElement("dd")).textContent = text;
  return pair;
}

function search() {
  const wanted = plain(byId("search").value.trim()), onlyLate = byId("only-late").checked;
  const found = [...words.keys()].filter((job) => words[job].includes(wanted) && (jobs.late[job] || !onlyLate));
  view.found = wanted || onlyLate ? new Set(found) : null;
  for (const row of tableRows) row.hidden = view.found !== null && !view.found.has(Number(row.dataset.job));
  for (const section of document.querySelectorAll("section")) {
    section.hidden = view.found !== null && !section.querySelector("tbody tr:not([hidden])");
  }
  const count = `${found.length} of ${words.length} jobs${found.length > 1 ? "; Enter goes to the next" : ""}`;
  byId("found").textContent = view.found ? count : "";
  const named = found.length === 1 ? found[0] : found.find((job) => plain(jobs.name[job]) === wanted);
  if (wanted && named !== undefined) goTo(named);
  else choose(null);
}

function goToNext() {
  const found = [...(view.found ?? [])];
  if (found.length) goTo(found[(found.indexOf(view.chosen) + 1) % found.length]);
}

// The job under the pointer, or within a few pixels of it.
function jobAt({ offsetX, offsetY }) {
  const row = Math.floor((offsetY - HEAD) / ROW), place = placeAt(offsetX);
  let nearest = null, least = 4 / (widthInView() * view.zoom);
  for (const job of offsetX < LEFT ? [] : jobs.row.keys()) {
    const distance = Math.max(jobs.start[job] - place, place - jobs.finish[job]);
    if (jobs.row[job] === row && distance < least) [nearest, least] = [job, distance];
  }
  return nearest;
}

let dragged = 0;
canvas.onpointerdown = () => (dragged = 0);
canvas.onpointermove = (event) => {
  if (event.buttons && event.pointerType === "mouse") {
    dragged += Math.abs(event.movementX);
    scroller.scrollLeft -= event.movementX;
  } else canvas.title = jobs.name[jobAt(event)] ?? "";
};
canvas.onclick = (event) => dragged < 4 && choose(jobAt(event));
canvas.ondblclick = (event) => zoomTo(view.zoom * 2, event.offsetX);
canvas.onwheel = (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomTo(view.zoom * Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 100), event.offsetX);
};
scroller.onscroll = draw;
byId("zoom-in").onclick = () => zoomTo(view.zoom * 2);
byId("zoom-out").onclick = () => zoomTo(view.zoom / 2);
byId("zoom-all").onclick = () => zoomTo(1);
byId("search").oninput = byId("only-late").onchange = search;
byId("search").onkeydown = (event) => event.key === "Enter" && goToNext();
for (const row of tableRows) row.onclick = () => goTo(Number(row.dataset.job));

const hint = byId("details").firstElementChild;
document.body.classList.add("scripted");
addEventListener("resize", () => zoomTo(view.zoom));
zoomTo(1);
