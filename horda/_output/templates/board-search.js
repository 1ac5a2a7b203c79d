// Finds jobs by any words of their rows. It narrows what the screen shows, and never what is printed.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const LISTED_DATE = /^(\w{3}) (\d{4})-(\d\d)-(\d\d) (\S+)$/;

// Without case, accents and doubled spaces.
const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").replace(/ +/g, " ").toLowerCase();

// A date of the lists is also found as the board prints it.
function spellings(text) {
  const [, weekday, year, number, day, time] = text.match(LISTED_DATE) ?? [];
  const month = MONTHS[number - 1];
  return month ? [text, `${weekday} ${day} ${month} ${year}`, `${month} ${day} ${time}`] : [text];
}

// A line for each cell of a job.
const texts = rowsOf.map((rows, job) => {
  const cells = [...rows.at(-1).cells].map((cell) => cell.textContent);
  return plain([board.rows[jobs.row[job]], ...cells.flatMap(spellings)].join("\n"));
});
const allText = [...board.rows.map(plain), ...texts].join("\n");

// A number may have lost its leading zeros.
function anywhere(phrase) {
  return new RegExp(phrase.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replace(/(^| )(?=\d)/g, "$10*"));
}

// "1" is not "10", unless only a part of a number can be meant.
function patternOf(phrase) {
  const [before, after] = [/^\d/.test(phrase) ? "(?<!\\d)" : "", /\d$/.test(phrase) ? "(?!\\d)" : ""];
  const whole = new RegExp(before + anywhere(phrase).source + after);
  return whole.test(allText) ? whole : anywhere(phrase);
}

// Words count in any order, but a number stays with the word that it stands beside in the plan: "Press 1", "3 May".
function phrasesOf(wanted) {
  const phrases = [];
  for (const word of wanted.match(/\S+/g) ?? []) {
    const last = phrases.at(-1), joined = `${last} ${word}`;
    const atNumber = last && (/\d$/.test(last) || /^\d/.test(word));
    if (atNumber && anywhere(joined).test(allText)) phrases[phrases.length - 1] = joined;
    else phrases.push(word);
  }
  return phrases;
}

function search() {
  const wanted = plain(byId("search").value.trim()), onlyLate = byId("only-late").checked;
  const patterns = phrasesOf(wanted).map(patternOf);
  const found = [...texts.keys()].filter(
    (job) => (jobs.ofLateOrder[job] || !onlyLate) && patterns.every((pattern) => pattern.test(texts[job])),
  );
  view.found = wanted || onlyLate ? new Set(found) : null;
  narrowLists();
  const count = `${found.length} of ${texts.length} ${stepsOf.length < texts.length ? "steps" : "jobs"}${found.length > 1 ? "; Enter goes to the next" : ""}`;
  byId("found").textContent = view.found ? count : "";
  const named = found.length === 1 ? found[0] : found.find((job) => plain(jobs.name[job]) === wanted);
  if (wanted && named !== undefined) goTo(named);
  else choose(null);
}

function narrowLists() {
  for (const row of tableRows) {
    row.classList.toggle("left-out", view.found !== null && !view.found.has(Number(row.dataset.job)));
  }
  for (const link of document.querySelectorAll("nav a")) {
    const section = byId(link.hash.slice(1));
    const isEmpty = view.found !== null && !section.querySelector("tr[data-job]:not(.left-out)");
    for (const element of [link, section]) element.classList.toggle("left-out", isEmpty);
  }
}

function goToNext() {
  const found = [...(view.found ?? [])];
  if (found.length) goTo(found[(found.indexOf(view.chosen) + 1) % found.length]);
}

byId("search").addEventListener("input", search);
byId("only-late").addEventListener("change", search);
byId("search").addEventListener("keydown", (event) => {
  if (event.key === "Enter") goToNext();
});
// After Back, the browser fills in the fields again and sends no event for that.
addEventListener("pageshow", () => setTimeout(() => (byId("search").value || byId("only-late").checked) && search()));
