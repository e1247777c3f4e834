// What both pages need to keep a user's work and to hand it over.
const element = (id) => document.getElementById(id);

function make(tag, text = "") {
  const made = document.createElement(tag);
  made.textContent = text;
  return made;
}

// A browser may forbid storage. The work then lasts until the page is closed.
function recall(key, otherwise) {
  try {
    return JSON.parse(localStorage.getItem(`sulcflow:${key}`)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

function remember(key, value) {
  try {
    localStorage.setItem(`sulcflow:${key}`, JSON.stringify(value));
  } catch {
    window.onbeforeunload = () => true;
  }
}

function saveTable(name, rows) {
  // A spreadsheet would run a cell that starts like a formula.
  const plain = (cell) => String(cell).replace(/\s+/g, " ").replace(/^[=+@-]/, "'$&");
  const quoted = (cell) => (cell.includes('"') ? `"${cell.replaceAll('"', '""')}"` : cell);
  const text = rows.map((row) => row.map(plain).map(quoted).join("\t") + "\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/tab-separated-values" }));
  link.download = name;
  link.click();
}
