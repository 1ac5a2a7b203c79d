// The steps of one order: marks all of them when one is chosen, and gives each order a row on request.

const stepsOf = [];
jobs.order.forEach((order, job) => (stepsOf[order] ??= []).push(job));
const BY_ORDER = {
  rows: stepsOf.map((steps) => jobs.name[steps[0]]),
  row: jobs.order,
  label: jobs.row.map((row) => board.rows[row]),
};

const isOfChosenOrder = (job) => jobs.order[job] === jobs.order[view.chosen];

// Other bars recede behind what the search finds, and behind a chosen order of several steps.
function isFaded(job) {
  if (view.found) return !view.found.has(job);
  return view.chosen !== null && stepsOf[jobs.order[view.chosen]].length > 1 && !isOfChosenOrder(job);
}

// A frame around each step, a line for each link, and a line from the last step to a diamond at the due date.
function drawOrder({ x, width }, chosen) {
  const steps = stepsOf[jobs.order[chosen]], topOfBar = (job) => topOf(layout.row[job]);
  pen.strokeStyle = INK;
  for (const job of steps) {
    pen.lineWidth = job === chosen ? 3 : 1.5;
    pen.strokeRect(x(jobs.start[job]), topOfBar(job), x(jobs.finish[job]) - x(jobs.start[job]), BAR);
  }
  pen.lineWidth = 1.5;
  pen.beginPath();
  for (const [earlier, later] of board.links.filter((link) => link.some(isOfChosenOrder))) {
    pen.moveTo(x(jobs.finish[earlier]), topOfBar(earlier) + BAR / 2);
    pen.lineTo(x(jobs.start[later]), topOfBar(later) + BAR / 2);
  }
  pen.stroke();
  const last = steps.at(-1), right = x(jobs.finish[last]), level = topOfBar(last) + BAR;
  const due = Math.max(-10, Math.min(x(jobs.due[last]), width + 10));
  fill(INK, Math.min(due, right), level - 1, Math.abs(right - due), 2);
  drawShape(INK, [due - 6, level], [due, level - 6], [due + 6, level], [due, level + 6]);
}
