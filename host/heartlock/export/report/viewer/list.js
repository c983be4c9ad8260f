// The list of episodes, or of other findings. Each row jumps to its strip.

const ROWS_AT_ONCE = 150; // a day's recording can have tens of thousands of findings

function htmlElement(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children); // a string becomes text, never markup
  return element;
}

const describe = (finding) => [
  clockText(secondsAt(finding.start), 1),
  finding.name,
  lengthText(finding),
];

class FindingList {
  constructor(onChosen) {
    this.onChosen = onChosen;
    const others = [
      ...[...episodesByKind].map(([kind, ofKind]) => [`Episodes: ${kind}`, ofKind]),
      ["Rhythm alarms", rhythmAlarms],
      ["Shape alarms", shapeAlarms],
      ["Poor signal", poorStretches],
      ["Wearer", wearerChanges],
    ];
    const lists = [["Episodes", episodes], ...others.filter(([, findings]) => findings.length)];
    const select = byId("kind");
    select.append(...lists.map(([title, findings]) => new Option(`${title} (${findings.length})`)));
    select.onchange = () => this.list(lists[select.selectedIndex][1]);
    byId("more").onclick = () => this.addRows();
    this.list(episodes);
  }

  list(findings) {
    this.findings = findings;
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
    const cells = describe(finding).map((words) => htmlElement("span", words));
    const button = htmlElement("button", ...cells);
    button.onclick = () => {
      this.chosen?.removeAttribute("aria-current");
      this.chosen = button;
      button.setAttribute("aria-current", "true");
      this.onChosen(finding);
    };
    return htmlElement("li", button);
  }
}
