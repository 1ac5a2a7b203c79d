// The chosen job. The tables are the one source of a job's text, which is never read as markup.

const tableRows = [...document.querySelectorAll("tr[data-job]")];
const rowsOf = jobs.row.map(() => []);
for (const row of tableRows) rowsOf[row.dataset.job].push(row);

const rowsOfOrder = (job) => (job === null ? [] : stepsOf[jobs.order[job]].flatMap((step) => rowsOf[step]));

function choose(job) {
  for (const row of rowsOfOrder(view.chosen)) row.classList.remove("chosen");
  for (const row of rowsOfOrder(job)) row.classList.add("chosen");
  view.chosen = job;
  byId("details").hidden = job === null;
  byId("hint").hidden = job !== null;
  byId("facts").replaceChildren(...(job === null ? [] : detailsOf(job).map(showDetail)));
  draw();
}

// From its machine's table, and then whatever the late orders and their causes add.
function detailsOf(job) {
  const details = [["Job", jobs.name[job]], ["Machine", board.rows[jobs.row[job]]]];
  const ofOrder = rowsOf[stepsOf[jobs.order[job]].at(-1)].slice(0, -1);
  for (const row of [rowsOf[job].at(-1), ...ofOrder]) {
    const header = row.closest("table").querySelector(".titles").cells;
    for (const cell of row.cells) {
      const title = header[cell.cellIndex].textContent, text = cell.textContent;
      if (text && !details.some((known) => known[0] === title && (known[1] === text || row !== rowsOf[job].at(-1)))) details.push([title, text]);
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

byId("close").addEventListener("click", () => choose(null));
byId("to-list").addEventListener("click", () => rowsOf[view.chosen].at(-1).scrollIntoView({ block: "center" }));
