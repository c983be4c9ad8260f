// The list of episodes, or of other findings. A row whose ECG is in the page jumps to it.

const ROWS_AT_ONCE = 150; // a day's recording can have tens of thousands of findings

// A row is { when, name, ecg, start, isDangerous }. `ecg` is undefined if none was stored.
function listsOf(ecg) {
  const others = [
    ["Poor signal", ecg.poorStretches],
    ["Rhythm alarms", ecg.rhythmAlarms],
    ["Shape alarms", ecg.shapeAlarms],
    ["Wearer", ecg.marks],
  ];
  return others.filter(([, rows]) => rows.length);
}

function packedLists() {
  const row = ([when, name, isDangerous, ecgNumber, start]) => ({
    when,
    name,
    isDangerous,
    ecg: ecgs[ecgNumber],
    start,
  });
  const rows = data.rows.map(row);
  return data.lists.map(([title, numbers]) => [title, numbers.map((number) => rows[number])]);
}

class FindingList {
  constructor(lists, onChosen) {
    this.onChosen = onChosen;
    const select = byId("kind");
    const titleOf = ([title, rows]) => (rows.length ? `${title} (${rows.length})` : title);
    select.append(...lists.map((list) => new Option(titleOf(list))));
    select.onchange = () => this.list(lists[select.selectedIndex][1]);
    byId("more").onclick = () => this.addRows();
    this.list(lists[0][1]);
  }

  list(findings) {
    this.findings = findings;
    byId("empty").hidden = findings.length > 0;
    byId("rows").replaceChildren();
    this.addRows();
  }

  addRows() {
    const [rows, more] = [byId("rows"), byId("more")];
    const next = this.findings.slice(rows.childElementCount, rows.childElementCount + ROWS_AT_ONCE);
    rows.append(...next.map((finding) => this.row(finding)));
    const left = this.findings.length - rows.childElementCount;
    more.hidden = left === 0;
    more.textContent = `${left} more`;
  }

  row(finding) {
    const { ecg, start, name, when = ecg.clockAt(start, 1) } = finding;
    const cells = [when, name, ecg ? "" : "no strip"].map((words) => htmlElement("span", words));
    const button = htmlElement("button", ...cells);
    button.disabled = !ecg;
    button.classList.toggle("danger", Boolean(finding.isDangerous));
    button.onclick = () => {
      this.chosen?.removeAttribute("aria-current");
      this.chosen = button;
      button.setAttribute("aria-current", "true");
      this.onChosen(ecg, start);
    };
    return htmlElement("li", button);
  }
}
