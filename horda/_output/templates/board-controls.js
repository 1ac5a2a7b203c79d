// Zooms and moves the board, with the pointer, the buttons and the keys.

const MOST_ZOOM = Math.min(Math.max(20, jobs.row.length), 4000);
const middleX = () => LEFT + widthInView() / 2;
const middleOf = (job) => (jobs.start[job] + jobs.finish[job]) / 2;

// `place` ends up at `x`.
function zoomTo(zoom, x = middleX(), place = placeAt(x)) {
  view.zoom = Math.max(1, Math.min(zoom, MOST_ZOOM));
  view.width = scroller.clientWidth;
  byId("length").style.width = `${LEFT + widthInView() * view.zoom + RIGHT}px`;
  scroller.scrollLeft = LEFT + place * widthInView() * view.zoom - x;
  moved();
}

// A window that changes its width scrolls the board too, and that is no move of the user's.
function moved() {
  if (view.width === scroller.clientWidth) view.middle = placeAt(middleX());
  draw();
}

// A chosen job that is in view stays in view.
function zoomBy(factor) {
  const x = view.chosen === null ? -1 : xOf(middleOf(view.chosen));
  zoomTo(view.zoom * factor, x >= LEFT && x <= scroller.clientWidth ? x : middleX());
}

// The next or the last day comes to the left edge. Without dates, a step is a quarter of the view.
function step(direction) {
  const [before, after] = [placeAt(LEFT - 2), placeAt(LEFT + 2)];
  const days = board.days[0]?.places;
  let place = placeAt(LEFT) + direction / view.zoom / 4;
  if (days && direction > 0) place = days.find((day) => day > after) ?? 1;
  if (days && direction < 0) place = days.findLast((day) => day < before) ?? 0;
  zoomTo(view.zoom, LEFT, place);
}

// Moves the board, but not the page.
function goTo(job) {
  const widthOfName = pen.measureText(layout.label[job]).width + 30;
  const wanted = widthOfName / widthInView() / (jobs.finish[job] - jobs.start[job]);
  const top = topOf(layout.row[job]);
  if (top < HEAD + MARK || top + BAR > scroller.clientHeight) scroller.scrollTop += top - scroller.clientHeight / 2;
  zoomTo(Math.max(view.zoom, Math.min(wanted, MOST_ZOOM / 8)), middleX(), middleOf(job));
  choose(job);
}

const rowAt = ({ offsetY }) => (offsetY < HEAD ? -1 : Math.floor((offsetY + view.top - HEAD) / ROW));

// The job under the pointer, or within a few pixels of it.
function jobAt(event) {
  const row = rowAt(event), place = placeAt(event.offsetX);
  let nearest = null, least = 4 / (widthInView() * view.zoom);
  for (const job of event.offsetX < LEFT ? [] : jobs.row.keys()) {
    const distance = Math.max(jobs.start[job] - place, place - jobs.finish[job]);
    if (layout.row[job] === row && distance < least) [nearest, least] = [job, distance];
  }
  return nearest;
}

let dragged = 0;
canvas.addEventListener("pointerdown", () => {
  dragged = 0;
});
canvas.addEventListener("pointermove", (event) => {
  if (event.buttons && event.pointerType === "mouse") {
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    scroller.scrollBy(-event.movementX, -event.movementY);
  } else canvas.title = jobs.name[jobAt(event)] ?? "";
});
canvas.addEventListener("click", (event) => {
  if (dragged >= 4) return;
  if (event.offsetX < LEFT) {
    if (layout === BY_MACHINE) byId(`machine-${rowAt(event)}`)?.scrollIntoView();
    else choose(stepsOf[rowAt(event)]?.at(-1) ?? null);
    return;
  }
  choose(jobAt(event));
  if (view.chosen !== null) byId("details").scrollIntoView({ block: "nearest" });
});
canvas.addEventListener("dblclick", (event) => zoomTo(view.zoom * 2, event.offsetX));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  zoomTo(view.zoom * Math.exp(-Math.max(-40, Math.min(event.deltaY, 40)) / 100), event.offsetX);
});
scroller.addEventListener("scroll", moved);
byId("zoom-in").addEventListener("click", () => zoomBy(2));
byId("zoom-out").addEventListener("click", () => zoomBy(1 / 2));
byId("zoom-all").addEventListener("click", () => zoomTo(1));
for (const row of tableRows) row.addEventListener("click", () => goTo(Number(row.dataset.job)));

function layOut() {
  layout = byId("by-order").checked ? BY_ORDER : BY_MACHINE;
  byId("length").style.height = `${HEAD + ROW * layout.rows.length + 4}px`;
  zoomTo(view.zoom, middleX(), view.middle);
  if (view.chosen !== null) goTo(view.chosen);
}
byId("by-order").addEventListener("change", layOut);

const KEYS = {
  "+": () => zoomBy(2),
  "=": () => zoomBy(2),
  "-": () => zoomBy(1 / 2),
  0: () => zoomTo(1),
  ArrowLeft: () => step(-1),
  ArrowRight: () => step(1),
  Escape: () => choose(null),
};
addEventListener("keydown", (event) => {
  const isTheBrowsers = event.ctrlKey || event.metaKey || event.altKey;
  if (isTheBrowsers || event.target === byId("search") || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
});

document.body.classList.add("scripted");
layOut();
// On paper the board has no size.
new ResizeObserver(() => scroller.clientWidth && zoomTo(view.zoom, middleX(), view.middle)).observe(scroller);
