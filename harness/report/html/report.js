// The filters. Everything else on the page works with scripts turned off.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, root = document) => [...root.querySelectorAll(selector)];

function filter() {
  const words = byId("text").value.toLowerCase().split(/\s+/);
  const driver = byId("driver").value;
  const status = byId("status").value;
  const key = new RegExp(`(^| )${driver || "\\d+"}:${status}`);
  for (const part of all("[data-keys]")) {
    part.hidden = !key.test(part.dataset.keys);
  }
  for (const entry of all(".shader, .change")) {
    const text = (entry.dataset.text ?? entry.textContent).toLowerCase();
    entry.hidden ||= !words.every((word) => text.includes(word));
  }
  for (const list of all(".kind, .notes")) {
    list.hidden = all("li", list).every((item) => item.hidden);
  }
  const shaders = all(".shader");
  const shown = shaders.filter((shader) => !shader.hidden).length;
  byId("shown").value = `${shown} of ${shaders.length} shown`;
}

function setOpen(open) {
  for (const card of all("details.card:not([hidden])")) card.open = open;
}

if (byId("filters")) {
  byId("filters").hidden = false;
  byId("filters").addEventListener("input", filter);
  byId("open").addEventListener("click", () => setOpen(true));
  byId("close").addEventListener("click", () => setOpen(false));
  // Not at once: a browser restores the controls' values after the script has run.
  addEventListener("pageshow", filter);
}
